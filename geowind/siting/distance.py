"""True distances on the ground from sites to shapes. All coordinates are longitude and latitude."""

import numpy as np
import shapely
from pyproj import Geod
from scipy.spatial import KDTree

from geowind.plane import cartesian_m
from geowind.siting.frame import frames, surroundings
from geowind.siting.zones import polygons_of
from geowind.units import Floats, Shapes

PIECE_EDGES = 8
_ELLIPSOID = Geod(ellps="WGS84")


def distance_m(lon: Floats, lat: Floats, shapes: Shapes, reach_m: float) -> Floats:
    """The geodesic distance from each site to the nearest shape: 0 inside, infinite beyond `reach_m`.

    An STRtree finds the nearest point in a local projection; the way there is measured on the ellipsoid.
    """
    distances = np.full(lon.shape, np.inf)
    for frame, sites in frames(lon):
        window = shapely.box(*surroundings(lon[sites], lat[sites], reach_m))
        near = frame.project(_near(shapes, window))
        if near.size:
            points = frame.project(shapely.points(lon[sites], lat[sites]))
            pieces = _pieces(near)
            nearest = pieces[shapely.STRtree(pieces).nearest(points)]
            ends = shapely.get_coordinates(frame.unproject(shapely.shortest_line(points, nearest)))
            distances[sites] = _ELLIPSOID.inv(*ends[0::2].T, *ends[1::2].T)[2]
            distances[sites[shapely.STRtree(points).query(polygons_of(near), "intersects")[1]]] = 0
    return np.where(distances <= reach_m, distances, np.inf)


def depth_m(lon: Floats, lat: Floats, area: shapely.Geometry, reach_m: float) -> Floats:
    """How far each site lies inside an area: infinite beyond `reach_m`, and -1 outside."""
    if area.is_empty:
        return np.full(lon.shape, -1.0)
    to_edge_m = distance_m(lon, lat, shapely.get_rings(shapely.get_parts(area)), reach_m)
    return np.where(shapely.intersects_xy(area, lon, lat), to_edge_m, -1.0)


def neighbour_distance_m(lon: Floats, lat: Floats) -> Floats:
    """The distance from each site to the nearest other one; infinite for a lone site."""
    places = cartesian_m(lon, lat)
    return KDTree(places).query(places, k=[2])[0][:, 0]


def _pieces(shapes: Shapes) -> Shapes:
    """The shapes, with long outlines cut into short lines: a tree cannot look inside a shape."""
    long = (shapely.get_num_coordinates(shapes) > 2 * PIECE_EDGES) & (shapely.get_dimensions(shapes) > 0)
    parts = shapely.get_parts(shapely.get_parts(shapes[long]))
    kind = shapely.get_dimensions(parts)
    corners, line = shapely.get_coordinates(np.append(parts[kind == 1], shapely.get_rings(parts)), return_index=True)
    rank = np.arange(line.size) - np.searchsorted(line, line)
    last = np.searchsorted(line, line, side="right") - 1
    (starts,) = np.nonzero((rank % PIECE_EDGES == 0) & (np.arange(line.size) < last))
    runs = np.minimum(starts[:, None] + np.arange(PIECE_EDGES + 1), last[starts, None])
    return np.concatenate([shapes[~long], parts[kind == 0], shapely.linestrings(corners[runs])])


def _near(shapes: Shapes, window: shapely.Polygon) -> Shapes:
    """The shapes that may touch a window. Those of continental size are cut down, as no local frame holds them."""
    near = shapes[shapely.STRtree(shapes).query(window)]
    west, _, east, _ = shapely.bounds(near).T
    vast = east - west > 30
    near[vast] = shapely.segmentize(shapely.intersection(near[vast], window.buffer(0.1).envelope), 0.01)
    return near[~shapely.is_empty(near)]
