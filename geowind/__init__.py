"""Run it longer, repower it or shut it down: a decision for every wind turbine."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geowind.errors import GeowindError, InputError, OutputError

if TYPE_CHECKING:
    from geowind.study.results import Results
    from geowind.study.study import Study, load_study

__version__ = "0.1.0"
__all__ = ["GeowindError", "InputError", "OutputError", "Results", "Study", "load_study"]

# Imported on first use, so that `geowind --help` does not wait for the GIS libraries.
_HOMES = {"Results": "geowind.study.results", "Study": "geowind.study.study", "load_study": "geowind.study.study"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'geowind' has no attribute {name!r}")
