"""Exclusion zones as polygons. They are for drawing; no verdict depends on them."""

import numpy as np
import shapely

from geowind.siting.frame import Frame
from geowind.units import Floats, Shapes


def exclusion_zone(shapes: Shapes, distance_m: Floats, window: shapely.Geometry) -> shapely.Geometry:
    """The land within each shape's distance of it, cut to a window. All coordinates are longitude and latitude."""
    frame = Frame(round(window.centroid.x, 2))
    inside = frame.project(shapely.segmentize(window, 0.01))
    projected = frame.project(shapes)
    near = shapely.dwithin(projected, shapely.envelope(inside), distance_m)
    slack_m = np.minimum(distance_m[near] / 50, 5.0)
    buffers = shapely.buffer(shapely.simplify(projected[near], slack_m), distance_m[near], quad_segs=8)
    zone = shapely.intersection(shapely.union_all(shapely.make_valid(buffers)), inside)
    return frame.unproject(shapely.multipolygons(polygons_of(zone)))


def polygons_of(shape: shapely.Geometry) -> Shapes:
    """The polygons in a geometry, without the stray lines and points that cutting leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
