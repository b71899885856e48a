"""What XLA's GPU compiler makes of the device code. Nothing is run, so nothing is timed."""
