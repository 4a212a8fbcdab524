"""Power markets and the wind sector."""

__all__: list[str] = []
