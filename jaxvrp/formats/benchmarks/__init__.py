"""The layouts of published benchmark sets."""
