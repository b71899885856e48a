"""Repeated runs over instances, seeds and settings."""
