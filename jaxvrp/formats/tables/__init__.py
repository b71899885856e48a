"""Planners' tables, under rows of headings."""
