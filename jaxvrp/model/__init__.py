"""The user's world in float64. Nothing here imports JAX."""
