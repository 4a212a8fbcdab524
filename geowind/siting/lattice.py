"""Evenly spaced sites over an area."""

import numpy as np
import shapely

from geowind.errors import InputError
from geowind.siting.frame import Frame
from geowind.units import Floats

MAX_SITES = 200_000


def lattice(area: shapely.Geometry, spacing_m: float) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of a square lattice within an area."""
    frame = Frame(round(area.centroid.x, 2))
    projected = frame.project(area)
    if (count := shapely.area(projected) / spacing_m**2) > MAX_SITES:
        raise InputError(f"a spacing of {spacing_m:g} m gives {count:,.0f} sites, more than {MAX_SITES:,}. Widen it.")
    west, south, east, north = np.round(shapely.bounds(projected) / spacing_m)
    x, y = np.meshgrid(np.arange(west, east + 1) * spacing_m, np.arange(north, south - 1, -1) * spacing_m)
    inside = shapely.contains_xy(projected, x, y)
    lon, lat = shapely.get_coordinates(frame.unproject(shapely.points(x[inside], y[inside]))).T
    return lon, lat
