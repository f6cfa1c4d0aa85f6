"""Which row is the header, and the role of each of its columns."""
