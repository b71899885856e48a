"""`jaxvrp.evaluate`: score giant tours in float32, for searches that users write."""
