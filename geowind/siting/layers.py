"""Features by kind, with the area in which each kind is complete, and each site's distance to them."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geowind.notices import Notice
from geowind.runtime.batches import in_parallel
from geowind.runtime.cache import Arrays, cached
from geowind.runtime.fingerprint import digest
from geowind.runtime.progress import Progress
from geowind.siting import overlay
from geowind.siting.distance import Outlines, Places, depth_m
from geowind.siting.rules import WIND_AREA, Survey
from geowind.units import Floats, Shapes


class LayerPart(NamedTuple):
    """The features that one source adds to a kind."""

    source: str
    shapes: Shapes
    width_m: float | None
    """Of its centre lines, if that is stated."""
    noise_limit_db: Floats | float = np.nan
    """Of all its homes, or of each. NaN where none is stated."""

    @property
    def half_width_m(self) -> float:
        return (self.width_m or 0) / 2


@dataclass
class KindLayers:
    parts: list[LayerPart] = field(default_factory=list)
    coverage: shapely.Geometry = field(default_factory=shapely.Polygon)

    @cached_property
    def shapes(self) -> Shapes:
        return np.concatenate([part.shapes for part in self.parts])

    @property
    def noise_limit_db(self) -> Floats:
        """By shape."""
        return np.concatenate([np.broadcast_to(part.noise_limit_db, part.shapes.size) for part in self.parts])

    @cached_property
    def area(self) -> shapely.MultiPolygon:
        """Its polygons, merged."""
        return overlay.union(self.shapes)

    def signed_m(self, places: Places, reach_m: float) -> Floats:
        """The distance to the nearest edge; negative inside."""
        return np.min([lines.signed_m(places, reach_m + half_m) - half_m for half_m, lines in self._outlines], axis=0)

    @cached_property
    def made_of(self) -> list[object]:
        """What its distances follow from."""
        return [(half_m, digest(lines.fingerprint())) for half_m, lines in self._outlines]

    @cached_property
    def _outlines(self) -> list[tuple[float, Outlines]]:
        return [(part.half_width_m, Outlines(part.shapes)) for part in self.parts]

    @cached_property
    def bare_lines(self) -> bool:
        """Whether it has centre lines without a stated width."""
        return any((shapely.get_dimensions(part.shapes) == 1).any() for part in self.parts if part.width_m is None)


@dataclass
class StudyLayers:
    reach_m: float
    outline: tuple[Floats, Floats]
    """Longitudes and latitudes of the turbines and of the region's border."""
    kinds: dict[str, KindLayers] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def survey(lon: Floats, lat: Floats, layers: StudyLayers, progress: Progress) -> dict[str, Survey]:
    """Measure each site against each kind, once. Every rule is then a comparison."""
    places = Places(lon, lat)

    @cache
    def inside_m(area: bytes) -> Floats:  # most kinds share the region as their coverage
        return cached("depth", _depth, places, area, layers.reach_m)["m"]

    def measure(found: KindLayers) -> Floats:
        return cached("distance", _distance, places, found, layers.reach_m)["m"]

    distances_m = in_parallel(measure, list(layers.kinds.values()), "Distances", progress)
    return {
        kind: Survey(
            distance_m,
            covered_m=inside_m(overlay.as_area(found.coverage).wkb),
            inside_m=inside_m(found.area.wkb) if kind == WIND_AREA else None,
            bare_lines=found.bare_lines,
        )
        for (kind, found), distance_m in zip(layers.kinds.items(), distances_m, strict=True)
    }


def _depth(places: Places, area: bytes, reach_m: float) -> Arrays:
    return {"m": depth_m(places, shapely.from_wkb(area), reach_m)}


def _distance(places: Places, found: KindLayers, reach_m: float) -> Arrays:
    return {"m": np.maximum(found.signed_m(places, reach_m), 0)}
