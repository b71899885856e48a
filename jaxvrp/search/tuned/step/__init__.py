"""On the device: ruin, recreate and accept."""
