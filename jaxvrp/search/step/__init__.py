"""On the device: propose, accept, and keep what is found."""
