"""The web page. It reads results only."""
