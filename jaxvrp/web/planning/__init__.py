"""The server's side of the planner's page. Its files for the browser are in `web/page`."""
