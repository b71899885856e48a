"""What each plot shows, as plain data. `plots` draws that with Matplotlib, `pictures` as PNG."""
