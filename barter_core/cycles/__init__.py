"""A plan as elementary cycles: the paper's decomposition, from the published tables alone."""
