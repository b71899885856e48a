"""From bytes to rows of cells, and from a cell to a number or a time."""
