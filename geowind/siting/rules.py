"""Distance rules. Distances are measured once; a rule is then a comparison."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from geowind.siting.formula import Formula
from geowind.turbine import TurbineType
from geowind.units import Bools, Floats, Ints, PerSite

SETTLEMENT_KINDS = ("residential", "dwelling")
WIND_AREA = "wind_area"
NEVER_ASSESSED = ("species", "grid connection")
NOT_ASSESSED = ("noise", "shadow flicker", *NEVER_ASSESSED)
"""Unless farms are laid out among known homes."""
TIP_LIMIT = "max_tip_height"
"""The kind of a rule that needs no layer: every turbine that it binds breaks it."""
INSIDE = -1.0


@dataclass(frozen=True)
class Rule:
    """Keep this distance from every feature of a kind; 0 means "not inside". For wind areas, stand this far inside."""

    kind: str
    distance: Formula
    basis: str
    source: str = ""
    date: str = ""
    effect: Literal["ban", "review"] = "ban"
    in_wind_area: Formula | bool = True
    """Another distance there; or whether the rule holds there at all."""
    from_year: int = 0
    until_year: int = 9999
    """The years in which a turbine must start for the rule to apply to it."""
    line_width_m: float = 0
    """Taken for centre lines whose layer states no width."""
    above_tip_m: float = 0
    """Only taller turbines are bound."""
    optional: bool = False
    """Without a layer it is dropped, not reported as unchecked."""
    new_sites_only: bool = False
    states: frozenset[str] | None = None
    """The keys of the states in which it holds, if not everywhere."""

    def in_force(self, year: int) -> bool:
        return self.from_year <= year <= self.until_year

    def metres(self, turbine: TurbineType, in_wind_area: bool = False, bare_lines: bool = False) -> float:
        """NaN where the rule does not bind this turbine."""
        distance = self.in_wind_area if in_wind_area and self.in_wind_area is not True else self.distance
        if not isinstance(distance, Formula) or turbine.tip_height_m <= self.above_tip_m:
            return np.nan
        return distance.metres(turbine) + bare_lines * self.line_width_m / 2


@dataclass(frozen=True)
class Survey(PerSite):
    """What the layers of one kind say about each site."""

    distance_m: Floats
    covered_m: Floats
    """How far around the site the layers are complete; negative where they do not cover the site itself."""
    inside_m: Floats | None = None
    """For wind areas: how far inside the site lies; negative outside."""
    bare_lines: bool = False
    bounded: Bools | None = None
    """Where nothing was measured: the distance lies between `covered_m` and `distance_m`."""

    def reported_m(self, required_m: Floats | float) -> Floats:
        """Of a bounded distance, the bound that settles the rule; NaN where neither does."""
        if self.bounded is None:
            return self.distance_m
        needed_m = np.nan_to_num(required_m)
        breaks = (self.distance_m < needed_m) | (self.distance_m == 0)
        at_least_m = np.where(self.covered_m >= needed_m, np.minimum(self.covered_m, self.distance_m), np.nan)
        return np.where(self.bounded & ~breaks, at_least_m, self.distance_m)


@dataclass(frozen=True)
class Screening:
    """The verdicts, with the shape (site, candidate, rule)."""

    rules: tuple[Rule, ...]
    in_wind_area: Bools
    required_m: Floats
    """With the shape (outside and inside wind areas, candidate, rule)."""
    broken: Bools
    unchecked: Bools
    binding: Bools

    @property
    def bans(self) -> Bools:
        return np.array([rule.effect == "ban" for rule in self.rules], dtype=bool)

    @property
    def blocked(self) -> Bools:
        return self.broken & self.bans

    @property
    def to_review(self) -> Bools:
        return self.broken & ~self.bans

    @property
    def too_tall(self) -> Bools:
        """Whether a candidate exceeds a site's limit on tip heights."""
        limits = np.array([rule.kind == TIP_LIMIT for rule in self.rules], dtype=bool)
        return np.asarray(self.broken[..., limits].any(axis=2))

    @property
    def allowed(self) -> Bools:
        """Whether a candidate passes every checked rule on a site."""
        return np.asarray(~self.blocked.any(axis=2))

    @property
    def settlement_checked(self) -> Bools:
        settlement = np.array([rule.kind in SETTLEMENT_KINDS for rule in self.rules], dtype=bool) & self.bans
        return np.asarray((self.binding & ~self.unchecked)[..., settlement].any(axis=2))

    def in_year(self, year: Ints | int) -> "Screening":
        """For turbines that start in a year, which may differ by site."""
        years = np.reshape(year, (-1, 1, 1))
        in_force = (years >= [rule.from_year for rule in self.rules]) & (
            years <= [rule.until_year for rule in self.rules]
        )
        verdicts = {name: getattr(self, name) & in_force for name in ("broken", "unchecked", "binding")}
        return replace(self, **verdicts)

    def allowed_in(self, years: Sequence[int]) -> Bools:
        """With the shape (site, candidate, year). The sites follow each other in memory, as they are many."""
        in_force = np.array([[rule.in_force(year) for year in years] for rule in self.rules], dtype=bool)
        # Few rules lapse, so there are few periods to tell apart.
        periods, period = np.unique(in_force.reshape(len(self.rules), len(years)).T, axis=0, return_inverse=True)
        return np.array([~self.broken[..., rules & self.bans].any(axis=2).T for rules in periods])[period].T

    def blocked_by(self, kind: str) -> tuple[int, int]:
        """How many sites a kind's rules close to every candidate, and how many would open without them."""
        own = np.array([rule.kind == kind for rule in self.rules], dtype=bool)
        by_it = np.asarray(self.blocked[..., own].any(axis=2))
        by_others = ~self.allowed_without(kind)
        return int(by_it.all(axis=1).sum()), int(((by_it | by_others).all(axis=1) & ~by_others.all(axis=1)).sum())

    def best_fit(self) -> Ints:
        """Per site, the first candidate that is allowed; failing that, the last of those that break fewest rules.

        One that is too tall for the site comes after all others.
        """
        broken = self.blocked.sum(axis=2) + len(self.rules) * self.too_tall
        least_blocked = broken.shape[1] - 1 - broken[:, ::-1].argmin(axis=1)
        return np.where((broken == 0).any(axis=1), broken.argmin(axis=1), least_blocked)

    def required_by_kind(self, candidate: Ints) -> dict[str, Floats]:
        """Per site, the distance of the rule that decides its verdict; NaN where none binds.

        Broken rules come before those that are kept, bans before reviews, and the wider before the narrower.
        """
        sites = np.arange(candidate.size)
        required_m = np.where(
            self.binding[sites, candidate], self.required_m[self.in_wind_area.astype(int), candidate], np.nan
        )
        rank = np.nan_to_num(required_m + 1e6 * (2 * self.broken[sites, candidate] + self.bans), nan=-1)
        kinds = np.array([rule.kind for rule in self.rules])
        return {
            kind: required_m[:, kinds == kind][sites, rank[:, kinds == kind].argmax(axis=1)]
            for kind in dict.fromkeys(kinds.tolist())
        }

    def allowed_without(self, kind: str) -> Bools:
        """Whether a candidate would pass on a site if a kind had no rules."""
        others = np.array([rule.kind != kind for rule in self.rules], dtype=bool)
        return np.asarray(~self.broken[..., others & self.bans].any(axis=2))

    def kinds_where(self, verdict: Bools, candidate: Ints) -> list[str]:
        """Per site, the kinds that a verdict marks for that site's candidate, joined by semicolons."""
        marked = verdict[np.arange(len(candidate)), candidate]
        first, which = distinct_rows(marked)
        kinds = [(rule.kind for rule, hit in zip(self.rules, row, strict=True) if hit) for row in marked[first]]
        joined = [";".join(dict.fromkeys(some)) for some in kinds]
        return [joined[number] for number in which.tolist()]


