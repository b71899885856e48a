"""Planners' fleets: a table of vehicles, or a list of them, held against the stops."""
