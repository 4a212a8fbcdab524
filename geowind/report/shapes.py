"""Shapes for drawing only: in whole Web Mercator pixels, and no more detailed than a page can carry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from geowind.report.packing import Changes
from geowind.siting.zones import polygons_of
from geowind.units import Floats, Ints, Shapes

# The world's width at zoom 16, where a pixel is 1.5 m in Germany.
WORLD_PIXELS = 2**24
MOST_CORNERS = 350_000


def pixels(lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
    x, y = np.rint(_mercator(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))).astype(int)
    return x, y


def points(lon: Floats, lat: Floats) -> dict[str, Changes]:
    return dict(zip("xy", map(Changes, pixels(lon, lat)), strict=True))


def drawings(layers: Sequence[Shapes]) -> list[dict[str, Any]]:
    """Each layer's `areas`, `lines` and `dots`. The layers share `MOST_CORNERS`; small ones keep all of theirs."""
    corners, left, drawn = [shapely.get_num_coordinates(layer).sum() for layer in layers], MOST_CORNERS, {}
    for done, number in enumerate(np.argsort(corners, kind="stable")):
        parts = _simplified(layers[number], left // (len(layers) - done))
        left -= shapely.get_num_coordinates(parts).sum()
        dimension = shapely.get_dimensions(parts)
        # Holes wind against their shells, so that a canvas can fill any number of rings at once.
        rings = shapely.get_rings(shapely.orient_polygons(polygons_of(parts)))
        drawn[number] = {
            "areas": _runs(rings),
            "lines": _runs(parts[dimension == 1]),
            "dots": _runs(parts[dimension == 0]),
        }
    return [drawn[number] for number in range(len(layers))]


def _simplified(shapes: Shapes, most_corners: int) -> Shapes:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    parts = shapely.transform(parts[~shapely.is_empty(parts)], _mercator, interleaved=False)
    west, south, east, north = shapely.bounds(parts).T
    size, dimension = np.maximum(east - west, north - south), shapely.get_dimensions(parts)
    parts, tolerance = parts[np.argsort(-np.where(dimension, size, np.inf), kind="stable")], 1.0
    dots, others = np.split(parts, [(dimension == 0).sum()])
    dots, others = dots[:: dots.size // max(most_corners // 2, 1) + 1], others[: most_corners // 6]
    while True:
        others = shapely.simplify(others, tolerance, preserve_topology=False)
        others = others[~shapely.is_empty(others)]
        if dots.size + shapely.get_num_coordinates(others).sum() <= most_corners:
            return shapely.get_parts(np.append(dots, others))
        tolerance *= 2


def _runs(shapes: Shapes) -> dict[str, Any]:
    """Sorted in bands from west to east, so that each shape starts near the end of the last."""
    west, south, _, _ = shapely.bounds(shapes).T
    shapes = shapes[np.lexsort((west, south // 4096))]
    x, y = np.rint(shapely.get_coordinates(shapes)).T
    return {"x": Changes(x), "y": Changes(y), "lengths": shapely.get_num_coordinates(shapes)}


def _mercator(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return WORLD_PIXELS * (0.5 + lon / 360), WORLD_PIXELS * (0.5 - north / (2 * np.pi))
