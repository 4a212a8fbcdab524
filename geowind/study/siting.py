"""The siting stage: each site's distance to each kind of layer, and what the rules make of it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
import shapely

from geowind.errors import counted, suggestion
from geowind.inputs.rule_sets import RuleSet, read_kinds
from geowind.siting.distance import depth_m, distance_m
from geowind.siting.rules import NOT_ASSESSED, WIND_AREA, Screening, Survey, screen
from geowind.siting.zones import as_area, polygons_of
from geowind.study.cache import Arrays, cached
from geowind.study.layers import KindLayers, StudyLayers
from geowind.study.progress import Progress
from geowind.turbine import TurbineType
from geowind.units import Floats, Ints

# Far enough for every German rule, so that trying another one measures nothing again.
LEAST_REACH_M = 15_000.0


@dataclass(frozen=True)
class Siting:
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
        return replace(
            self, surveys={kind: found.take(sites) for kind, found in self.surveys.items()}, states=self.states[sites]
        )

    def columns(self) -> pd.DataFrame:
        """The result columns, with the verdicts on the candidate that fits each site best."""
        screening, best = self.earliest, self.earliest.best_fit()
        allowed, names = (
            screening.allowed.any(axis=1),
            np.array([turbine.name for turbine in self.candidates], dtype=object),
        )
        return pd.DataFrame(
            {
                **{f"distance_{kind}_m": found.distance_m for kind, found in self.surveys.items()},
                "allowed_in_place": allowed,
                "largest_allowed": np.where(allowed, names[best], ""),
                "blocked_by": screening.kinds_where(screening.blocked, best),
                **self.verdicts(best, self.year).drop(columns="provisional"),
            }
        )

    def verdicts(self, candidate: Ints, year: Ints | int) -> pd.DataFrame:
        """What remains open for one candidate per site, starting in a year."""
        screening = self.screening.in_year(year)
        return pd.DataFrame(
            {
                "review": pd.Series(screening.kinds_where(screening.to_review, candidate), dtype=object),
                "unchecked": pd.Series(screening.kinds_where(screening.unchecked, candidate), dtype=object),
                "not_assessed": ";".join(NOT_ASSESSED),
                "provisional": ~screening.settlement_checked[np.arange(candidate.size), candidate],
            }
        )

    def obstacles(self) -> list[str]:
        """Per site, in words, the rules that block the candidate that fits best."""
        screening, best = self.earliest, self.earliest.best_fit()
        blocked = screening.blocked[np.arange(best.size), best]

        def words(site: int) -> dict[str, str]:
            required_m, said = screening.required_m[int(screening.in_wind_area[site]), best[site]], {}
            for column in sorted(np.flatnonzero(blocked[site]), key=lambda column: required_m[column]):
                kind = screening.rules[column].kind
                found_m, name = self.surveys[kind].distance_m[site], kind.replace("_", " ")
                away = f"{name} {np.floor(found_m):,.0f} m away, {np.ceil(required_m[column]):,.0f} m needed"
                said[kind] = "not within a wind area" if kind == WIND_AREA else away if found_m else f"inside {name}"
            return said

        return [" and ".join(words(site).values()) if blocked[site].any() else "" for site in range(best.size)]


def reach_m(rule_set: RuleSet, candidates: Sequence[TurbineType]) -> float:
    """How far to measure: the least reach, doubled until it spans every rule."""
    distances_m = [
        rule.metres(turbine, inside) for rule in rule_set.rules for turbine in candidates for inside in (False, True)
    ]
    return float(LEAST_REACH_M * 2 ** np.ceil(np.log2(np.nanmax([LEAST_REACH_M, *distances_m]) / LEAST_REACH_M)))


def survey(lon: Floats, lat: Floats, layers: StudyLayers, progress: Progress) -> dict[str, Survey]:
    @cache
    def covered_m(coverage: bytes) -> Floats:  # most kinds share the region
        return depth_m(lon, lat, as_area(shapely.from_wkb(coverage)), layers.reach_m)

    def measure(kind: str, found: KindLayers) -> Arrays:
        edges_m = [
            distance_m(lon, lat, layer.shapes, layers.reach_m + e.width_m / 2) - e.width_m / 2
            for e, layer in found.layers
        ]
        arrays = {"distance_m": np.maximum(np.min(edges_m, axis=0), 0), "covered_m": covered_m(found.coverage.wkb)}
        if kind == WIND_AREA:
            arrays["inside_m"] = depth_m(
                lon, lat, as_area(shapely.union_all(shapely.make_valid(polygons_of(found.shapes)))), layers.reach_m
            )
        return arrays

    surveys = {}
    for number, (kind, found) in enumerate(layers.kinds.items(), 1):
        shapes = [
            (e.width_m, hashlib.sha256(b"".join(shapely.to_wkb(layer.shapes))).digest()) for e, layer in found.layers
        ]
        inputs = [lon, lat, layers.reach_m, kind == WIND_AREA, shapes, found.coverage.wkb]
        surveys[kind] = Survey(**cached("distance", inputs, partial(measure, kind, found)), bare_lines=found.bare_lines)
        progress("Distances", number / len(layers.kinds))
    return surveys


def unmatched_kinds(layers: StudyLayers, rule_set: RuleSet) -> list[str]:
    """Warnings about layers without a rule, and about a study's own rules without a layer."""
    ruled, known = [rule.kind for rule in rule_set.rules], dict.fromkeys([*layers.kinds, *read_kinds()])
    warnings = [
        f"No rule uses the layer {kind}: its distance is measured, but blocks nothing. Add one under rules.distances."
        for kind in layers.kinds
        if kind not in ruled and kind != WIND_AREA
    ]
    for rule in rule_set.rules:
        if rule.kind not in known:
            warnings.append(
                f"The rule for {rule.kind} has no layer, and is no known kind. {suggestion(rule.kind, known)}"
            )
        elif rule.basis == "study" and rule.kind not in layers.kinds:
            kinds = ", ".join(layers.kinds) or "none"
            warnings.append(
                f"Your rule for {rule.kind} has no effect, as no layer is of that kind (there are: {kinds})."
            )
    return warnings


def kind_counts(kinds: pd.Series) -> dict[str, int]:
    """In how many rows each kind is listed."""
    listed = kinds.astype(object).str.split(";").explode()
    return {kind: int(count) for kind, count in listed[listed != ""].value_counts(sort=False).items()}


def describe_unchecked(table: pd.DataFrame, noun: str = "turbine") -> list[str]:
    counts = kind_counts(table["unchecked"])
    nowhere = [kind for kind, count in counts.items() if count == len(table)]
    partly = [f"{kind} for {counted(count, noun)}" for kind, count in counts.items() if count < len(table)]
    review = [f"{kind} for {counted(count, noun)}" for kind, count in kind_counts(table["review"]).items()]
    lines = {
        f"Not checked for any {noun}, for want of a layer that covers it": nowhere,
        "Not checked where the rule reaches beyond the layer's coverage": partly,
        "To be reviewed, though not blocked": review,
        "Never assessed": NOT_ASSESSED,
    }
    return [f"{lead}: {', '.join(items)}." for lead, items in lines.items() if items]
