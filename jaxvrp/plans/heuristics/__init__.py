"""Insertion and local search on the host, for the first plan and while the search compiles."""
