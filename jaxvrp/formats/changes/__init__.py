"""Locks, an earlier plan and the day so far, read into an instance's roster."""
