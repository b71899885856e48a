"""The output folder: fronts, checkpoints and solution files, written and read. No JAX."""
