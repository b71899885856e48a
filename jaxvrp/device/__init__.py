"""Pure JAX functions of arrays: the problem in fixed point, route state, rules and objectives."""
