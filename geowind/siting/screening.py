"""What a set of setback rules makes of the measured distances, site by site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from geowind.notices import Series, Text, text
from geowind.siting.rule_set import RuleSet
from geowind.siting.rules import INSIDE, NOT_ASSESSED, TIP_LIMIT, WIND_AREA, Screening, Survey, screen, whole_metres
from geowind.turbine import TurbineType
from geowind.units import Floats, Ints

# Far enough for every German rule, so that trying another one measures nothing again.
LEAST_REACH_M = 15_000.0
_AND = text(" and ")


@dataclass
class Siting:
    """Sites under one set of rules. Its verdicts are worked out once: use `replace` to try other rules."""

    rule_set: RuleSet
    candidates: Sequence[TurbineType]
    surveys: dict[str, Survey]
    states: np.ndarray
    year: int
    """The first in which a new turbine could start."""

    @cached_property
    def screening(self) -> Screening:
        """Against the rules of all years."""
        return screen(self.rule_set.rules, self.candidates, self.surveys, self.states)

    @cached_property
    def earliest(self) -> Screening:
        return self.screening.in_year(self.year)

    def take(self, sites: Ints) -> "Siting":
        return replace(self, surveys=take_surveys(self.surveys, sites), states=self.states[sites])

    def keeping(self, kind: str, distance: str) -> "Siting":
        """With another distance from one kind, as if the study had set it."""
        return replace(self, rule_set=self.rule_set.overlaid({kind: distance}))

    def columns(self) -> pd.DataFrame:
        """The result columns, with the verdicts on the candidate that fits each site best."""
        screening = self.earliest
        best = self.earliest.best_fit()
        allowed = screening.allowed.any(axis=1)
        names = np.array([turbine.name for turbine in self.candidates], dtype=object)
        return pd.DataFrame(
            {
                **self._distances(screening, best),
                "checked_turbine": names[best],
                "allowed_in_place": allowed,
                "largest_allowed": np.where(allowed, names[best], ""),
                "blocked_by": screening.kinds_where(screening.blocked, best),
                **self._open(screening, best).drop(columns="provisional"),
            }
        )

    def verdicts(self, candidate: Ints, year: Ints) -> pd.DataFrame:
        """The distances, and what remains open, for one candidate per site, starting in a year."""
        screening = self.screening.in_year(year)
        return self._open(screening, candidate).assign(**self._distances(screening, candidate))

    def _distances(self, screening: Screening, candidate: Ints) -> dict[str, Floats]:
        required_m = screening.required_by_kind(candidate)
        return {
            **{f"distance_{kind}_m": found.reported_m(required_m.get(kind, 0)) for kind, found in self.surveys.items()},
            **{f"required_{kind}_m": required_m[kind] for kind in self.surveys if kind in required_m},
        }

    @staticmethod
    def _open(screening: Screening, candidate: Ints) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "review": pd.Series(screening.kinds_where(screening.to_review, candidate), dtype=object),
                "unchecked": pd.Series(screening.kinds_where(screening.unchecked, candidate), dtype=object),
                "not_assessed": ";".join(NOT_ASSESSED),
                "provisional": ~screening.settlement_checked[np.arange(candidate.size), candidate],
            }
        )

    def obstacles(self) -> list[Series | None]:
        """Per site, the rules that block the candidate that fits best."""
        screening = self.earliest
        best = screening.best_fit()
        blocked = screening.blocked[np.arange(best.size), best]
        found: list[list[Text]] = [[] for _ in best]
        for column, rule in enumerate(screening.rules):
            if rule.kind == TIP_LIMIT:
                for site in np.flatnonzero(blocked[:, column]):
                    found[site].append(_too_tall(self.candidates[best[site]].tip_height_m, rule.above_tip_m))
        for kind, required_m in screening.required_by_kind(best).items():
            if kind not in self.surveys:
                continue
            (sites,) = np.nonzero(blocked[:, [rule.kind == kind for rule in screening.rules]].any(axis=1))
            found_m = whole_metres(self.surveys[kind].distance_m[sites]) if sites.size else sites
            for site, *metres in zip(sites, found_m.tolist(), np.ceil(required_m[sites]).tolist(), strict=True):
                found[site].append(_obstacle(kind, *metres))
        return [Series(tuple(some), _AND) if some else None for some in found]


def _too_tall(tip_m: float, limit_m: float) -> Text:
    return text("a tip height of {tip:g} m, above the limit of {limit:g} m", tip=tip_m, limit=limit_m)


@lru_cache(maxsize=2**16)
def _obstacle(kind: str, found_m: float, needed_m: float) -> Text:
    if kind == WIND_AREA:
        return text("not within a wind area")
    name = Text(kind.replace("_", " "))
    if found_m == INSIDE:
        return text("inside {kind}", kind=name)
    return text("{kind} {found:,.0f} m away, {needed:,.0f} m needed", kind=name, found=found_m, needed=needed_m)


def take_surveys(surveys: Mapping[str, Survey], sites: Ints) -> dict[str, Survey]:
    return {kind: found.take(sites) for kind, found in surveys.items()}


def reach_m(rule_set: RuleSet, candidates: Sequence[TurbineType]) -> float:
    """How far to measure: the least reach, doubled until it spans every rule."""
    distances_m = [
        rule.metres(turbine, inside) for rule in rule_set.rules for turbine in candidates for inside in (False, True)
    ]
    return float(LEAST_REACH_M * 2 ** np.ceil(np.log2(np.nanmax([LEAST_REACH_M, *distances_m]) / LEAST_REACH_M)))
