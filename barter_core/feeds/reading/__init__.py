"""From a grid and a complete layout to rows, for many files at once. Nothing here guesses."""
