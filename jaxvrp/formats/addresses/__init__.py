"""Tables that give addresses in place of coordinates."""
