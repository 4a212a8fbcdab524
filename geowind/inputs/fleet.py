"""A turbine register, whatever its headers and units, as one table of turbines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.errors import InputError, counted, listed, suggestion
from geowind.flags import add_flag
from geowind.inputs.crs import resolve_crs, to_lon_lat
from geowind.inputs.fleet_columns import NOT_OPERATING, OPERATING, glossary_with
from geowind.inputs.fleet_own_figures import read_own_figures
from geowind.inputs.fleet_repair import repair
from geowind.inputs.states import state_key
from geowind.inputs.table import Table, header_key, match_headers, read_table
from geowind.inputs.vector import VectorFile
from geowind.units import WGS84, Bools, Floats

GIS_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".gml", ".kml")


@dataclass(frozen=True)
class Fleet:
    turbines: gpd.GeoDataFrame
    left_out: pd.DataFrame
    """`row`, `id` and `reason` of every row of the file that is not among the turbines."""
    columns: dict[str, str]
    """How each column was understood."""
    rows: np.ndarray
    """Each turbine's row in the file."""

    def without(self, marked: Bools, reason: str) -> "Fleet":
        rows = pd.DataFrame({"row": self.rows[marked], "id": self.turbines["id"][marked], "reason": reason})
        return replace(
            self,
            turbines=self.turbines[~marked].reset_index(drop=True),
            left_out=pd.concat([self.left_out, rows]).sort_values("row", ignore_index=True),
            rows=self.rows[~marked],
        )

    def describe_left_out(self) -> str:
        reasons = self.left_out.groupby("reason", sort=False)["id"]
        return "; ".join(f"{len(ids):,} {reason} ({listed(ids, most=3)})" for reason, ids in reasons)


def read_fleet(
    path: Path, crs: str | None = None, columns: Mapping[str, str] | None = None, layer: str | None = None
) -> Fleet:
    table, lon, lat = _read_positions(path, layer, crs, columns or {})
    rated_kw, unit = _ratings_kw(table)
    turbines = pd.DataFrame(
        {
            "id": _ids(table),
            "lon": lon,
            "lat": lat,
            "rated_kw": rated_kw,
            "hub_height_m": _numbers(table, "hub_height_m"),
            "rotor_diameter_m": _numbers(table, "rotor_diameter_m"),
            "commissioned": pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]"),
            **{name: _texts(table, name) for name in ("model", "manufacturer")},
            "farm_name": _texts(table, "farm"),
            "municipality": _texts(table, "municipality").map(municipality_key),
            "flags": _texts(table, "flags"),
        }
    )
    states = map(cache(state_key), _texts(table, "state"), turbines["municipality"])
    turbines.insert(turbines.columns.get_loc("flags"), "state", list(states))
    if "commissioned" in table.columns:
        turbines["commissioned"], year_only = table.dates(table.columns["commissioned"])
        add_flag(turbines, year_only, "commissioning year only: 1 July assumed")

    reason = _reasons_to_leave_out(table, turbines)
    left_out = pd.DataFrame({"row": turbines.index, "id": turbines["id"], "reason": reason})[reason != ""]
    turbines = turbines[reason == ""].join(read_own_figures(replace(table, cells=table.cells[reason == ""])))
    understood = {**table.columns, "rated_kw": f"{table.columns['rated_kw']} (in {unit})"}
    fleet = Fleet(turbines, left_out.reset_index(drop=True), understood, turbines.index.to_numpy())
    if turbines.empty:
        why = f" Left out: {fleet.describe_left_out()}." if len(left_out) else ""
        raise InputError(f"{path} holds no operating turbine with a position and a rating.{why} Check the file.")
    _refuse_shared_ids(path, turbines)
    if "retired" in turbines and turbines["retired"].isna().all():
        del turbines["retired"]
    repair(turbines)
    points = gpd.points_from_xy(turbines["lon"], turbines["lat"], crs=WGS84)
    return replace(fleet, turbines=gpd.GeoDataFrame(turbines.reset_index(drop=True), geometry=points))


def municipality_key(text: str) -> str:
    """The official key (AGS) of eight digits, with the leading zero that spreadsheets drop.

    >>> municipality_key("5334008"), municipality_key("053340008008")
    ('05334008', '05334008')
    """
    digits = text.replace(" ", "").removesuffix(".0")
    if re.fullmatch(r"\d{11,12}", digits):  # the regional key, which adds the association of municipalities
        return digits.zfill(12)[:5] + digits[-3:]
    return digits.zfill(8) if re.fullmatch(r"\d{7,8}", digits) else text


