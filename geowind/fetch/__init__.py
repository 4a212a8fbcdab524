"""Downloads. One module per service; `gather` runs them and writes the study."""

__all__: list[str] = []
