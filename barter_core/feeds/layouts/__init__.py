"""From a grid of cells to rows of named columns. What it knows of the world is data."""
