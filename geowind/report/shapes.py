"""Shapes for drawing only: in whole Web Mercator pixels, and no more detailed than a page can carry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from geowind.report.packing import Changes
from geowind.units import Floats, Ints, Shapes

# The world's width at zoom 16, where a pixel is 1.5 m in Germany.
WORLD_PIXELS = 2**24
MOST_VERTICES = 300_000


def pixels(lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
    x, y = np.rint(_mercator(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))).astype(int)
    return x, y


def points(lon: Floats, lat: Floats) -> dict[str, Changes]:
    return dict(zip("xy", map(Changes, pixels(lon, lat)), strict=True))


def outlines(shapes: Shapes, most_vertices: int = MOST_VERTICES) -> dict[str, Any]:
    """The `rings` of some areas, and `areaOfRing`, so that each area can be drawn alone."""
    parts, of_part = shapely.get_parts(shapes, return_index=True)
    polygons, of_polygon = shapely.get_parts(parts, return_index=True)
    rings, of_ring = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    rings = shapely.transform(rings, _mercator, interleaved=False)
    for tolerance in 2.0 ** np.arange(1, 10):
        rings = shapely.simplify(rings, tolerance)
        if shapely.get_num_coordinates(rings).sum() <= most_vertices:
            break
    return {"rings": _unsorted_runs(rings), "areaOfRing": Changes(of_part[of_polygon[of_ring]])}


def drawings(layers: Sequence[Shapes], most_vertices: int = MOST_VERTICES) -> list[dict[str, Any]]:
    """Each layer's `areas`, `lines` and `dots`, and whether it is `thinned` out. Small ones keep all their vertices."""
    vertices = [shapely.get_num_coordinates(layer).sum() for layer in layers]
    left = most_vertices
    drawn = {}
    for done, number in enumerate(np.argsort(vertices, kind="stable")):
        share = left // (len(layers) - done)
        areas, lines, dots = _simplified(layers[number], share)
        thinned = bool(
            shapely.get_num_geometries(layers[number]).sum() > 1.5 * (areas.size + lines.size + dots.size) > share / 10
        )
        left -= sum(shapely.get_num_coordinates(runs).sum() for runs in (areas, lines, dots))
        drawn[number] = {"areas": _runs(areas), "lines": _runs(lines), "dots": _runs(dots), "thinned": thinned}
    return [drawn[number] for number in range(len(layers))]


def _simplified(shapes: Shapes, most_vertices: int) -> tuple[Shapes, Shapes, Shapes]:
    """Rings, lines and points. Each ring is simplified alone: keeping a country's polygons valid takes minutes."""
    parts = shapely.get_parts(shapely.get_parts(_largest(shapes[~shapely.is_missing(shapes)], most_vertices)))
    dimension = np.where(shapely.is_empty(parts), -1, shapely.get_dimensions(parts))
    # Holes wind against their shells, so that a canvas can fill any number of rings at once.
    rings = shapely.get_rings(shapely.orient_polygons(parts[dimension == 2]))
    runs = _largest(np.append(rings, parts[dimension == 1]), most_vertices // 6)
    dots = parts[dimension == 0]
    dots = dots[:: dots.size // max(most_vertices // 2, 1) + 1]
    runs, dots = (shapely.transform(some, _mercator, interleaved=False) for some in (runs, dots))
    is_ring = shapely.get_type_id(runs) == shapely.GeometryType.LINEARRING
    tolerance = 1.0
    while True:
        runs = shapely.simplify(runs, tolerance, preserve_topology=False)
        kept = shapely.get_num_coordinates(runs) > np.where(is_ring, 3, 1)
        runs = runs[kept]
        is_ring = is_ring[kept]
        if dots.size + shapely.get_num_coordinates(runs).sum() <= most_vertices:
            return runs[is_ring], runs[~is_ring], dots
        tolerance *= 2


def _largest(shapes: Shapes, count: int) -> Shapes:
    return shapes[np.argsort(-shapely.length(shapes), kind="stable")[:count]]


def _runs(shapes: Shapes) -> dict[str, Any]:
    """Sorted in bands from west to east, so that each shape starts near the end of the last."""
    west, south, _, _ = shapely.bounds(shapes).T
    return _unsorted_runs(shapes[np.lexsort((west, south // 4096))])


def _unsorted_runs(shapes: Shapes) -> dict[str, Any]:
    x, y = np.rint(shapely.get_coordinates(shapes)).T
    return {"x": Changes(x), "y": Changes(y), "lengths": shapely.get_num_coordinates(shapes)}


def _mercator(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return WORLD_PIXELS * (0.5 + lon / 360), WORLD_PIXELS * (0.5 - north / (2 * np.pi))
