"""The commands on a turbine's later life."""
