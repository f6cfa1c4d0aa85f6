"""From a market to a circulation, and back to a settlement."""
