"""What a register says of each unit's state: planned, operating or retired, today or in an earlier year."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from geowind.flags import add_flag
from geowind.inputs.fleet_columns import GONE, NOT_OPERATING, OPERATING, PERMITTED, SHUT_DOWN
from geowind.inputs.table import Table, header_key
from geowind.notices import note, warning
from geowind.units import Bools


def says(texts: pd.Series, test: Callable[[str], object]) -> Bools:
    return texts.isin([cell for cell in texts.unique() if test(header_key(cell))]).to_numpy()


def dates_of(table: Table, name: str) -> pd.Series:
    """Those of a thing in the glossary; empty ones if the table lacks it."""
    if name not in table.columns:
        return pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]")
    return table.dates(table.columns[name])[0]


def withdrawn(table: Table) -> Bools:
    """Whether the register has deleted or deactivated the entry itself."""
    return says(table.texts_of("system_status"), NOT_OPERATING.search)


def permitted(table: Table) -> Bools:
    """Whether a unit has its permit and is not yet running. The MaStR lists a planned unit only once it has one."""
    planned = says(table.texts_of("status"), PERMITTED.fullmatch) | says(table.texts_of("state"), PERMITTED.fullmatch)
    return planned & ~withdrawn(table)


def out_of_operation(table: Table, turbines: pd.DataFrame, year: int | None) -> Bools:
    """On 1 January of `year`, or else today. It adds the flags and the column `retired` to the turbines."""
    status = table.texts_of("status")
    unknown = ~says(status, OPERATING.fullmatch)
    idle = (unknown & says(status, NOT_OPERATING.search)) | says(table.texts_of("state"), GONE.fullmatch)
    retired = dates_of(table, "retired")
    affirmed = table.texts_of("retired").str.lower().isin(("yes", "ja", "true", "wahr", "x", "1")).to_numpy()
    cutoff = pd.Timestamp.now()
    stopped_since = np.zeros(len(turbines), dtype=bool)
    if year is not None:
        cutoff = min(cutoff, pd.Timestamp(year - 1, 12, 31, 23, 59, 59))
        shut_down = says(status, SHUT_DOWN.search) | says(table.texts_of("state"), SHUT_DOWN.search)
        stopped_since = shut_down & (retired.fillna(dates_of(table, "paused")).dt.year >= year).to_numpy()
        add_flag(turbines, stopped_since, note("stopped_since", "shut down since, which the study does not know"))
    unknown = unknown & ~stopped_since
    add_flag(
        turbines,
        unknown,
        [warning("status_unknown", 'status "{status}" taken as operating', status=given) for given in status[unknown]],
    )
    if "retired" in table.columns:
        # What happened later is hindsight, and no limit that the owner knew of.
        turbines["retired"] = retired.mask(stopped_since)
    return np.asarray((idle & ~stopped_since) | withdrawn(table) | affirmed | (retired <= cutoff).to_numpy())
