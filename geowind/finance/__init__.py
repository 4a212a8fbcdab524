"""Cash flows, tax, debt and funding law. Pure functions on arrays whose last axis is time."""

__all__: list[str] = []
