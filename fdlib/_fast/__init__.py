"""Quicker ways to the results of the plain functions, for large jobs. Tests compare the two."""
