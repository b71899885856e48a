"""Charts as PNG files, with Pillow. Matplotlib would take longer than a short search does."""
