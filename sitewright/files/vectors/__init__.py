"""Readers for points, lines and polygons in GIS formats."""
