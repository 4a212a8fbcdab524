"""The QGIS plugin, and what packs it."""

__all__: list[str] = []
