"""Layers and boundaries, from vector files, classed rasters and tables of points, as shapes in WGS 84."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geowind.errors import InputError
from geowind.inputs.crs import Box, are_swapped, box_in, resolve_crs, shapes_to_lon_lat
from geowind.inputs.filters import rows_where
from geowind.inputs.limit_column import read_limits_db
from geowind.inputs.raster import RASTER_SUFFIXES, class_polygons
from geowind.inputs.sheets import TABLE_SUFFIXES
from geowind.inputs.table import Table, header_key, read_one_table
from geowind.inputs.vector import open_vector
from geowind.notices import Count, Series, Text, text
from geowind.siting import overlay
from geowind.units import EARTH_RADIUS_M, WGS84, Floats, Ints, Shapes

X_HEADERS = (
    "(lon|lng|long|longitude|(koordinate)?laengengrad|laengengra|(geogr(afische)?)?laenge)(wgs84)?(deg)?",
    "xlong|(x|xcoord|xkoord(inate)?|easting|ost|ostwert|rechtswert|rw|utm(3[23])?(x|e|ost|east))(m|utm.*|etrs.*|epsg.*|gk.*)?|x(east|oest).*",
)
Y_HEADERS = (
    "(lat|latitude|(koordinate)?breitengrad|breitengra|(geogr(afische)?)?breite)(wgs84)?(deg)?",
    "ylat|(y|ycoord|ykoord(inate)?|northing|nord|nordwert|hochwert|hw|utm(3[23])?(y|n|nord|north))(m|utm.*|etrs.*|epsg.*|gk.*)?|y(north|nord).*",
)
LEAST_VICINITY_M = 5000.0


@dataclass(frozen=True)
class Source:
    """Where shapes come from, and which of them count."""

    path: Any
    """A `Path`, or a `Database`."""
    layer: str | None = None
    where: str | None = None
    crs: str | None = None
    x: str | None = None
    y: str | None = None
    values: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Layer:
    shapes: Shapes
    """Those near the study."""
    extent: shapely.Geometry
    """The part of the study's surroundings that the file spans, whatever the filter."""
    vicinity: shapely.Geometry | None = None
    """The extent with the margin in which features may well be absent. A raster has none: it ends where it ends."""
    matches: bool = True
    """Whether the filter matches anything."""
    repaired: int = 0
    unusable: int = 0
    unknown_buildings: int = 0
    """How many buildings of unknown use count as dwellings."""
    misses_hamlets: bool = False
    limits_db: Floats | None = None
    """By shape, if a column of noise limits was asked for."""


def read_layer(source: Source, window: Box, limit_column: str | None = None) -> Layer:
    suffix = source.path.suffix.lower()
    if suffix in RASTER_SUFFIXES:
        return _read_classes(source, window)
    if source.values:
        raise InputError(f"{source.path} is no raster, so values does not apply. Pick its features with where.")
    if suffix in TABLE_SUFFIXES:
        return _read_points(source, window, limit_column)
    file = open_vector(source.path, source.layer, source.crs)
    shapes, attributes = file.read(source.where, window)
    matches = bool(shapes.size or file.read(source.where, most=1)[0].size)
    shapes, rows, repaired, unusable = _tidy_rows(shapes, file.crs, source.path)
    limits_db = read_limits_db(attributes, limit_column, source.path)[rows] if limit_column else None
    reach = spans(file.bounds, file.features, file.crs, source, window)
    return Layer(shapes, *reach, matches, repaired, unusable, limits_db=limits_db)


def read_area(source: Source) -> shapely.Geometry:
    """The polygons of a file as one area."""
    file = open_vector(source.path, source.layer, source.crs)
    shapes, _ = file.read(source.where)
    shapes, _, _ = tidy(shapes, file.crs, source.path)
    area = overlay.union(shapes)
    if area.is_empty:
        chosen = f' with where = "{source.where}"' if source.where else ""
        raise InputError(f"{source.path} has no polygon{chosen}. Its columns are: {', '.join(file.fields)}.")
    return area


def _read_classes(source: Source, window: Box) -> Layer:
    if not source.values or source.where:
        raise InputError(f"{source.path} is a raster. Pick its classes with values = [1, 2], not with where.")
    shapes, known, crs = class_polygons(source.path, source.values, source.crs, window)
    extent = overlay.union(shapes_to_lon_lat(known, crs, source.path))
    shapes = shapes_to_lon_lat(shapes, crs, source.path)
    return Layer(shapes, extent, matches=bool(shapes.size) or extent.is_empty)


