"""The CPU cores or GPUs that a run uses."""
