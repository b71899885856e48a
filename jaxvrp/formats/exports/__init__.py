"""One plan as a file for drivers, maps or other programs. No JAX."""
