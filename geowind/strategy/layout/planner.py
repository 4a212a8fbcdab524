"""Planning farm after farm, each among what its neighbours keep and build.

A farm, or each stage of one, is repowered in one year with one type. Its gain is the new turbines' value, less what
the old ones that make way give up, less the wakes that it casts on all that stay.

Several sets of rules are planned side by side. Each gets the very plan that it would get alone; they only share work.
"""

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from geowind.strategy.layout.annealing import Layout, solve
from geowind.strategy.layout.geometry import Eligibility, Farm, FleetGeometry, StandingTurbines
from geowind.strategy.layout.option_values import OptionValues
from geowind.strategy.layout.permitting import Heard, Soundscape
from geowind.strategy.layout.stages import STAGE_YEARS, stages
from geowind.strategy.layout.subproblems import Subproblem, Subproblems
from geowind.strategy.layout.valuation import Repowering, value_layout
from geowind.strategy.old_turbines import NO_LIMIT
from geowind.units import WORKERS, Bools, Floats, Ints

# Moves per position: to rank the types, and to refine the best.
QUICK = 4
THOROUGH = 40
FINALISTS = 2
# Years after the earliest start that are tried first. The best is then moved year by year.
FIRST_WAITS = (0, 2, 4, 7, 11, 16)

Hints = Mapping[int, tuple[int, int]]
"""The candidate and start of the project for which some old turbines (by row) make way."""

Settled = tuple[Repowering, StandingTurbines]


class FarmPlans(NamedTuple):
    repowerings: list[list[Repowering]]
    """For each set of rules."""
    best_alone_eur: Floats
    """By (set of rules, old turbine): the earliest value of the best single new turbine nearby, without wakes."""


class _Found(NamedTuple):
    layout: Layout
    subproblem: Subproblem
    usable: Ints


class _Type(NamedTuple):
    """One candidate on one farm, among certain neighbours."""

    first_starts: list[int]
    at: Callable[[int], Subproblem]


class _Course:
    """What the farms have decided so far under one set of rules."""

    def __init__(self, old: StandingTurbines, geometry: FleetGeometry, option_values: OptionValues) -> None:
        self._geometry = geometry
        self._option_values = option_values
        self._soundscape = geometry.acoustics and Soundscape(geometry.acoustics, option_values.stands_until)
        self.repowerings: list[Repowering] = []
        self._old = replace(old, until=old.until.copy())
        self._built = dict[int, StandingTurbines]()

    def record(self, repowering: Repowering, built: StandingTurbines) -> None:
        self.repowerings.append(repowering)
        self._old.until[repowering.going] = repowering.stops
        self._built |= {int(row): built.take([number]) for number, row in enumerate(repowering.parents)}
        if self._soundscape:
            self._soundscape.record(repowering.application(self._geometry, self._option_values), repowering.stops)

    def heard(self, farm: Farm) -> Heard | None:
        return self._soundscape.around(farm.name) if self._soundscape else None

    def neighbours(self, farm: Farm) -> StandingTurbines:
        built = [self._built[row] for row in farm.near.tolist() if row in self._built]
        return StandingTurbines.joined([self._old.take(farm.near), *built])


Searches = list[tuple[_Course, Future[Settled | None]]]


def _record(searches: Searches) -> None:
    for course, search in searches:
        if settled := search.result():
            course.record(*settled)


