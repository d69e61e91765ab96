"""Readers for grids of values and for images."""
