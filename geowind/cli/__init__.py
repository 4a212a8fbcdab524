"""The command line: arguments, progress and messages."""

__all__: list[str] = []
