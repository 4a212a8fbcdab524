"""The columns `distance_<kind>_m` of a fleet table: how far each turbine is from the nearest feature of a kind."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from geowind.inputs.fleet_own_figures import refuse_unsound
from geowind.inputs.table import Table
from geowind.siting.rules import WIND_AREA

_HEADER = re.compile(r"distance_(.+)_m", re.IGNORECASE)
_LONGEST_M = 1e6


def distance_columns(headers: Iterable[str]) -> dict[str, str]:
    """The header of each kind. A distance to a wind area does not tell how far inside a turbine stands."""
    matches = filter(None, map(_HEADER.fullmatch, headers))
    found = {match[1].lower(): match[0] for match in matches}
    return {kind: header for kind, header in found.items() if kind != WIND_AREA}


def holds_results(table: Table) -> bool:
    """Whether geowind wrote the table, and so measured its distances from layers."""
    return {"blocked_by", "unchecked"} <= set(table.cells.columns)


def read_distances(table: Table) -> pd.DataFrame:
    """NaN where a cell is empty, or where the run that wrote the table could not check the rule."""
    distances = pd.DataFrame(index=table.cells.index)
    for kind, header in distance_columns(table.cells.columns).items():
        far = table.texts(header).str.lower() == "inf"
        metres = pd.Series(table.numbers(header), table.cells.index).mask(far, np.inf)
        refuse_unsound(table, header, far | metres.between(0, _LONGEST_M), "metres, such as 650, or 0 for inside")
        if holds_results(table):
            metres = metres.mask([kind in kinds.split(";") for kinds in table.texts("unchecked")])
        distances[f"distance_{kind}_m"] = metres
    return distances
