"""Areas on a lattice, for layers too large to buffer. An area is how deep each node lies in it; negative outside.

A node's distances are exact, so counting nodes measures any zone without bias, however narrow. Outlines are coarse.
"""

from collections.abc import Mapping
from functools import cached_property, reduce

import contourpy
import numpy as np
import shapely

from geowind.plane import offsets_m
from geowind.runtime.batches import in_parallel
from geowind.runtime.cache import Arrays, cached
from geowind.runtime.progress import Progress
from geowind.siting.distance import Outlines, Places
from geowind.siting.layers import KindLayers, StudyLayers
from geowind.units import Floats

NODES = 1_500_000
FINEST_M = 10.0
_DEGREE_M = 111_200.0


class Lattice:
    def __init__(
        self, layers: StudyLayers, area: shapely.Geometry, progress: Progress, nodes: int | None = None
    ) -> None:
        self._layers = layers
        self._progress = progress
        squeeze = np.cos(np.radians(area.centroid.y))
        cell_m = max(float(f"{_DEGREE_M * np.sqrt(area.area * squeeze / (nodes or NODES)):.2g}"), FINEST_M)
        self.cell_m: float | None = cell_m
        (west, south, east, north) = area.bounds
        step = cell_m / _DEGREE_M
        self._lon, self._lat = (
            np.arange(low - 2.5 * pace, high + 3 * pace, pace)
            for low, high, pace in ((west, east, step / squeeze), (south, north, step))
        )
        # Outlines need the nodes just outside, too.
        self._blur_m = 2 * cell_m
        grid = Places(*(axis.ravel() for axis in np.meshgrid(self._lon, self._lat)))
        depth_m = -Outlines(np.array([area])).signed_m(grid, self._blur_m)
        (self._nodes,) = np.nonzero(depth_m > -np.inf)
        self._places = Places(grid.lon[self._nodes], grid.lat[self._nodes])
        self.whole = self._cut(depth_m[self._nodes])
        sides_m = offsets_m(np.asarray(step / squeeze), self._places.lat + step / 2, 0.0, self._places.lat - step / 2)
        self._cell_km2 = np.prod(sides_m, axis=0) / 1e6

    def of(self, shape: shapely.Geometry) -> Floats:
        return self._within(-Outlines(np.array([shape])).signed_m(self._places, self._blur_m))

    def near(self, kind: str, distance_m: float) -> Floats:
        return self._within(np.float32(distance_m) - self._signed_m[kind])

    def deep_in(self, kind: str, depth_m: float) -> Floats:
        merged = Outlines(np.array([self._layers.kinds[kind].area]))
        return self._within(-merged.signed_m(self._places, depth_m + self._blur_m) - depth_m)

    def either(self, *areas: Floats) -> Floats:
        return reduce(np.maximum, areas, np.full_like(self.whole, -self._blur_m))

    def both(self, first: Floats, second: Floats) -> Floats:
        return np.minimum(first, second)

    def without(self, area: Floats, other: Floats) -> Floats:
        # Along the border, `other` is only as deep as `whole`, which says nothing of its own edge.
        return np.minimum(area, np.where(other >= self.whole, -self._blur_m, -other))

    def km2(self, area: Floats) -> float:
        return float(self._cell_km2.sum(where=area > 0))

    def alone_km2(self, zones: Mapping[str, Floats]) -> dict[str, float]:
        once = sum((zone > 0).astype(np.int16) for zone in zones.values()) == 1
        return {kind: self.km2(zone * once) for kind, zone in zones.items()}

    def shape(self, area: Floats) -> shapely.MultiPolygon:
        grid = np.full((self._lat.size, self._lon.size), -self._blur_m)
        grid.flat[self._nodes] = np.where(np.abs(area) < 0.01, -0.01, area)  # a node on the line would pinch the ring
        tracer = contourpy.contour_generator(self._lon, self._lat, grid, fill_type="ChunkCombinedOffsetOffset")
        (vertices,), (rings,), (polygons,) = tracer.filled(0, np.inf)  # type: ignore[misc]
        if vertices is None:
            return shapely.MultiPolygon()
        offsets = tuple(np.asarray(part, dtype=np.int64) for part in (rings, polygons, [0, len(polygons) - 1]))  # type: ignore[arg-type]
        return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, vertices, offsets)[0]

    def _within(self, depth_m: Floats) -> Floats:
        return np.minimum(self._cut(depth_m), self.whole)

    def _cut(self, depth_m: Floats) -> Floats:
        return np.clip(depth_m, -self._blur_m, self._blur_m).astype(np.float32)

    @cached_property
    def _signed_m(self) -> dict[str, Floats]:
        def measure(found: KindLayers) -> Floats:
            return cached("land", _signed_distance, self._places, found, self._layers.reach_m)["m"]

        kinds = self._layers.kinds
        return dict(zip(kinds, in_parallel(measure, list(kinds.values()), "Land", self._progress), strict=True))


def _signed_distance(places: Places, found: KindLayers, reach_m: float) -> Arrays:
    return {"m": found.signed_m(places, reach_m).astype(np.float32)}
