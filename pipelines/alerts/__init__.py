"""Tells the operator's webhook what needs a look."""
