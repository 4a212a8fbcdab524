"""Which old turbines the permitted ones replace. No register says so, so it is inferred from where they stand."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geowind.plane import cartesian_m, pairs_within
from geowind.units import Bools, Floats, Ints

# Assumptions: a standing turbine this near to a permitted one, with this rotor, is that one under another number.
_SAME_SPOT_M = 50
_SAME_ROTOR_M = 2


class SuccessorRule(NamedTuple):
    """An old turbine gives way to a permitted one with a larger rotor, if it is this near and by then this old."""

    within_rotors: float
    least_age_years: float


def known_successors(old: pd.DataFrame, permitted: pd.DataFrame, rule: SuccessorRule) -> Ints:
    """For each old turbine, the row of the first permitted one that it is in the way of; -1 without any.

    Of several in one `year`, the nearest counts. A turbine of unknown age counts as old.
    """
    successor = np.full(len(old), -1)
    if permitted.empty:
        return successor
    rotor_m = permitted["rotor_diameter_m"].to_numpy()
    year = permitted["year"].to_numpy()
    own, new, apart_m = pairs_within(_places(old), _places(permitted), rule.within_rotors * rotor_m.max())
    near = apart_m < rule.within_rotors * rotor_m[new]
    larger = rotor_m[new] > old["rotor_diameter_m"].to_numpy()[own]
    young = year[new] - old["commissioned"].dt.year.to_numpy(dtype=float)[own] < rule.least_age_years
    pairs = pd.DataFrame({"own": own, "new": new, "year": year[new], "apart_m": apart_m})[near & larger & ~young]
    first = pairs.sort_values(["year", "apart_m"], kind="stable").drop_duplicates("own")
    successor[first["own"]] = first["new"]
    return successor


def already_built(permitted: pd.DataFrame, standing: pd.DataFrame) -> Bools:
    """Whether a permitted turbine is among the standing ones, by its id or by its spot and rotor."""
    built = permitted["id"].isin(standing["id"]).to_numpy(copy=True)
    unit, twin, _ = pairs_within(_places(permitted), _places(standing), _SAME_SPOT_M)
    differ_m = permitted["rotor_diameter_m"].to_numpy()[unit] - standing["rotor_diameter_m"].to_numpy()[twin]
    built[unit[np.abs(differ_m) <= _SAME_ROTOR_M]] = True
    return built


def _places(turbines: pd.DataFrame) -> Floats:
    return cartesian_m(turbines["lon"].to_numpy(dtype=float), turbines["lat"].to_numpy(dtype=float))
