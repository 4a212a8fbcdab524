"""A farm's choices, one for each type and start, as problems for the search."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geowind.siting.noise import intensity_of
from geowind.strategy.layout.annealing import Problem
from geowind.strategy.layout.geometry import Eligibility, Farm, FleetGeometry, StandingTurbines
from geowind.strategy.layout.limits import Budget, Proposal
from geowind.strategy.layout.night_cost import SILENCE, NightNoise
from geowind.strategy.layout.option_values import OptionValues
from geowind.strategy.layout.permitting import Soundscape
from geowind.strategy.layout.wake_law import wake_share
from geowind.units import Bools, Floats, Ints
from geowind.wind.wakes import Rotors

# Covers the bending of a farm's flat frame, so that spacing and radius hold on the ellipsoid.
MARGIN = 1.003


class Subproblem(NamedTuple):
    problem: Problem
    candidate: int
    start: int
    places: Ints
    """Which of the farm's positions the problem is about."""
    ranked: Ints
    """Those of the problem's positions that could pay, the most promising first."""
    ranked_places: Ints

    def usable(self, allowed: Bools) -> Ints:
        return self.ranked.compress(
            allowed[:, self.candidate, min(self.start, allowed.shape[2] - 1)].take(self.ranked_places)
        )


class Relations(NamedTuple):
    """By (position, turbine)."""

    apart_m: Floats
    crowds: Bools
    suffers: Floats
    inflicts: Floats

    def harms(self, stands: Bools, energy_eur: Floats) -> Floats:
        """By position: the share of energy lost, the euros that others lose, and how many stand too close."""
        standing = stands.astype(float)
        return np.array([self.suffers @ standing, self.inflicts @ (energy_eur * standing), self.crowds @ standing])


class FarmNoise:
    """The noise of one type on a farm's positions, for the search. It hears other farms as if none were repowered."""

    def __init__(
        self, geometry: FleetGeometry, option_values: OptionValues, farm: Farm, candidate: int, lon: Floats, lat: Floats
    ) -> None:
        acoustics = geometry.acoustics
        self._noise = SILENCE
        if acoustics is None or farm.name not in acoustics.farms:
            return
        around = acoustics.farms[farm.name]
        homes = acoustics.homes.take(around.watched)
        new = acoustics.new_emitters(lon, lat, candidate, 0.0).intensities(homes.lon, homes.lat)
        heard = Soundscape(acoustics, option_values.stands_until).around(farm.name)
        assert heard is not None
        others = heard.take(~np.isin(heard.row, farm.rows))
        limit = intensity_of(homes.limit_db)
        self._others = others.emitters.intensities(homes.lon, homes.lat) / limit
        self._others_until = others.until
        self._noise = SILENCE._replace(
            new=new / limit,
            old=acoustics.standing.take(farm.rows).intensities(homes.lon, homes.lat) / limit,
            irrelevant=float(intensity_of(-acoustics.irrelevance_db)),
            mode_loss=np.ascontiguousarray(around.mode_loss[candidate]),
        )

    def at(self, start: int, stands: Bools, replaceable: Bools) -> NightNoise:
        noise = self._noise
        if noise is SILENCE:
            return noise
        return noise._replace(
            old=noise.old * stands[:, None],
            others=self._others[self._others_until > start].sum(axis=0),
            just_gone=noise.old[replaceable & ~stands].sum(axis=0),
        )


