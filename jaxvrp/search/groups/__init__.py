"""Large plans, climbed on in groups of neighbouring routes."""
