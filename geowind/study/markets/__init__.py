"""The commands on markets and the sector."""
