"""Distances and durations from files of their own."""
