"""Distances that are stated for old turbines, and what follows from them for the ground nearby.

A turbine that is ``s`` metres from the nearest feature says of a position ``d`` metres away that it is at least
``s - d`` and at most ``s + d`` metres from one (the triangle inequality).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from geowind.plane import cartesian_m
from geowind.siting.farms import members
from geowind.siting.rules import Survey
from geowind.units import Bools, Floats, Ints

FAR_M = 3000.0
"""A distance of `inf` stands for at least so much."""
NEARBY_M = 5000.0
"""Old turbines that are farther apart say nothing of each other's surroundings."""
TOLERANCE_M = 50.0
"""An assumption: two sources that differ by less mean the same feature."""
_NOT_COVERED = -1.0


@dataclass
class StatedDistances:
    """Of one kind. The study's turbines come first, in their order, and then those outside its region."""

    lon: Floats
    lat: Floats
    distance_m: Floats
    """NaN where it is unknown."""

    def contradicted(self) -> Bools:
        """Whether a turbine's distance is longer than that of a neighbour leaves possible."""
        return np.asarray(self._least_m > self._consistent_m + TOLERANCE_M)

    def missed_by(self, layer: Survey) -> Bools:
        """For the study's turbines: whether a feature is stated where the layer claims that there is none."""
        clear_m = np.minimum(layer.distance_m, layer.covered_m)
        return np.asarray(self.distance_m[: clear_m.size] + TOLERANCE_M < clear_m)

    def on_spots(self, count: int, layer: Survey | None) -> Survey:
        """For the study's `count` turbines. Each has its own cell alone, or the layer's distance if that is shorter."""
        stated_m = self.distance_m[:count]
        known = layer or _unknown(count)
        return replace(
            known,
            distance_m=np.fmin(known.distance_m, stated_m),
            covered_m=np.fmax(known.covered_m, self._least_m[:count]),
            bounded=None if layer else np.isnan(stated_m),
        )

    def around(self, lon: Floats, lat: Floats, home: Ints, layer: Survey | None, missed: Bools | None) -> Survey:
        """For positions near their `home` turbines. A layer is not complete where a `missed` feature may lie."""
        places = cartesian_m(lon, lat)
        known = layer or _unknown(lon.size)
        at_most_m = self._least_sum_m(self.distance_m, places, home)
        at_least_m = -self._least_sum_m(-self._consistent_m, places, home)
        covered_m = known.covered_m
        if missed is not None:
            missed_m = np.where(missed, self.distance_m[: missed.size], np.nan)
            covered_m = np.minimum(covered_m, self._least_sum_m(-missed_m, places, home))
        inferred = (at_least_m > covered_m) | (at_most_m < known.distance_m)
        return replace(
            known,
            distance_m=np.minimum(known.distance_m, at_most_m),
            covered_m=np.maximum(covered_m, at_least_m),
            bounded=inferred | (layer is None),
        )

    @cached_property
    def _places(self) -> Floats:
        return cartesian_m(self.lon, self.lat)

    @cached_property
    def _least_m(self) -> Floats:
        return np.where(np.isinf(self.distance_m), FAR_M, self.distance_m)

    @cached_property
    def _consistent_m(self) -> Floats:
        """Where two turbines contradict each other, the shorter distance is believed."""
        at_most_m = self._least_sum_m(self.distance_m, self._places, np.arange(self.lon.size))
        return np.minimum(self._least_m, at_most_m)

    def _least_sum_m(self, metres: Floats, places: Floats, home: Ints) -> Floats:
        """For each place, the least of ``metres + offset`` over the turbines near its home; `inf` without any."""
        least_m = np.full(home.size, np.inf)
        (given,) = np.nonzero(np.isfinite(metres))
        if not given.size or not home.size:
            return least_m
        tree = KDTree(self._places[given])
        for rows in members(home):
            near = given[tree.query_ball_point(self._places[home[rows[0]]], NEARBY_M)]
            if near.size:
                least_m[rows] = (cdist(self._places[near], places[rows]) + metres[near, None]).min(axis=0)
        return least_m


def _unknown(count: int) -> Survey:
    return Survey(np.full(count, np.inf), np.full(count, _NOT_COVERED))
