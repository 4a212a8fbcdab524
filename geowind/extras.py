"""Libraries that only one feature needs."""

from importlib import import_module
from typing import Any

from geowind.errors import InputError


def extra(module: str, name: str, purpose: object) -> Any:
    """Import a module of the optional extra `name`, or say how to get it."""
    try:
        return import_module(module)
    except (ImportError, RuntimeError):  # eccodes raises the latter without its library
        raise InputError(f'{purpose} needs {module}. Install it with: pip install "geowind[{name}]"') from None
