"""From an address to a position, by a server that the user names."""
