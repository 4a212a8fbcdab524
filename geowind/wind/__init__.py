"""From reanalysis nodes to a turbine's energy. Pure functions on arrays."""

__all__: list[str] = []
