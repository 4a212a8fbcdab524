"""A turbine register, whatever its headers and units, as one table of turbines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.errors import InputError, counted, listed
from geowind.flags import SEPARATOR, Flags, add_flag, has_flag
from geowind.frames import FLEET
from geowind.inputs.fleet_columns import OFFSHORE, OTHER_PLANT, VAGUE_DATE, name_it
from geowind.inputs.fleet_distances import distance_columns, holds_results, read_distances
from geowind.inputs.fleet_own_figures import read_own_figures
from geowind.inputs.fleet_repair import DOUBTFUL_POSITIONS, OFFSHORE_FLAG, REPAIRS, repair
from geowind.inputs.fleet_sources import Register, read_register
from geowind.inputs.fleet_status import out_of_operation, permitted, says
from geowind.inputs.states import municipality_key, states_of
from geowind.inputs.table import Table, header_key
from geowind.notices import Notice, Series, Severity, Text, first_few, naming, note, quoted, text, warning
from geowind.turbine import typical_rated_kw
from geowind.units import WGS84, Bools, Floats

_YEAR_ONLY = note("year_only", "commissioning year only: 1 July assumed")
_NO_WIND = text("not a wind turbine")
_REPEATED = text("repeating an earlier row")
_TWIN = text("listed before under another number")
OUTSIDE_REGION = text("outside the region")


@dataclass(frozen=True)
class Fleet:
    turbines: gpd.GeoDataFrame
    dropped: pd.DataFrame
    """`row`, `id` and `reason`, as a `Text`, of every row of the file that is not among the turbines."""
    columns: dict[str, str]
    """How each column was understood."""
    rows: np.ndarray
    """Each turbine's row in the file."""
    remarks: list[Notice]
    unused: list[str]
    """The headers that were not understood."""
    farm_of_row: pd.Series
    planned: Register
    """The rows of the file that hold a permit and are not yet built."""
    holds_results: bool = False
    """Whether the file is a table of results that geowind wrote."""

    def __post_init__(self) -> None:
        FLEET.check(self.turbines)

    @property
    def left_out(self) -> pd.DataFrame:
        """As results list it."""
        return self.dropped.assign(reason=[str(reason) for reason in self.dropped["reason"]])

    def without(self, marked: Bools, reason: Text) -> "Fleet":
        rows = pd.DataFrame({"row": self.rows[marked], "id": self.turbines["id"][marked], "reason": reason})
        return replace(
            self,
            turbines=self.turbines[~marked].reset_index(drop=True),
            dropped=pd.concat([self.dropped, rows]).sort_values("row", ignore_index=True),
            rows=self.rows[~marked],
        )

    def incomplete_farms(self) -> set[str]:
        """The names, empty or not, of the farms that lack a turbine of the file."""
        real = ~self.dropped["reason"].isin([_NO_WIND, _REPEATED, _TWIN])
        return set(self.farm_of_row[self.dropped["row"][real]])

    def describe_left_out(self) -> Series:
        return describe_reasons(self.dropped["id"], self.dropped["reason"])

    def notices(self) -> list[Notice]:
        """What was left out, inferred or repaired, and what is doubtful."""
        found = list(self.remarks)
        if len(self.dropped):
            notice = warning("rows_left_out", "Left out of the fleet: {rows}.", rows=self.describe_left_out())
            as_asked = (self.dropped["reason"] == OUTSIDE_REGION).all()
            found.append(replace(notice, code="outside_the_region", severity=Severity.NOTE) if as_asked else notice)
        if re.fullmatch(VAGUE_DATE, header_key(header := self.columns.get("commissioned", ""))):
            found.append(
                warning(
                    "date_column_guessed",
                    'The column "{header}" is taken as the commissioning date. If it is not, set fleet.columns.',
                    header=header,
                )
            )
        for code, flag_codes, remark in (
            ("sizes_repaired", REPAIRS, text("Size or position is estimated or repaired")),
            ("positions_doubtful", DOUBTFUL_POSITIONS, text("The position is doubtful")),
            ("offshore", [OFFSHORE_FLAG.code], text("Costs, funding and rules for land are applied at sea")),
            ("status_unknown", ["status_unknown"], text("An unknown status is taken as operating")),
            ("flags_from_the_file", ["from_the_file"], text("The fleet file has remarks of its own")),
        ):
            if len(ids := self.turbines["id"][has_flag(self.turbines, flag_codes)]):
                found.append(
                    warning(code, "{remark} for {count} ({ids}): see the flags.", remark=remark, **naming(ids))
                )
        return found