class Subproblems:
    """All that concerns one type on one farm. It is worked out once, however many sets of rules are tried."""

    def __init__(
        self,
        geometry: FleetGeometry,
        option_values: OptionValues,
        farm: Farm,
        candidate: int,
        starts: Sequence[int],
        eligibility: Eligibility,
    ) -> None:
        """Only positions are kept that are within reach, allowed at some time, and pay at one of the `starts`."""
        self._geometry = geometry
        self._option_values = option_values
        self._farm = farm
        self._candidate = candidate
        new = option_values.candidates[candidate]
        self._type = new.type
        positions = geometry.positions
        quality = new.site_quality[positions.home[farm.positions]] * positions.energy_ratio[farm.positions, candidate]
        pays = np.array(option_values.of_new(candidate, starts, farm.rows[0], quality)) > 0
        self.starts = [start for start, where in zip(starts, pays, strict=True) if where.any()]
        (places,) = np.nonzero(pays.any(axis=0) & eligibility.allowed[:, :, candidate].any(axis=(0, 2)))
        along_m, across_m = geometry.turned(
            farm, *(axis[farm.positions[places]] for axis in (positions.lon, positions.lat))
        )
        old = geometry.rotors.take(farm.rows)
        nearest_m, _ = KDTree(np.column_stack(geometry.turned(farm, old.lon, old.lat))).query(
            np.column_stack([along_m, across_m])
        )
        within = nearest_m <= geometry.radius_m[eligibility.in_wind_area[places].astype(int), candidate]
        self._places = places[within]
        self._along_m = along_m[within]
        self._across_m = across_m[within]
        self._quality = quality[self._places]
        if not self._places.size:
            self.starts = []
            return
        at = farm.positions[self._places]
        self._own, self._near = (self._relations(geometry.rotors.take(rows)) for rows in (farm.rows, farm.near))
        radius_m = geometry.radius_m[eligibility.in_wind_area[self._places].astype(int), candidate, None]
        self._reaches = MARGIN * self._own.apart_m <= radius_m
        lon = geometry.positions.lon[at]
        lat = geometry.positions.lat[at]
        proposal = Proposal(farm.name, self._type, lon, lat, option_values.old.rated_kw[farm.rows])
        budgets = [limit.budget(proposal) for limit in geometry.limits]
        self._budget = Budget.joined([budget for budget in budgets if budget], at.size, farm.rows.size)
        self._noise = FarmNoise(geometry, option_values, farm, candidate, lon, lat)
        self._alone: dict[int, tuple[Problem, Floats]] = {}

    def among(self, neighbours: StandingTurbines) -> Callable[[int], Subproblem]:
        """The problem of each start, made when it is first asked for.

        `neighbours` are the farm's near old turbines, and after them what their farms build.
        """
        count = self._farm.near.size
        parts = [(self._near, neighbours.take(slice(count)))]
        if neighbours.until.size > count:
            built = neighbours.take(slice(count, None))
            parts.append((self._relations(built.rotors), built))

        @cache
        def at(start: int) -> Subproblem:
            problem, toll_eur = self._without_neighbours(start)
            harms = [relations.harms(others.until > start, others.energy_eur[:, start]) for relations, others in parts]
            suffered, inflicted_eur, crowding = np.sum(harms, axis=0)
            # Whole euros, so that the last bit of a sum cannot reorder equal positions.
            value = np.rint(problem.value - problem.wake_eur * suffered - inflicted_eur)
            (paying,) = np.nonzero((value > 0) & (crowding == 0) & np.isfinite(toll_eur))
            ranked = paying[np.argsort(np.rint(toll_eur - value)[paying], kind="stable")]
            return Subproblem(
                problem._replace(value=value), self._candidate, start, self._places, ranked, self._places[ranked]
            )

        return at

    def _without_neighbours(self, start: int) -> tuple[Problem, Floats]:
        """Also what each position costs in the farm's own turbines that are in its way."""
        if start not in self._alone:
            (value,) = self._option_values.of_new(self._candidate, [start], self._farm.rows[0], self._quality)
            problem = self._problem(self._option_values, start, value)
            toll_eur = np.where(problem.parents.any(axis=1), problem.blockers @ problem.removal, np.inf)
            self._alone[start] = problem, toll_eur
        return self._alone[start]

    def _problem(self, option_values: OptionValues, start: int, value: Floats) -> Problem:
        farm = self._farm
        own = self._own
        rotor_m = float(self._type.rotor_diameter_m)
        _, removal, replaceable = option_values.making_way(farm.rows, start)
        stands = option_values.stands_until[farm.rows] > start
        wake_eur = option_values.wake_eur(self._candidate, start, farm.rows)
        return Problem(
            self._along_m,
            self._across_m,
            value,
            parents=self._reaches & replaceable,
            blockers=own.crowds & stands,
            wake_cost_eur=(own.suffers * wake_eur + own.inflicts * option_values.energy_eur[farm.rows, start]) * stands,
            removal=removal,
            budget=self._budget._replace(old=self._budget.old * stands[:, None]),
            long_m=MARGIN * self._geometry.spacing_rotors[0] * rotor_m,
            wide_m=MARGIN * self._geometry.spacing_rotors[1] * rotor_m,
            rotor_m=rotor_m,
            wake_eur=wake_eur,
            law=farm.wake_laws[self._candidate + 1],
            noise=self._noise.at(start, stands, replaceable),
        )

    def _relations(self, others: Rotors) -> Relations:
        farm = self._farm
        rotor_m = float(self._type.rotor_diameter_m)
        theirs_m = others.diameter_m.astype("float32")
        their_along_m, their_across_m = self._geometry.turned(farm, others.lon, others.lat)
        along, across = (
            np.subtract(own[:, None], theirs, dtype=np.float32)  # exact to a millimetre, and twice as fast
            for own, theirs in ((self._along_m, their_along_m), (self._across_m, their_across_m))
        )
        long, wide = self._geometry.spacing_rotors
        return Relations(
            np.sqrt(along**2 + across**2),
            (along / long) ** 2 + (across / wide) ** 2 < (MARGIN * np.maximum(theirs_m, rotor_m)) ** 2,
            wake_share(along, across, theirs_m, rotor_m, farm.wake_laws[self._candidate + 1]).astype(float),
            wake_share(along, across, rotor_m, theirs_m, farm.wake_laws[0]).astype(float),
        )
