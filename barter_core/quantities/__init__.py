"""Exact amounts, units of measure and distances."""
