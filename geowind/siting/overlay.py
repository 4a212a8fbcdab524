"""Union, intersection and difference of areas, however their edges meet. Each result is a MultiPolygon.

GEOS fails in two ways where edges coincide. A cut leaves stray lines and points, or an empty collection, on which the
next cut fails; so only polygons go in and come out. And a projection's rounding makes touching rings cross; so a cut
that fails is tried again on repaired shapes, and at last on a fine grid, where it cannot fail (snap rounding).
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon

from geowind.units import Shapes

# The grid keeps so many digits of the largest coordinate: a tenth of a millimetre or less, in metres or in degrees.
_GRID_DIGITS = 11

Geometries: TypeAlias = Geometry | Sequence[Geometry] | Shapes


def union(shapes: Geometries) -> MultiPolygon:
    """All that any of the shapes covers. They need not be valid.

    >>> union([shapely.box(0, 0, 2, 1), shapely.box(1, 0, 3, 1), shapely.Point(9, 9)]).area
    3.0
    """
    return _overlay(lambda *parts, **grid: shapely.union_all(parts, **grid), _valid(polygons_of(shapes)))


def intersection(first: Geometry, second: Geometry) -> MultiPolygon:
    return _overlay(shapely.intersection, [_operand(first), _operand(second)])


def difference(area: Geometry, other: Geometry) -> MultiPolygon:
    return _overlay(shapely.difference, [_operand(area), _operand(other)])


def repaired(shape: Geometry) -> MultiPolygon:
    """The area of a shape that may be invalid, as one may be after a change of projection."""
    return as_area(shape) if _is_area(shape) and shape.is_valid else union(shape)


def polygons_of(shapes: Geometries) -> Shapes:
    """The polygons in geometries, without the stray lines and points that cutting leaves."""
    parts = shapely.get_parts(shapes)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def as_area(shape: Geometry) -> MultiPolygon:
    return shape if isinstance(shape, MultiPolygon) else MultiPolygon(list(polygons_of(shape)))


def _overlay(operation: Callable[..., Geometry], areas: Sequence[Geometry] | Shapes) -> MultiPolygon:
    try:
        return as_area(operation(*areas))
    except shapely.errors.GEOSException:
        areas = _valid(np.array(areas, dtype=object))
    try:
        return as_area(operation(*areas))
    except shapely.errors.GEOSException:
        largest = np.abs(shapely.get_coordinates(areas)).max(initial=1)
        grid_size = 10.0 ** (np.ceil(np.log10(largest)) - _GRID_DIGITS)
        return as_area(operation(*shapely.set_precision(areas, grid_size), grid_size=grid_size))


def _valid(areas: Shapes) -> Shapes:
    broken = ~shapely.is_valid(areas)
    areas = areas.copy()
    areas[broken] = shapely.make_valid(areas[broken], method="structure", keep_collapsed=False)
    return areas


def _operand(shape: Geometry) -> Geometry:
    """The polygons of a collection may overlap, which those of an area must not."""
    return shape if _is_area(shape) else union(shape)


def _is_area(shape: Geometry) -> bool:
    return isinstance(shape, shapely.Polygon | MultiPolygon)
