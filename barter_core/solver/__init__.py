"""Minimum-cost circulation on integer arrays. It knows nothing of markets."""
