"""A turbine's later life: dismantling, maintenance and fatigue."""

__all__: list[str] = []
