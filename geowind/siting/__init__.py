"""Distances to layers, and the rules that compare them. Pure functions on geometries."""

__all__: list[str] = []
