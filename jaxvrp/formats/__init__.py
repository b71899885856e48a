"""Files in and out. Users' files are recognised by content and made an `Instance`. No JAX."""
