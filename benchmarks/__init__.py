"""Measurements of speed and size. `make bench` runs them and rewrites docs/performance.md."""
