"""When two ids, names or bank codes are the same, and whether they are valid."""
