"""Our own files, and exports of one plan. No JAX."""
