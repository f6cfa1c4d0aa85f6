"""Seeded markets, the textbook baseline, and a runner: `python -m benchmarks.run`."""