def describe_reasons(ids: pd.Series, reasons: pd.Series) -> Series:
    parts = (
        text("{count:,} {reason} ({ids})", count=len(some), reason=reason, ids=first_few(some, most=3))
        for reason, some in ids.groupby(reasons.to_numpy(), sort=False)
    )
    return Series(tuple(parts), "; ")


def read_fleet(
    path: Path,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    year: int | None = None,
) -> Fleet:
    """The turbines that operate today; with a `year`, also those that have been retired since it began."""
    register = read_register(path, layer, crs, columns or {})
    table = register.table
    turbines, unit = turbine_rows(register)
    reason = reasons_to_leave_out(table, turbines, {text("not in operation"): out_of_operation(table, turbines, year)})
    usable = pd.isna(reason)
    left_out = pd.DataFrame({"row": turbines.index, "id": turbines["id"], "reason": reason})[~usable]
    in_use = replace(table, cells=table.cells[usable])
    turbines = turbines[usable].join(read_own_figures(in_use)).join(read_distances(in_use))
    distances = {f"distance_{kind}_m": header for kind, header in distance_columns(table.cells.columns).items()}
    understood = {**table.columns, "rated_kw": f"{table.columns['rated_kw']} (in {unit})", **distances}
    remarks = [*table.unread(), *filter(None, [register.inferred])]
    used = {*table.columns.values(), *distances.values()}
    unused = [header for header in table.cells.columns if header not in used and header[:1] != "("]
    fleet = Fleet(
        turbines,
        left_out.reset_index(drop=True),
        understood,
        turbines.index.to_numpy(),
        remarks,
        unused,
        table.texts_of("farm"),
        register.take(permitted(table) & (reason != _NO_WIND)),
        holds_results(table),
    )
    if turbines.empty:
        why = f" Left out: {fleet.describe_left_out()}." if len(left_out) else ""
        raise InputError(f"{path} holds no operating turbine with a position and a rating.{why} Check the file.")
    _refuse_shared_ids(path, turbines)
    if "retired" in turbines and turbines["retired"].isna().all():
        del turbines["retired"]
    repair(turbines)
    points = gpd.points_from_xy(turbines["lon"], turbines["lat"], crs=WGS84)
    return replace(fleet, turbines=gpd.GeoDataFrame(turbines.reset_index(drop=True), geometry=points))


def turbine_rows(register: Register) -> tuple[pd.DataFrame, str]:
    """Every row under the usual names, before any is left out or repaired; and the unit of the ratings."""
    table = register.table
    rated_kw, unit = _ratings_kw(table)
    turbines = pd.DataFrame(
        {
            "id": _ids(table),
            "lon": register.lon,
            "lat": register.lat,
            "rated_kw": rated_kw,
            "hub_height_m": _numbers(table, "hub_height_m"),
            "rotor_diameter_m": _numbers(table, "rotor_diameter_m"),
            "commissioned": pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]"),
            **{name: table.texts_of(name) for name in ("model", "manufacturer")},
            "farm_name": table.texts_of("farm"),
            "municipality": table.texts_of("municipality").map(cache(municipality_key)),
            "state": states_of(table),
            "flags": table.texts_of("flags").map(cache(_given_flags)),
        }
    )
    _complete_sizes(table, turbines)
    add_flag(turbines, says(table.texts_of("setting"), OFFSHORE.fullmatch), OFFSHORE_FLAG)
    if "commissioned" in table.columns:
        turbines["commissioned"], year_only = table.dates(table.columns["commissioned"])
        add_flag(turbines, year_only, _YEAR_ONLY)
    return turbines, unit


def _given_flags(cell: str) -> Flags:
    """Those of a fleet that geowind wrote, or the user's own remarks. Two of them change how a row is read."""
    known = {str(flag): flag for flag in (OFFSHORE_FLAG, _YEAR_ONLY)}
    parts = filter(None, cell.split(SEPARATOR))
    return Flags(tuple(known.get(part) or quoted("from_the_file", part, Severity.NOTE) for part in parts))


def _numbers(table: Table, name: str) -> Floats:
    return table.numbers(table.columns[name]) if name in table.columns else np.full(len(table.cells), np.nan)


def _ids(table: Table) -> list[str]:
    return [cell or f"row {row}" for row, cell in table.texts_of("id").items()]


