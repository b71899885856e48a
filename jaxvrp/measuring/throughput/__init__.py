"""How many tours each device evaluates in a second."""
