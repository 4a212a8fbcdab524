"""Planning farm after farm, each among what its neighbours keep and build.

A farm is repowered in one year with one type. Its gain is the new turbines' value, less what the old ones that make
way give up, less the wakes that it casts on all that stay.
"""

import os
import zlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from geowind.strategy.farm.ground import Farm, Ground
from geowind.strategy.farm.search import Layout, Problem, solve, wake_share
from geowind.strategy.farm.worth import Worth
from geowind.strategy.new_turbines import NewTurbines, value_of_building
from geowind.strategy.old_turbines import NO_LIMIT, value_of_running
from geowind.units import Bools, Floats, Ints, PerSite
from geowind.wind.wakes import Rotors, exposure_of, rotors_of, wake_loss

# Moves per position: to rank all types and years, and to settle the best few.
QUICK, THOROUGH, FINALISTS = 8, 60, 3
# Covers the bending of a farm's flat frame, so that spacing and radius hold on the ellipsoid.
MARGIN = 1.003


@dataclass(frozen=True)
class Permits:
    """What the rules say of each position."""

    allowed: Bools
    """By (position, candidate, start)."""
    in_wind_area: Bools


@dataclass(frozen=True)
class Bodies(PerSite):
    """Turbines that stand, or will, with what the wakes of others cost them."""

    rotors: Rotors
    until: Ints
    energy_eur: Floats
    """By start: the value lost per share of energy."""
    home: Ints
    variant: Ints
    """Where to find each one's exposure to wakes."""


@dataclass(frozen=True)
class Repowering:
    farm: Farm
    candidate: int
    start: int
    positions: Ints
    parents: Ints
    """For each new turbine, the old one for which it stands."""
    going: Ints
    stops: Ints
    new_eur: Floats
    gain_eur: Floats
    """Both by draw."""
    built: Bodies


class Trial(NamedTuple):
    problem: Problem
    candidate: int
    start: int
    positions: Ints
    """Those that the problem is about."""


Hints = Mapping[str, tuple[int, int]]
"""The candidate and start of some farms."""


