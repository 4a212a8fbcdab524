"""Exclusion zones and available land as polygons, in the metres of a local frame. No verdict on a site uses them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely

from geowind.siting import overlay
from geowind.units import Floats, Shapes

# An arc of this many pieces per quarter falls short of a circle's area by 0.04 %.
QUARTER_PIECES = 32
WIDE_M = 600
STRETCH = 24


@dataclass(eq=False)
class Features:
    """Projected shapes of one kind, each with half its width."""

    shapes: Shapes
    half_width_m: Floats

    def zone(self, distance_m: float, window: shapely.Geometry) -> shapely.Geometry:
        """The land of a window within a distance of any feature, including those that lie outside the window."""
        reach_m = distance_m + self.half_width_m
        near = self._tree.query(window, "dwithin", reach_m.max(initial=0))
        # Vertices within a thousandth of the distance cost much time, and move the outline by less than that.
        shapes = shapely.simplify(self.shapes[near], reach_m[near] / 1000)
        buffers = [_buffer(shape, metres) for shape, metres in zip(shapes, reach_m[near], strict=True)]
        return overlay.intersection(overlay.union(buffers), window)

    @cached_property
    def area(self) -> shapely.Geometry:
        return overlay.union(self.shapes)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)


def _buffer(shape: shapely.Geometry, metres: float) -> shapely.Geometry:
    """A long, jagged outline is buffered far faster in short stretches."""
    if not isinstance(shape, shapely.Polygon) or metres < WIDE_M or shapely.get_num_coordinates(shape) < 4 * STRETCH:
        return shapely.buffer(shape, metres, quad_segs=QUARTER_PIECES)
    rings = map(shapely.get_coordinates, shapely.get_rings(shape))
    stretches = [
        shapely.LineString(ring[at : at + STRETCH + 1]) for ring in rings for at in range(0, len(ring) - 1, STRETCH)
    ]
    return overlay.union([shape, *shapely.buffer(stretches, metres, quad_segs=QUARTER_PIECES)])


def closed_by_one(zones: Mapping[str, shapely.Geometry]) -> dict[str, float]:
    """The area that each zone alone closes: what would be freed if its rule were dropped."""
    shapes: Sequence[shapely.Geometry] = list(zones.values())
    before = [shapely.MultiPolygon()]
    after = [shapely.MultiPolygon()]
    for first, last in zip(shapes[:-1], shapes[:0:-1], strict=True):
        before.append(overlay.union([before[-1], first]))
        after.append(overlay.union([after[-1], last]))
    return {
        kind: float(overlay.difference(overlay.difference(zone, before[at]), after[-1 - at]).area)
        for at, (kind, zone) in enumerate(zones.items())
    }
