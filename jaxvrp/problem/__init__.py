"""The user's problem in float64. Nothing here imports JAX."""
