"""Run it longer, repower it or shut it down: a decision for every wind turbine."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geowind.errors import GeowindError, InputError, OutputError

if TYPE_CHECKING:
    from geowind.study.bid import bid
    from geowind.study.compare import compare
    from geowind.study.demo.build import demo
    from geowind.study.lifecycle.dismantle import dismantle
    from geowind.study.lifecycle.maintain import maintain
    from geowind.study.lifecycle.substructure import substructure
    from geowind.study.markets.futures import futures
    from geowind.study.markets.mix import mix
    from geowind.study.markets.pool import pool
    from geowind.study.markets.sector import sector
    from geowind.study.outcome import Outcome
    from geowind.study.results import Results
    from geowind.study.study import Study, load_study
    from geowind.study.value import value

__version__ = "0.1.0"
__all__ = [
    "GeowindError",
    "InputError",
    "Outcome",
    "OutputError",
    "Results",
    "Study",
    "bid",
    "compare",
    "demo",
    "dismantle",
    "futures",
    "load_study",
    "maintain",
    "mix",
    "pool",
    "sector",
    "substructure",
    "value",
]

# Imported on first use, so that `geowind --help` does not wait for the GIS libraries.
_HOMES = {
    "Outcome": "outcome",
    "Results": "results",
    "Study": "study",
    "bid": "bid",
    "compare": "compare",
    "demo": "demo.build",
    "load_study": "study",
    "value": "value",
    **{name: f"lifecycle.{name}" for name in ("dismantle", "maintain", "substructure")},
    **{name: f"markets.{name}" for name in ("futures", "mix", "pool", "sector")},
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"geowind.study.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'geowind' has no attribute {name!r}")
