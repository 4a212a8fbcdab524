"""Wind areas on the ground: their size as the law counts it, and the positions in them."""

from typing import NamedTuple

import numpy as np
import shapely

from geowind.law import LAW
from geowind.siting.frame import Frame
from geowind.siting.overlay import difference, intersection, polygons_of, repaired, union
from geowind.units import Floats, Ints, Shapes

ROTOR_IN_M: float = LAW["wind_areas"]["rotor_in_m"]
M2_PER_HA = 10_000
# A position on the edge lies this far inside, so that no rounding puts it outside.
_INSET_M = 1.0
# Areas that were drawn side by side may leave a sliver of this width between them.
_SLIVER_M = 0.05


class Hectares(NamedTuple):
    """By area. Land that several areas share counts for the first, except in `drawn`."""

    drawn: Floats
    rotor_out: Floats
    """Inside the region."""
    rotor_in: Floats
    """The same without a strip along the plan's edges (section 4(3) WindBG)."""


def hectares(shapes: Shapes, region: shapely.Geometry | None) -> Hectares:
    drawn = np.zeros(shapes.size)
    rotor_out = np.zeros(shapes.size)
    rotor_in = np.zeros(shapes.size)
    tree = shapely.STRtree(shapes)
    for number in np.flatnonzero(~shapely.is_empty(shapes)):
        frame = frame_of(shapes[number])
        near = np.sort(tree.query(shapes[number], "dwithin", 0.005))
        flat = np.array([repaired(shape) for shape in frame.project(shapes[near])], dtype=object)
        own = flat[near == number][0]
        drawn[number] = own.area
        counted = difference(own, union(flat[near < number]))
        if region is not None and not shapely.covers(region, shapes[number]):
            counted = intersection(counted, repaired(frame.project(region)))
        core = shapely.buffer(union(shapely.buffer(flat, _SLIVER_M)), -ROTOR_IN_M - _SLIVER_M)
        rotor_out[number] = counted.area
        rotor_in[number] = intersection(counted, core).area
    return Hectares(drawn / M2_PER_HA, rotor_out / M2_PER_HA, rotor_in / M2_PER_HA)


def area_ha(shape: shapely.Geometry) -> float:
    return float(shapely.area(frame_of(shape).project(shape)) / M2_PER_HA)


def frame_of(shape: shapely.Geometry) -> Frame:
    return Frame(round(shape.centroid.x, 1))


def positions_in(shape: shapely.Geometry, step_m: float, edges_m: list[float]) -> tuple[Floats, Floats]:
    """A lattice over an area, and points along its edge, where a small area has most of its room.

    `edges_m` are how far inside the edge a tower must stand, for each size of rotor.
    """
    frame = frame_of(shape)
    flat = repaired(frame.project(shape))
    west, south, east, north = shapely.bounds(flat) // step_m
    x, y = np.meshgrid(np.arange(west, east + 1) * step_m, np.arange(south, north + 1) * step_m)
    inside = shapely.contains_xy(shapely.buffer(flat, -_INSET_M), x, y)
    points = [shapely.points(x[inside], y[inside])]
    for ring in shapely.get_rings(polygons_of(shapely.buffer(flat, -(np.array(edges_m) + _INSET_M)))):
        points.append(shapely.line_interpolate_point(ring, np.arange(0, ring.length, step_m / 2)))
    lon, lat = shapely.get_coordinates(frame.unproject(np.concatenate(points))).T
    return lon, lat


def holding(shapes: Shapes, lon: Floats, lat: Floats) -> Ints:
    """The first area that holds each place, or -1."""
    place, area = shapely.STRtree(shapes).query(shapely.points(lon, lat), "intersects")
    found = np.full(len(lon), shapes.size)
    np.minimum.at(found, place, area)
    return np.where(found < shapes.size, found, -1)
