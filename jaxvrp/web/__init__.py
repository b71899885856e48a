"""The resident solver: for the protocol of vroom-express, and for the planner's page."""
