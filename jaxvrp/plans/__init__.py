"""Plans on the host, in float64: their schedules, constraints and objectives. No JAX."""
