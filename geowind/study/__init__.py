"""The study file, and the stages that it runs."""

__all__: list[str] = []
