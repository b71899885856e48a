"""Verified plans: their store, the choice among them, and a run's result. No JAX."""