def _read_positions(
    path: Path, layer: str | None, crs: str | None, chosen: Mapping[str, str]
) -> tuple[Table, Floats, Floats]:
    glossary = glossary_with(chosen)
    if path.suffix.lower() in GIS_SUFFIXES:
        file = VectorFile.open(path, layer, crs)
        shapes, attributes = file.read()
        found = match_headers(list(attributes.columns), {k: v for k, v in glossary.items() if k not in ("lon", "lat")})
        table = Table(path, attributes.astype(object).set_axis(attributes.index + 1), found)
        _require_chosen(table, chosen)
        x, y, _, _ = shapely.bounds(shapely.centroid(shapes)).T
        return table, *to_lon_lat(x, y, file.crs)

    table = read_table(path, glossary)
    _require_chosen(table, chosen)
    x, y = (table.numbers(table.require(axis, _name_it(axis))) for axis in ("lon", "lat"))
    placed = np.isfinite(x) & np.isfinite(y)
    # The middle row speaks for the file, so that a few wrong ones are left out rather than stop the run.
    middle = np.tile([np.median(x[placed]), np.median(y[placed])], 2) if placed.any() else np.full(4, np.nan)
    system = resolve_crs(path, crs, WGS84, middle)
    lon, lat = to_lon_lat(x, y, system)
    if (area := system.area_of_use) and placed.any():
        plausible = (lon > area.west - 10) & (lon < area.east + 10) & (lat > area.south - 10) & (lat < area.north + 10)
        if not plausible.any():
            raise InputError(
                f"{path}: coordinates such as {middle[0]:.0f}, {middle[1]:.0f} lie outside {system.name}. Check the "
                "crs: UTM eastings that start with the zone number 32 are EPSG:4647, Gauss-Krüger zone 3 is EPSG:31467."
            )
    return table, lon, lat


def _require_chosen(table: Table, chosen: Mapping[str, str]) -> None:
    for name, header in chosen.items():
        if name not in table.columns:
            raise InputError(f'{table.path} has no column "{header}". {suggestion(header, table.cells.columns)}')


def _name_it(name: str) -> str:
    return f'Call the column "{name}", or name it in the study: columns = {{ {name} = "its header" }}.'


def _texts(table: Table, name: str) -> pd.Series:
    return table.texts(table.columns[name]) if name in table.columns else pd.Series("", table.cells.index, dtype=object)


def _numbers(table: Table, name: str) -> Floats:
    return table.numbers(table.columns[name]) if name in table.columns else np.full(len(table.cells), np.nan)


def _ids(table: Table) -> list[str]:
    return [text or f"row {row}" for row, text in _texts(table, "id").items()]


def _ratings_kw(table: Table) -> tuple[Floats, str]:
    """Ratings in the unit that the header names; failing that, in the one that makes them turbines."""
    header = table.require("rated_kw", _name_it("rated_kw"))
    ratings = table.numbers(header)
    if header_key(header).endswith(("kw", "mw")):
        in_mw = header_key(header).endswith("mw")
    else:
        in_mw = bool((ratings > 0).any() and np.median(ratings[ratings > 0]) < 20)
    return (np.round(ratings * 1000, 6), "MW") if in_mw else (ratings, "kW")


def _reasons_to_leave_out(table: Table, turbines: pd.DataFrame) -> np.ndarray:
    status, technology = _texts(table, "status"), _texts(table, "technology")
    unknown = np.array([not OPERATING.fullmatch(header_key(text)) for text in status], dtype=bool)
    idle = unknown & np.array([bool(NOT_OPERATING.search(header_key(text))) for text in status], dtype=bool)
    add_flag(turbines, unknown, [f'status "{text}" taken as operating' for text in status])
    retired = np.zeros(len(turbines), dtype=bool)
    if "retired" in table.columns:
        turbines["retired"] = table.dates(table.columns["retired"])[0]
        affirmed = _texts(table, "retired").str.lower().isin(("yes", "ja", "true", "wahr", "x", "1"))
        retired = ((turbines["retired"] <= pd.Timestamp.now()) | affirmed).to_numpy()
    lon, lat = turbines["lon"].abs(), turbines["lat"].abs()
    reasons = {
        "not a wind turbine": [bool(text) and "wind" not in text.lower() for text in technology],
        "not in operation": idle | retired,
        "without a usable position": ~((lon <= 180) & (lat <= 90) & (lon + lat > 0)),
        "without a usable rating": ~(turbines["rated_kw"] > 0),
    }
    reason = np.select([np.array(marked, dtype=bool) for marked in reasons.values()], list(reasons), "")
    return np.where(turbines.assign(reason=reason).duplicated() & (reason == ""), "repeating an earlier row", reason)


def _refuse_shared_ids(path: Path, turbines: pd.DataFrame) -> None:
    shared = turbines["id"][turbines["id"].duplicated(keep=False)]
    if len(shared):
        rows = shared.index[shared == shared.iloc[0]]
        raise InputError(
            f'{path}: rows {listed(rows)} share the id "{shared.iloc[0]}" but differ '
            f"({counted(shared.nunique(), 'id')} in all). Give each turbine its own id."
        )
