"""New turbines on land that needs no old one: the most that fit, and which of them pay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geowind.plane import cartesian_m, offsets_m, pairs_within
from geowind.strategy.layout.packing import EMPTY, Lists, Packing, Placements, axis_of, widest_rotor_m
from geowind.strategy.layout.subproblems import MARGIN
from geowind.turbine import TurbineType
from geowind.units import Bools, Floats, Ints, PerSite


@dataclass(frozen=True)
class Obstacles(PerSite):
    """Turbines from which new ones keep their spacing."""

    lon: Floats
    lat: Floats
    rotor_m: Floats
    direction_deg: Floats
    """Of the ellipse that each keeps free itself. NaN for an old turbine, which has only the new one's."""


@dataclass(frozen=True)
class Plot:
    """The positions of one area."""

    lon: Floats
    lat: Floats
    candidates: Sequence[TurbineType]
    direction_deg: float
    spacing_rotors: tuple[float, float]

    def conflicts(self, obstacles: Obstacles) -> tuple[Ints, Ints, Bools]:
        """Pairs of a position and an obstacle, and by (pair, candidate) whether the two would stand too close."""
        rotors_m = np.array([turbine.rotor_diameter_m for turbine in self.candidates], dtype=float)
        place_m = cartesian_m(self.lon, self.lat)
        towers_m = cartesian_m(obstacles.lon, obstacles.lat)
        reach_m = MARGIN * max(self.spacing_rotors) * obstacles.rotor_m.max(initial=rotors_m.max())
        at, other, _ = pairs_within(place_m, towers_m, reach_m)
        directions_deg, which = np.unique(
            np.nan_to_num(obstacles.direction_deg[other], nan=self.direction_deg), return_inverse=True
        )
        their_axes = np.reshape([self._axis(direction) for direction in directions_deg], (-1, 3))[which]
        apart_m = place_m[at] - towers_m[other]
        fits_m = np.minimum(
            widest_rotor_m(apart_m, self._axis(self.direction_deg), self.spacing_rotors),
            widest_rotor_m(apart_m, their_axes, self.spacing_rotors),
        )
        return at, other, fits_m[:, None] < MARGIN * np.maximum(rotors_m, obstacles.rotor_m[other, None])

    def clear_of(self, obstacles: Obstacles) -> Bools:
        """By (position, candidate)."""
        at, _, too_close = self.conflicts(obstacles)
        crowded = np.zeros((self.lon.size, len(self.candidates)), dtype=bool)
        np.logical_or.at(crowded, at, too_close)
        return ~crowded

    def fill(self, allowed: Bools) -> tuple[Ints, Ints]:
        """The positions and candidates of the most capacity that fits, from north to south."""
        at, candidate = np.nonzero(allowed)
        if not at.size:
            return at, candidate
        rotor_m = np.array([turbine.rotor_diameter_m for turbine in self.candidates], dtype=float)[candidate]
        rated_kw = np.array([turbine.rated_kw for turbine in self.candidates], dtype=float)[candidate]
        axes = np.tile(self._axis(self.direction_deg), (at.size, 1))
        placements = Placements(
            cartesian_m(self.lon[at], self.lat[at]), axes, rotor_m, rated_kw, np.empty((at.size, 0))
        )
        # A square whose diagonal is the least spacing holds one turbine at most.
        cell_m = min(self.spacing_rotors) * rotor_m.min() / np.sqrt(2)
        cells = np.column_stack(offsets_m(self.lon[at], self.lat[at], self.lon[0], self.lat[0])) // cell_m
        slot = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
        order = np.argsort(slot, kind="stable")
        slots = int(slot.max()) + 1
        spacing = MARGIN * self.spacing_rotors[0], MARGIN * self.spacing_rotors[1]
        choices = Lists.of_pairs(slot[order], order, slots)
        packing = Packing.of(placements, choices, np.zeros(slots, dtype=int), np.empty((1, 0)), spacing)
        held, _ = packing.solve(np.ones(at.size, dtype=bool))
        chosen = held[held != EMPTY]
        chosen = chosen[np.argsort(-self.lat[at[chosen]], kind="stable")]
        return at[chosen], candidate[chosen]

    def _axis(self, direction_deg: float) -> Floats:
        return axis_of(float(self.lon[0]), float(self.lat[0]), direction_deg)


def paying_part(count: int, values_eur: Callable[[Bools], Floats]) -> Bools:
    """Which of some turbines to build for the greatest value.

    `values_eur` gives each turbine's value if those that are marked stand. The least valuable one is taken away again
    and again, which frees the others of its wake, and the best of these ever smaller layouts wins. None may win too.
    """
    standing = np.ones(count, dtype=bool)
    best = ~standing
    best_eur = 0.0
    while standing.any():
        each_eur = np.where(standing, values_eur(standing), np.inf)
        if (total_eur := each_eur[standing].sum()) > best_eur:
            best = standing.copy()
            best_eur = total_eur
        standing[each_eur.argmin()] = False
    return best
