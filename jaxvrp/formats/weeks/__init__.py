"""Several days planned at once: which they are, and what stops, vehicles and hours say of them."""
