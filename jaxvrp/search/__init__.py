"""The search methods, each with a start and a step."""
