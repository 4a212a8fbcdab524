"""Distance rules. Distances are measured once; a rule is then a comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geowind.siting.formula import Formula
from geowind.turbine import TurbineType
from geowind.units import Bools, Floats, Ints

SETTLEMENT_KINDS = ("residential", "dwelling")
NOT_ASSESSED = ("noise", "shadow flicker", "species", "grid connection")


@dataclass(frozen=True)
class Rule:
    """Keep this distance from every feature of a kind; a distance of 0 means "not inside"."""

    kind: str
    distance: Formula
    basis: str
    source: str


@dataclass(frozen=True)
class Survey:
    """What the layers of one kind say about each site."""

    distance_m: Floats
    covered_m: Floats
    """How far around the site the layers are complete; negative where they do not cover the site itself."""


@dataclass(frozen=True)
class Screening:
    """The verdicts, with the shape (site, candidate, rule)."""

    kinds: tuple[str, ...]
    required_m: Floats
    """Shape (candidate, rule)."""
    blocked: Bools
    unchecked: Bools

    @property
    def allowed(self) -> Bools:
        """Whether a candidate passes every checked rule on a site."""
        return np.asarray(~self.blocked.any(axis=2))

    @property
    def settlement_checked(self) -> Bools:
        return np.asarray((~self.unchecked[..., np.isin(self.kinds, SETTLEMENT_KINDS)]).any(axis=2))

    def best_fit(self) -> Ints:
        """Per site, the first candidate that is allowed; failing that, the last of those that break fewest rules."""
        broken = self.blocked.sum(axis=2)
        least_blocked = broken.shape[1] - 1 - broken[:, ::-1].argmin(axis=1)
        return np.where(self.allowed.any(axis=1), self.allowed.argmax(axis=1), least_blocked)

    def kinds_where(self, verdict: Bools, candidate: Ints) -> list[list[str]]:
        """Per site, the kinds that `blocked` or `unchecked` marks for that site's candidate."""
        marks = verdict[np.arange(len(candidate)), candidate]
        return [[kind for kind, marked in zip(self.kinds, row, strict=True) if marked] for row in marks]


def screen(
    rules: Sequence[Rule], candidates: Sequence[TurbineType], surveys: Mapping[str, Survey], sites: int
) -> Screening:
    """Hold every candidate against every rule on every site.

    A rule is unchecked where it has no layer or reaches beyond the layer's coverage, unless a feature that is
    there already breaks it.
    """
    required_m = np.array([[rule.distance.metres(candidate) for rule in rules] for candidate in candidates])
    blocked = np.zeros((sites, len(candidates), len(rules)), dtype=bool)
    unchecked = np.ones_like(blocked)
    for column, rule in enumerate(rules):
        if survey := surveys.get(rule.kind):
            distance_m = survey.distance_m[:, None]
            blocked[..., column] = (distance_m < required_m[:, column]) | (distance_m == 0)
            unchecked[..., column] = (survey.covered_m[:, None] < required_m[:, column]) & ~blocked[..., column]
    return Screening(tuple(rule.kind for rule in rules), required_m, blocked, unchecked)
