"""Areas as exact polygons, in the metres of a local frame."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from geowind.siting import overlay
from geowind.siting.frame import Frame
from geowind.siting.layers import StudyLayers
from geowind.siting.zones import QUARTER_PIECES, Features, closed_by_one


class Polygons:
    cell_m: float | None = None

    def __init__(self, layers: StudyLayers, area: Geometry) -> None:
        self._layers = layers
        self._frame = Frame(round(area.centroid.x, 2))
        self._window = shapely.segmentize(shapely.box(*area.buffer(0.01).bounds), 0.01)
        self.whole: Geometry = overlay.repaired(self._frame.project(area))

    def of(self, shape: Geometry) -> Geometry:
        nearby = overlay.intersection(shape, self._window)
        return self.both(self.whole, overlay.repaired(self._frame.project(nearby)))

    def near(self, kind: str, distance_m: float) -> Geometry:
        return self._features[kind].zone(distance_m, self.whole)

    def deep_in(self, kind: str, depth_m: float) -> Geometry:
        return self.both(self.whole, shapely.buffer(self._features[kind].area, -depth_m, quad_segs=QUARTER_PIECES))

    def either(self, *areas: Geometry) -> Geometry:
        return overlay.union(areas)

    def both(self, first: Geometry, second: Geometry) -> Geometry:
        return overlay.intersection(first, second)

    def without(self, area: Geometry, other: Geometry) -> Geometry:
        return overlay.difference(area, other)

    def km2(self, area: Geometry) -> float:
        return float(area.area / 1e6)

    def alone_km2(self, zones: Mapping[str, Geometry]) -> dict[str, float]:
        return {kind: area_m2 / 1e6 for kind, area_m2 in closed_by_one(zones).items()}

    def shape(self, area: Geometry) -> shapely.MultiPolygon:
        return overlay.repaired(self._frame.unproject(area))

    @cached_property
    def _features(self) -> dict[str, Features]:
        return {
            kind: Features(
                self._frame.project(found.shapes),
                np.concatenate([np.full(part.shapes.size, part.half_width_m) for part in found.parts]),
            )
            for kind, found in self._layers.kinds.items()
        }
