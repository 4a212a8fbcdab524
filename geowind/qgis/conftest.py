"""The plugin can be imported only inside QGIS, so pytest must not search it for doctests."""

collect_ignore = ["plugin"]