def distinct_rows(verdicts: Bools) -> tuple[Ints, Ints]:
    """The first row of each pattern, and each row's pattern."""
    packed = np.ascontiguousarray(np.packbits(np.pad(verdicts, ((0, 0), (0, 1))), axis=1))
    _, first, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    return first, which


def kind_counts(lists: Iterable[str]) -> dict[str, int]:
    """In how many of the lists that `Screening.kinds_where` gives each kind stands."""
    counts: Counter[str] = Counter()
    for kinds, count in Counter(lists).items():
        counts.update({kind: count for kind in kinds.split(";") if kind})
    return dict(counts)


def screen(
    rules: Sequence[Rule], candidates: Sequence[TurbineType], surveys: Mapping[str, Survey], states: np.ndarray
) -> Screening:
    """Hold every candidate against every rule on every site, whose states are given by their keys.

    A rule is unchecked where it has no layer or reaches beyond the layer's coverage, unless a feature that is
    there already breaks it. A site counts as outside wind areas unless a layer says otherwise.
    """
    rules = [rule for rule in rules if rule.kind in surveys or not rule.optional]
    bare = {kind for kind, survey in surveys.items() if survey.bare_lines}
    required_m = np.array(
        [
            [[rule.metres(turbine, inside, rule.kind in bare) for rule in rules] for turbine in candidates]
            for inside in (False, True)
        ]
    )
    in_area = surveys[WIND_AREA].distance_m == 0 if WIND_AREA in surveys else np.zeros(states.size, dtype=bool)
    # Stored rule by rule, as they are filled and combined.
    broken, unchecked, binding = np.zeros((3, len(rules), len(candidates), states.size), dtype=bool).transpose(
        0, 3, 2, 1
    )
    keys, state = np.unique(states, return_inverse=True) if any(rule.states for rule in rules) else (states, states)
    for column, rule in enumerate(rules):
        needed_m = required_m[..., column].T.take(in_area.astype(int), axis=1).T
        binds = np.isfinite(needed_m) & (True if rule.states is None else np.isin(keys, list(rule.states))[state, None])
        everywhere = np.bool_(rule.kind == TIP_LIMIT)
        breaks, known = _verdict(surveys[rule.kind], needed_m) if rule.kind in surveys else (everywhere, everywhere)
        binding[..., column] = binds
        broken[..., column] = binds & breaks
        unchecked[..., column] = binds & ~known
    return Screening(tuple(rules), in_area, required_m, broken, unchecked, binding)


def _verdict(survey: Survey, needed_m: Floats) -> tuple[Bools, Bools]:
    """Whether a rule is broken, and whether that is known."""
    distance_m = survey.distance_m[:, None]
    covered_m = survey.covered_m[:, None]
    if survey.inside_m is not None:
        inside = survey.inside_m[:, None] >= needed_m
        known = (covered_m >= 0) | (distance_m == 0)
        return known & ~inside, known
    breaks = (distance_m < needed_m) | (distance_m == 0)
    return breaks, breaks | (covered_m >= needed_m)


def whole_metres(distance_m: Floats) -> Floats:
    """Rounded down, so that none seems to meet a rule that it breaks. A distance of 0 becomes `INSIDE`."""
    return np.where(distance_m == 0, INSIDE, np.floor(distance_m))


def assessed_nowhere(table: pd.DataFrame) -> list[str]:
    """The topics that every row of a table names as not assessed."""
    counts = kind_counts(table["not_assessed"])
    return [topic for topic in NOT_ASSESSED if counts.get(topic, 0) == len(table)]