class Planner:
    def __init__(self, ground: Ground, permits: Permits, worth: Worth, seed: int) -> None:
        self._ground, self._permits, self._worth, self._seed = ground, permits, worth, seed
        everyone, own = ground.rotors.lon.size, worth.stop.size
        self._old = Bodies(
            ground.rotors,
            until=np.append(worth.stands_until, np.full(everyone - own, NO_LIMIT)),
            energy_eur=np.pad(worth.energy_eur, ((0, everyone - own), (0, 0))),
            home=np.minimum(np.arange(everyone), own - 1),
            variant=np.zeros(everyone, dtype=int),
        )
        self._built: dict[int, Bodies] = {}

    def plan(
        self, hints: Hints | None = None, progress: Callable[[str, float], None] = lambda *_: None
    ) -> list[Repowering]:
        """With `hints`, a farm tries its hinted type alone, at its hinted and its earliest start, and briefly."""
        repowerings = []
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for done, farm in enumerate(self._ground.farms, 1):
                best = max(
                    self._finalists(farm, hints, pool),
                    key=lambda found: self._worth.score(found.gain_eur),
                    default=None,
                )
                if best and self._worth.score(best.gain_eur) > 0:
                    self._old.until[best.going] = best.stops
                    self._built |= {
                        int(parent): best.built.take([number]) for number, parent in enumerate(best.parents)
                    }
                    repowerings.append(best)
                progress("Farms", done / len(self._ground.farms))
        return repowerings

    def _finalists(self, farm: Farm, hints: Hints | None, pool: Executor) -> Iterator[Repowering]:
        around, seed = self._around(farm), zlib.crc32(f"{self._seed} {farm.name}".encode())

        def searched(trial: Trial, effort: int) -> tuple[Layout, Trial]:
            return solve(trial.problem, moves_for(trial.problem, effort), seed), trial

        quick = sorted(
            pool.map(searched, self._trials(farm, around, hints), repeat(QUICK)), key=lambda found: -found[0].value
        )
        quick = quick[: FINALISTS if hints is None else 1]
        thorough = pool.map(searched, [trial for _, trial in quick], repeat(THOROUGH)) if hints is None else quick
        for (first, trial), (second, _) in zip(quick, thorough, strict=True):
            if (layout := max(second, first, key=lambda found: found.value)).value > 0:
                yield self._settle(farm, around, trial, layout)

    def _trials(self, farm: Farm, around: Bodies, hints: Hints | None) -> Iterator[Trial]:
        """One for each type and start that could pay."""
        ground, worth, own = self._ground, self._worth, slice(farm.rows.size)
        for candidate, new in enumerate(worth.candidates):
            wanted = list(range(worth.lead, worth.horizon + 1))
            if hints is not None:
                hinted, start = hints.get(farm.name, (candidate, worth.lead))
                wanted = [s for s in wanted if s in (worth.lead, start) and candidate == hinted]
            places = farm.positions[self._permits.allowed[farm.positions, candidate].any(axis=1)]
            quality = new.site_quality[ground.positions.home[places]] * ground.positions.wind[places, candidate]
            values = {start: worth.of_new(candidate, start, farm.rows[0], quality) for start in wanted if places.size}
            if not (values := {start: value for start, value in values.items() if value.max() > 0}):
                continue
            along_m, across_m, reaches, crowds, suffers, inflicts = self._geometry(farm, around, candidate, places)
            for start, value in values.items():
                _, removal, replaceable = worth.making_way(farm.rows, start)
                stands = around.until > start
                wake_eur = self._wake_eur(candidate, start, farm.rows[0], quality.mean())
                harmed_eur, others = around.energy_eur[:, start] * stands, stands & (np.arange(stands.size) >= own.stop)
                value = value - suffers @ (wake_eur * others) - inflicts @ (harmed_eur * others)
                free = self._permits.allowed[places, candidate, start] & ~crowds[:, others].any(axis=1)
                if not (usable := np.flatnonzero(free & (reaches @ replaceable) & (value > 0))).size:
                    continue
                problem = Problem(
                    along_m[usable],
                    across_m[usable],
                    value[usable],
                    parents=reaches[usable] & replaceable,
                    blockers=crowds[usable, own] & stands[own],
                    friction=suffers[usable, own] * (wake_eur * stands[own]) + inflicts[usable, own] * harmed_eur[own],
                    removal=removal,
                    old_kw=worth.old.rated_kw[farm.rows] * stands[own],
                    new_kw=float(new.type.rated_kw),
                    limit_kw=float(farm.limit_kw),
                    long_m=MARGIN * ground.spacing_rotors[0] * new.type.rotor_diameter_m,
                    wide_m=MARGIN * ground.spacing_rotors[1] * new.type.rotor_diameter_m,
                    rotor_m=float(new.type.rotor_diameter_m),
                    wake_eur=wake_eur,
                    law=farm.wake_laws[candidate + 1],
                )
                yield Trial(problem, candidate, start, places[usable])

    def _around(self, farm: Farm) -> Bodies:
        """The farm's own turbines first, then its neighbours' old and new ones."""
        built = [self._built[row] for row in farm.near.tolist() if row in self._built]
        return Bodies.joined([self._old.take(np.append(farm.rows, farm.near)), *built])

    def _geometry(self, farm: Farm, around: Bodies, candidate: int, places: Ints) -> tuple[np.ndarray, ...]:
        """Where the positions lie; and, by (position, turbine), radius, spacing, and the wakes taken and cast."""
        ground, rotor_m = self._ground, self._worth.candidates[candidate].type.rotor_diameter_m
        along_m, across_m = ground.turned(farm, ground.positions.lon[places], ground.positions.lat[places])
        their_along_m, their_across_m = ground.turned(farm, around.rotors.lon, around.rotors.lat)
        along, across = along_m[:, None] - their_along_m, across_m[:, None] - their_across_m
        radius_m = ground.radius_m[self._permits.in_wind_area[places].astype(int), candidate, None]
        reaches = MARGIN * np.hypot(along[:, : farm.rows.size], across[:, : farm.rows.size]) <= radius_m
        (long, wide), theirs_m = ground.spacing_rotors, around.rotors.diameter_m
        crowds = (along / long) ** 2 + (across / wide) ** 2 < (MARGIN * np.maximum(theirs_m, rotor_m)) ** 2
        suffers = wake_share(along, across, theirs_m, float(rotor_m), *farm.wake_laws[candidate + 1])
        inflicts = wake_share(along, across, float(rotor_m), theirs_m, *farm.wake_laws[0])
        return along_m, across_m, reaches, crowds, suffers, inflicts

    def _wake_eur(self, candidate: int, start: int, site: int, quality: float) -> float:
        lower, higher = self._worth.of_new(candidate, start, site, np.array([0.9, 1]) * quality)
        return float(max(higher - lower, 0) / 0.1)

    def _settle(self, farm: Farm, around: Bodies, trial: Trial, layout: Layout) -> Repowering:
        """Value a layout with the full wake model and all draws."""
        problem, candidate, start, places = trial
        worth, chosen = self._worth, places[layout.positions]
        stops, _, replaceable = worth.making_way(farm.rows, start)
        going = layout.going | (replaceable & (problem.old_kw == 0))  # those that have just gone anyway take part too
        rows, stops = farm.rows[going], stops[going]
        new, built = self._new_bodies(chosen, candidate, start)

        stands = around.until > start
        stays = stands & ~np.pad(going, (0, stands.size - going.size))
        after = Rotors.joined([around.rotors.take(stays), built.rotors])
        kept = 1 - self._wakes(built, after)
        staying = around.take(stays)
        harm = 1 - (1 - self._wakes(staying, after)) / (1 - self._wakes(staying, around.rotors.take(stands)))

        new = replace(new, net_mwh=new.net_mwh * kept, site_quality=new.site_quality * kept)
        new_eur = value_of_building(new, start, worth.outlook).sum(axis=0) - harm @ staying.energy_eur[:, start]
        old_eur = value_of_running(worth.old.take(rows), np.column_stack([stops, worth.stop[rows]]), worth.outlook).sum(
            axis=0
        )
        gain_eur = new_eur + old_eur[0] - old_eur[1]
        return Repowering(
            farm, candidate, start, chosen, farm.rows[layout.parents], rows, stops, new_eur, gain_eur, built
        )

    def _new_bodies(self, chosen: Ints, candidate: int, start: int) -> tuple[NewTurbines, Bodies]:
        places, horizon = self._ground.positions.take(chosen), self._worth.horizon
        new = on_positions(self._worth.candidates[candidate], places.home, places.wind[:, candidate])
        energy_eur = self._wake_eur(candidate, start, places.home[0], new.site_quality.mean())
        rotors = rotors_of(new.type, places.lon, places.lat)
        each = np.ones(chosen.size, dtype=int)
        return new, Bodies(
            rotors,
            NO_LIMIT * each,
            np.full((chosen.size, horizon + 1), energy_eur),
            places.home,
            (candidate + 1) * each,
        )

    def _wakes(self, targets: Bodies, sources: Rotors) -> Floats:
        if self._ground.exposures is None or not targets.home.size:
            return np.zeros(targets.home.size)
        return wake_loss(targets.rotors, exposure_of(self._ground.exposures, targets.home, targets.variant), sources)


def on_positions(new: NewTurbines, home: Ints, wind: Floats) -> NewTurbines:
    at_home = new.take(home)
    return replace(at_home, net_mwh=at_home.net_mwh * wind, site_quality=at_home.site_quality * wind)


def moves_for(problem: Problem, per_position: int) -> int:
    return per_position * max(problem.value.size, 150)