def _read_points(source: Source, window: Box, limit_column: str | None) -> Layer:
    wanted = {"x": (source.x, X_HEADERS), "y": (source.y, Y_HEADERS)}
    glossary = {axis: [re.escape(header_key(given))] if given else usual for axis, (given, usual) in wanted.items()}
    table = read_one_table(source.path, glossary)
    x, y = (table.numbers(table.require(axis, "Name the columns of the coordinates with x and y.")) for axis in "xy")
    placed = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    swapped = are_swapped(x, y)
    x, y = np.where(swapped, y, x), np.where(swapped, x, y)
    points = np.where(placed, shapely.points(np.nan_to_num(x), np.nan_to_num(y)), np.array(None))
    bounds = shapely.total_bounds(points) if placed.any() else np.full(4, np.nan)
    crs = resolve_crs(source.path, source.crs, WGS84, bounds)
    chosen = _filter_rows(table, source.where) if source.where and points.size else np.arange(points.size)
    shapes, rows, repaired, unusable = _tidy_rows(points[chosen], crs, source.path)
    repaired += int(swapped.sum())
    near = shapely.intersects(shapes, shapely.box(*window))
    attributes = table.cells.iloc[chosen[rows[near]]]
    limits_db = read_limits_db(attributes, limit_column, source.path) if limit_column else None
    reach = spans(bounds, points.size, crs, source, window)
    return Layer(shapes[near], *reach, bool(shapes.size), repaired, unusable, limits_db=limits_db)


def _filter_rows(table: Table, where: str) -> np.ndarray:
    """The positions of the rows that pass an OGR SQL filter, found by handing the table to GDAL."""
    columns: dict[str, Floats | pd.Series] = {}
    for header in table.cells.columns:
        texts = table.texts(header)
        numbers = table.numbers(header)
        is_key = texts.str.match(r"0\d").any()
        columns[header] = texts if is_key or (np.isnan(numbers) & (texts != "")).any() else numbers
    return rows_where(pd.DataFrame(columns), where, table.path)


def tidy(shapes: Shapes, crs: CRS, path: Path) -> tuple[Shapes, int, int]:
    """Valid single shapes in WGS 84, with all area kept; and how many were repaired, and how many held nothing."""
    shapes, _, repaired, unusable = _tidy_rows(shapes, crs, path)
    return shapes, repaired, unusable


def _tidy_rows(shapes: Shapes, crs: CRS, path: Path) -> tuple[Shapes, Ints, int, int]:
    """The same, with the row that each shape comes from."""
    usable = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
    shapes, invalid = shapes[usable], ~shapely.is_valid(shapes[usable])
    rows = np.flatnonzero(usable)
    mended, of_invalid = shapely.get_parts(shapes[invalid], return_index=True)
    broken = ~shapely.is_valid(mended)
    mended[broken] = shapely.make_valid(mended[broken], method="structure")
    several = ~invalid & (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT)
    split, of_several = shapely.get_parts(shapes[several], return_index=True)
    parts = np.concatenate([shapes[~invalid & ~several], split, mended])
    rows = np.concatenate([rows[~invalid & ~several], rows[several][of_several], rows[invalid][of_invalid]])
    kept = ~shapely.is_empty(parts)
    return shapes_to_lon_lat(parts[kept], crs, path), rows[kept], int(invalid.sum()), int((~usable).sum())


def spans(
    bounds: Floats, features: int, crs: CRS, source: Source, window: Box
) -> tuple[shapely.Geometry, shapely.Geometry]:
    """A file's extent and vicinity within a window. Sparse features, such as radars, have a wide vicinity."""
    near = box_in(crs, window)
    if near is None or np.isnan(bounds).any():
        return shapely.Polygon(), shapely.Polygon()
    unit_m = crs.axis_info[0].unit_conversion_factor * (EARTH_RADIUS_M if crs.is_geographic else 1)
    spacing = np.sqrt(np.prod(bounds[2:] - bounds[:2]) / features)
    # The millimetre gives a single point or a straight line an extent that touches the study but covers nothing.
    margins = np.array([0.001 / unit_m, max(spacing, LEAST_VICINITY_M / unit_m)])
    boxes = shapely.box(*(bounds + margins[:, None] * (-1, -1, 1, 1)).T)
    extent, vicinity = shapes_to_lon_lat(shapely.intersection(boxes, shapely.box(*near)), crs, source.path)
    return extent, vicinity


def doubts_about(layer: Layer) -> dict[str, Text | Series]:
    """What there is to say of a layer's content, by the code of the notice."""
    doubts: dict[str, Text | Series] = {}
    if layer.unknown_buildings:
        doubts["buildings_of_unknown_use"] = text(
            "{count} of unknown use taken as lived in, which blocks too much near barns",
            count=Count(layer.unknown_buildings, "building"),
        )
    if layer.misses_hamlets:
        doubts["hamlets_missing"] = text("CORINE shows no settlement of less than 25 ha")
    repairs = []
    if layer.repaired:
        repairs.append(text("{count} repaired", count=Count(layer.repaired, "broken shape")))
    if layer.unusable:
        repairs.append(text("{count} without a usable shape left out", count=Count(layer.unusable, "feature")))
    if repairs:
        doubts["shapes_repaired"] = Series(tuple(repairs), text(" and "))
    return doubts
