"""Density evolution with one distribution for each edge of a base matrix."""
