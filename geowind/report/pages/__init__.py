"""What each command puts on the report page."""
