"""Turbines that hold a permit and are not yet built, from the fleet's register or from a list of their own."""

from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.flags import has_flag
from geowind.inputs.fleet import reasons_to_leave_out, turbine_rows
from geowind.inputs.fleet_repair import REPAIRS, repair
from geowind.inputs.fleet_sources import Register, read_register
from geowind.inputs.fleet_status import dates_of, permitted, withdrawn
from geowind.notices import text


def read_planned(path: Path, crs: str | None) -> pd.DataFrame:
    """A list of its own, in which a row without a status counts as permitted."""
    register = read_register(path, None, crs, {})
    table = register.table
    unstated = (table.texts_of("status") == "").to_numpy() & ~withdrawn(table)
    units = planned_units(register, permitted(table) | unstated)
    if units["left_out"].notna().all():
        raise InputError(
            f"{path} holds no planned turbine with a position and a rating. Check the file, or remove fleet.planned."
        )
    if "id" not in table.columns:  # the fleet may have a "row 2" too
        units["id"] = "planned " + units["id"]
    return units


def planned_units(register: Register, has_permit: np.ndarray | bool = True) -> pd.DataFrame:
    """Every row, with its `planned_date` and `permit_date`, and in `left_out` the reason why it cannot be used."""
    table = register.table
    units, _ = turbine_rows(register)
    lacking = ~np.broadcast_to(has_permit, len(units))
    reason = reasons_to_leave_out(table, units, {text("not planned"): lacking})
    reason[units["id"].where(pd.isna(reason)).duplicated().to_numpy() & pd.isna(reason)] = text("under an id in use")
    units["planned_date"] = dates_of(table, "planned_date").fillna(units["commissioned"])
    units["permit_date"] = dates_of(table, "permit_date")
    usable = units[pd.isna(reason)].copy()
    if len(usable):
        repair(usable)
    units = pd.concat([usable, units[pd.notna(reason)]]).sort_index()
    return units.assign(left_out=reason, estimated=has_flag(units, REPAIRS))
