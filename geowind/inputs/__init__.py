"""Readers. They normalise names, units and axes on entry."""

__all__: list[str] = []
