"""The decision: extend, repower or shut down."""

__all__: list[str] = []