class Planner:
    """With `hints`, a farm tries its hinted type alone, at its hinted and its earliest start, and briefly."""

    def __init__(
        self, geometry: FleetGeometry, option_values: OptionValues, seed: int, hints: Hints | None = None
    ) -> None:
        self._geometry = geometry
        self._option_values = option_values
        self._seed = seed
        self._hints = hints
        everyone = geometry.rotors.lon.size
        own = option_values.stop.size
        self._old = StandingTurbines(
            geometry.rotors,
            until=np.append(option_values.stands_until, np.full(everyone - own, NO_LIMIT)),
            energy_eur=np.pad(option_values.energy_eur, ((0, everyone - own), (0, 0))),
            home=np.minimum(np.arange(everyone), own - 1),
            variant=np.zeros(everyone, dtype=int),
        )

    def plan(
        self, eligibility_of: Callable[[Farm], Eligibility], rule_sets: int, progress: Callable[[float], None]
    ) -> FarmPlans:
        courses = [_Course(self._old, self._geometry, self._option_values) for _ in range(rule_sets)]
        best_alone_eur = np.full((rule_sets, self._option_values.stop.size), -np.inf)
        turns = self._turns()
        work = np.cumsum([sum(stage.rows.size for stage in stages_now) for _, stages_now in turns])
        running: Searches = []
        with ThreadPoolExecutor(WORKERS) as pool:
            for (farm, stages_now), done in zip(turns, work / work.max(initial=1), strict=True):
                eligibility = eligibility_of(farm)
                if self._hints is None:
                    rows, value_eur = self._best_alone(farm, eligibility)
                    best_alone_eur[:, rows] = value_eur
                for stage in stages_now:
                    if types := list(self._paying(stage, eligibility)):
                        _record(running)  # only now, so that one farm is prepared while the one before is searched
                        running = self._search(stage, types, eligibility.allowed, courses, pool)
                progress(done)
            _record(running)
        return FarmPlans([course.repowerings for course in courses], best_alone_eur)

    def _turns(self) -> list[tuple[Farm, list[Farm]]]:
        """The farms with their stages. Those that are ripe soon choose first, unhindered by distant projects."""
        ripe_in = self._option_values.ripe_in
        soon: list[tuple[Farm, list[Farm]]] = []
        later: list[tuple[Farm, list[Farm]]] = []
        for farm in self._geometry.farms:
            # A limit binds the sum over the whole farm, so such a farm is one project.
            limited = any(limit.condition(farm.name) for limit in self._geometry.limits)
            parts = ([farm] if limited else stages(farm, ripe_in)) if farm.positions.size else []
            early = sum(ripe_in[part.rows].min() <= self._option_values.lead + STAGE_YEARS for part in parts)
            soon.append((farm, parts[:early]))
            later.append((farm, parts[early:]))
        return [(farm, parts) for farm, parts in soon + later if parts]

    def _best_alone(self, farm: Farm, eligibility: Eligibility) -> tuple[Ints, Floats]:
        """The old turbines that have positions nearby, and their columns of `FarmPlans.best_alone_eur`."""
        positions = self._geometry.positions
        earliest = self._option_values.lead
        home = positions.home[farm.positions]
        allowed_eur = np.full(eligibility.allowed.shape[:2], -np.inf)
        for number, new in enumerate(self._option_values.candidates):
            quality = new.site_quality[home] * positions.energy_ratio[farm.positions, number]
            (value_eur,) = self._option_values.of_new(number, [earliest], farm.rows[0], quality)
            np.maximum(allowed_eur, value_eur, out=allowed_eur, where=eligibility.allowed[:, :, number, earliest])
        order = np.argsort(home, kind="stable")
        rows, first = np.unique(home[order], return_index=True)
        return rows, np.maximum.reduceat(allowed_eur[:, order], first, axis=1)

    def _paying(self, farm: Farm, eligibility: Eligibility) -> Iterator[Subproblems]:
        """The candidates that pay somewhere, at one of the starts that are tried first."""
        option_values = self._option_values
        earliest = option_values.lead
        ripe_in = int(option_values.ripe_in[farm.rows].max())
        starts = {ripe_in, *(earliest + wait for wait in FIRST_WAITS)}
        candidates: Sequence[int] = range(len(option_values.candidates))
        if self._hints is not None:
            starts = {earliest, ripe_in}
            if hint := next((self._hints[row] for row in farm.rows.tolist() if row in self._hints), None):
                candidates = [hint[0]]
                starts = {earliest, hint[1]}
        first_starts = [start for start in option_values.starts if start in starts]
        for candidate in candidates:
            subproblems = Subproblems(self._geometry, option_values, farm, candidate, first_starts, eligibility)
            if subproblems.starts:
                yield subproblems

    def _search(
        self, farm: Farm, types: list[Subproblems], allowed: Bools, courses: Sequence[_Course], pool: Executor
    ) -> Searches:
        """Sets of rules that allow the same here, among the same neighbours, share one search."""
        own = self._old.take(farm.rows)
        surroundings = dict[bytes, tuple[StandingTurbines, list[_Type]]]()
        searches = {}
        valuations = {}
        waiting = []
        for course, permitted in zip(courses, allowed, strict=True):
            if not permitted.any():
                continue
            near = course.neighbours(farm)
            key = _bytes_of(near.until, near.variant, near.energy_eur, *vars(near.rotors).values())
            if key not in surroundings:
                subproblems = [_Type(one.starts, one.among(near)) for one in types]
                surroundings[key] = StandingTurbines.joined([own, near]), subproblems
            around, subproblems = surroundings[key]
            if (case := (key, permitted.T.tobytes())) not in searches:
                searches[case] = pool.submit(self._best, farm, subproblems, permitted)
            # Homes hear turbines from farther away than wakes reach, so a shared layout may need other night modes.
            heard = course.heard(farm)
            sounds = _bytes_of(heard.since, heard.until, *vars(heard.emitters).values()) if heard else b""
            if (case, sounds) not in valuations:
                valuations[case, sounds] = pool.submit(self._settle, farm, around, heard, searches[case])
            waiting.append((course, valuations[case, sounds]))
        return waiting

    def _settle(
        self, farm: Farm, around: StandingTurbines, heard: Heard | None, search: Future[_Found | None]
    ) -> Settled | None:
        """The layout that a search finds, valued in full, if it gains anything."""
        best = search.result()
        if best is None:
            return None
        settled = value_layout(self._geometry, self._option_values, farm, around, best.subproblem, best.layout, heard)
        return settled if self._option_values.score(settled[0].gain_eur) > 0 else None

    def _best(self, farm: Farm, types: list[_Type], allowed: Bools) -> _Found | None:
        """One greedy pass finds each type's year, a quick search ranks the types, and a thorough one ends it."""
        seed = zlib.crc32(f"{self._seed} {farm.name}".encode())

        def searched(subproblem: Subproblem, usable: Ints, effort: int) -> _Found:
            some = usable if effort else usable[:: min(usable.size // 100 + 1, 3)]
            return _Found(solve(subproblem.problem, moves_for(usable.size, effort), seed, some), subproblem, usable)

        def value(found: _Found) -> float:
            return found.layout.value

        greedy = [
            [
                searched(subproblem, usable, 0)
                for subproblem in map(one.at, one.first_starts)
                if (usable := subproblem.usable(allowed)).size
            ]
            for one in types
        ]
        ranked = [searched(*max(starts, key=value)[1:], QUICK) for starts in greedy if starts]
        if not ranked:
            return None
        # A greedy pass misses layouts that pay only as a whole, and those are the early ones.
        leader = max(ranked, key=value).subproblem
        rivals = [found for starts in greedy for found in starts if found.subproblem.candidate == leader.candidate]
        place = [found.subproblem.start for found in rivals].index(leader.start)
        ranked += [
            searched(*found[1:], QUICK)
            for number, found in enumerate(rivals)
            if number != place and (number == 0 or abs(number - place) == 1)
        ]
        finalists = sorted(ranked, key=value, reverse=True)[:FINALISTS]
        if self._hints is None:
            finalists += [searched(*found[1:], THOROUGH) for found in finalists]
        best = max(finalists, key=value)
        if best.layout.value <= 0:
            return None
        # Two searches differ more by chance than two years do, so the years compete on the winning positions.
        chosen = np.zeros(best.subproblem.places.size, dtype=bool)
        chosen[best.layout.positions] = True
        (at,) = (one.at for one, found in zip(types, greedy, strict=True) if _is_of(found, best.subproblem.candidate))

        @cache
        def shifted(start: int) -> _Found | None:
            if start == best.subproblem.start:
                return best
            if start not in self._option_values.starts:
                return None
            usable = at(start).usable(allowed)
            return searched(at(start), same, 1) if (same := usable[chosen[usable]]).size else None

        def best_of(starts: Sequence[int]) -> _Found:
            return max(filter(None, map(shifted, starts)), key=value)

        tried = [found.subproblem.start for some in greedy if _is_of(some, best.subproblem.candidate) for found in some]
        start = best_of([best.subproblem.start, *tried]).subproblem.start
        while (winner := best_of([start, start - 1, start + 1])).subproblem.start != start:
            start = winner.subproblem.start
        return winner


def _is_of(found: list[_Found], candidate: int) -> bool:
    return bool(found) and found[0].subproblem.candidate == candidate


def _bytes_of(*arrays: np.ndarray) -> bytes:
    return b"".join(array.tobytes() for array in arrays)


def moves_for(positions: int, per_position: int) -> int:
    """Where positions are many, most lie side by side and add little to choose from."""
    return per_position * max(min(positions, 300 + (positions - 300) // 4), 100)
