"""From any file of turbines to its table and its positions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geowind.errors import InputError, suggestion
from geowind.inputs import mastr, osm
from geowind.inputs.crs import resolve_crs, to_lon_lat
from geowind.inputs.fleet_columns import OSM_TAGS, glossary_with, name_it
from geowind.inputs.fleet_crs import infer_crs
from geowind.inputs.states import states_of
from geowind.inputs.table import Glossary, Table, match_headers, read_table
from geowind.inputs.vector import holds_shapes, open_vector
from geowind.notices import Notice, warning
from geowind.units import WGS84, Bools, Floats, Shapes


@dataclass(frozen=True)
class Register:
    table: Table
    lon: Floats
    lat: Floats
    inferred: Notice | None = None
    """Which coordinate system was inferred and why, if one was."""

    def take(self, rows: Bools) -> "Register":
        return Register(replace(self.table, cells=self.table.cells[rows]), self.lon[rows], self.lat[rows])


def read_register(path: Path, layer: str | None, crs: str | None, chosen: Mapping[str, str]) -> Register:
    glossary = glossary_with(chosen)
    if osm.is_osm(path):
        return _of_shapes(path, *_osm_turbines(path), glossary, chosen)
    if mastr.is_bulk_export(path):
        units = mastr.read_units(path)
        table = Table(path, units, match_headers(list(units.columns), glossary))
    elif holds_shapes(path):
        file = open_vector(path, layer, crs)
        shapes, attributes = file.read()
        x, y, _, _ = shapely.bounds(shapely.centroid(shapes)).T
        return _of_shapes(path, shapely.points(*to_lon_lat(x, y, file.crs)), attributes, glossary, chosen)
    else:
        table = read_table(path, glossary, layer)
    _require_chosen(table, chosen)
    return _placed(table, crs)


def _of_shapes(
    path: Path, points: Shapes, attributes: pd.DataFrame, glossary: Glossary, chosen: Mapping[str, str]
) -> Register:
    found = match_headers(list(attributes.columns), {k: v for k, v in glossary.items() if k not in ("lon", "lat")})
    table = Table(path, attributes.astype(object).set_axis(np.arange(len(attributes)) + 1), found)
    _require_chosen(table, chosen)
    return Register(table, shapely.get_x(points), shapely.get_y(points))


def _osm_turbines(path: Path) -> tuple[Shapes, pd.DataFrame]:
    """A turbine is mostly a node, but may be drawn as its tower's outline."""
    sources = ["generator:source", "power_source"]
    parts = []
    for layer, ids in (("points", ["osm_id"]), ("lines", ["osm_id"]), ("multipolygons", ["osm_way_id", "osm_id"])):
        shapes, tags = osm.read_tagged(path, layer, [*ids, *sources, *OSM_TAGS])
        name = ("node/" if layer == "points" else "way/") + tags[ids].sum(axis=1).astype(object)
        wind = (tags[sources] == "wind").any(axis=1).to_numpy()
        parts.append(tags[list(OSM_TAGS)].assign(id=name, point=shapely.centroid(shapes))[wind])
    turbines = pd.concat(parts)
    return turbines.pop("point").to_numpy(), turbines


def _placed(table: Table, crs: str | None) -> Register:
    headers = [table.require(axis, name_it(axis)) for axis in ("lon", "lat")]
    x, y = map(table.numbers, headers)
    placed = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    if not placed.any():
        return Register(table, x, y)
    # The middle row speaks for the file, so that a few wrong ones are left out rather than stop the run.
    middle = np.tile([np.median(x[placed]), np.median(y[placed])], 2)
    why = None
    if not crs and np.abs(middle).max() > 1000:
        crs, why = infer_crs(x[placed], y[placed], " ".join(headers), states_of(table)[placed]) or (None, None)
    system = resolve_crs(table.path, crs, WGS84, middle)
    lon, lat = to_lon_lat(np.where(placed, x, np.nan), y, system)
    if area := system.area_of_use:
        plausible = (lon > area.west - 10) & (lon < area.east + 10) & (lat > area.south - 10) & (lat < area.north + 10)
        if not plausible.any():
            raise InputError(
                f"{table.path}: coordinates such as {middle[0]:.0f}, {middle[1]:.0f} lie outside {system.name}. Check "
                "the crs: UTM eastings that start with the zone number 32 are EPSG:4647, "
                "Gauss-Krüger zone 3 is EPSG:31467."
            )
    inferred = warning(
        "crs_inferred",
        "The coordinates are taken as {crs} ({name}), as {why}. If not, set crs.",
        crs=crs,
        name=system.name,
        why=why,
    )
    return Register(table, lon, lat, inferred if why else None)


def _require_chosen(table: Table, chosen: Mapping[str, str]) -> None:
    for name, header in chosen.items():
        if name not in table.columns:
            raise InputError(f'{table.path} has no column "{header}". {suggestion(header, table.cells.columns)}')