def _ratings_kw(table: Table) -> tuple[Floats, str]:
    """In the unit that a cell or the header names; failing that, in the one that makes them turbines."""
    header = table.require("rated_kw", name_it("rated_kw"))
    ratings, own_unit = table.amounts(header, {"w": 0.001, "kw": 1, "mw": 1000})
    bare = ratings[(ratings > 0) & np.isnan(own_unit)]
    if header_key(header).endswith(("kw", "mw")):
        in_mw = header_key(header).endswith("mw")
    else:
        in_mw = bool(bare.size and np.median(bare) < 20)
    with np.errstate(over="ignore", invalid="ignore"):
        rated_kw = np.round(ratings * np.nan_to_num(own_unit, nan=1000 if in_mw else 1), 6)
    return np.where(rated_kw < np.inf, rated_kw, np.nan), "MW" if in_mw else "kW"


def _complete_sizes(table: Table, turbines: pd.DataFrame) -> None:
    """What follows from the other sizes, before a row is judged unusable."""
    rotor_m = turbines["rotor_diameter_m"]
    unrated = ~(turbines["rated_kw"] > 0) & rotor_m.between(10, 300)
    turbines.loc[unrated, "rated_kw"] = typical_rated_kw(rotor_m[unrated].to_numpy()).round(1)
    add_flag(turbines, unrated, note("rating_estimated", "rating estimated from the rotor"))
    turbines["hub_height_m"] = turbines["hub_height_m"].fillna(_numbers(table, "tip_height_m") - rotor_m / 2)


def reasons_to_leave_out(table: Table, turbines: pd.DataFrame, by_status: Mapping[Text, Bools]) -> np.ndarray:
    """For each row the first reason that holds, or None."""
    lon = turbines["lon"].abs()
    lat = turbines["lat"].abs()
    reasons = {
        _NO_WIND: says(table.texts_of("technology"), lambda key: key and "wind" not in key)
        | says(table.texts_of("kind"), OTHER_PLANT.fullmatch)
        | says(table.texts_of("model"), OTHER_PLANT.fullmatch),
        **by_status,
        text("without a usable position"): ~((lon <= 180) & (lat <= 90) & (lon + lat > 0)),
        text("without a usable rating"): ~(turbines["rated_kw"] > 0),
    }
    reason = np.full(len(turbines), None, dtype=object)
    for why, marked in reasons.items():
        reason[np.array(marked, dtype=bool) & pd.isna(reason)] = why
    reason[turbines.assign(reason=reason).duplicated() & pd.isna(reason)] = _REPEATED
    usable = pd.isna(reason)
    reason[turbines.index.isin(_second_numbers(turbines[usable], table.texts_of("eeg_number")[usable]))] = _TWIN
    return reason


def _second_numbers(turbines: pd.DataFrame, eeg_numbers: pd.Series) -> pd.Index:
    """Two rows that agree in spot, size and day are one unit, unless the EEG register knows two.

    Three and more, or whole degrees, are more likely a farm that was placed carelessly. Those are only flagged.
    """
    facts = turbines[["lon", "lat", "rated_kw", "hub_height_m", "rotor_diameter_m", "commissioned"]].assign(
        eeg=eeg_numbers
    )
    exact = (facts[["lon", "lat"]] % 1 != 0).any(axis=1)
    pair = facts.groupby(["lon", "lat"])["lon"].transform("size") == 2
    dated = facts["commissioned"].notna() & ~has_flag(turbines, [_YEAR_ONLY.code])
    sure = (eeg_numbers != "") | (pair & exact & dated)
    return facts.index[facts.duplicated() & sure & ~turbines["id"].duplicated()]


def _refuse_shared_ids(path: Path, turbines: pd.DataFrame) -> None:
    shared = turbines["id"][turbines["id"].duplicated(keep=False)]
    if len(shared):
        rows = shared.index[shared == shared.iloc[0]]
        if re.fullmatch(r"\d{16,}|[\d.,]+E\+\d+", shared.iloc[0], re.IGNORECASE):
            raise InputError(
                f'{path}: rows {listed(rows)} share the id "{shared.iloc[0]}". A spreadsheet has probably rounded the '
                "long ids. Take the original file, and format their column as text."
            )
        raise InputError(
            f'{path}: rows {listed(rows)} share the id "{shared.iloc[0]}" but differ '
            f"({counted(shared.nunique(), 'id')} in all). Give each turbine its own id."
        )
