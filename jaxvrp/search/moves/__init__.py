"""On the device: the changes that a step makes to a plan."""
