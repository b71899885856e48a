"""Pure JAX building blocks on giant tours."""
