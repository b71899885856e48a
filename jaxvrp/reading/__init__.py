"""Users' files in: recognised by content, completed by options, and made an `Instance`. No JAX."""
