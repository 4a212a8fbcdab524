"""What the wind areas of a plan give: land, room for turbines, energy and value."""
