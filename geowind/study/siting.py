"""The siting stage: each turbine's distance to each kind of layer, and what the rules make of it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.errors import counted, suggestion
from geowind.inputs.rule_sets import RuleSet, read_kinds
from geowind.siting.distance import depth_m, distance_m
from geowind.siting.frame import surroundings
from geowind.siting.rules import NOT_ASSESSED, Rule, Screening, Survey, screen
from geowind.siting.zones import exclusion_zone, polygons_of
from geowind.study.cache import Arrays, cached
from geowind.study.layers import KindLayers, StudyLayers
from geowind.study.progress import Progress
from geowind.turbine import TurbineType
from geowind.units import WGS84, Floats, Ints

# Far enough for every German rule, so that trying another one measures nothing again.
LEAST_REACH_M = 15_000.0
DRAWN_AROUND_STUDY_M = 3000.0


@dataclass(frozen=True)
class Siting:
    rules: Sequence[Rule]
    candidates: Sequence[TurbineType]
    surveys: dict[str, Survey]
    screening: Screening
    warnings: list[str]

    def columns(self, candidate: Ints) -> pd.DataFrame:
        """The result columns, with the verdicts for one candidate per site."""
        screening = self.screening
        allowed = screening.allowed.any(axis=1)
        names = np.array([turbine.name for turbine in self.candidates], dtype=object)
        return pd.DataFrame(
            {
                **{f"distance_{kind}_m": survey.distance_m for kind, survey in self.surveys.items()},
                "allowed_in_place": allowed,
                "largest_allowed": np.where(allowed, names[screening.best_fit()], ""),
                "blocked_by": [";".join(kinds) for kinds in screening.kinds_where(screening.blocked, candidate)],
                "unchecked": [";".join(kinds) for kinds in screening.kinds_where(screening.unchecked, candidate)],
                "not_assessed": ";".join(NOT_ASSESSED),
            }
        )

    def obstacles(self, candidate: Ints) -> list[str]:
        """Per site, in words, the rules that block its candidate."""
        screening = self.screening

        def words(site: int, kind: str) -> str:
            found_m, name = self.surveys[kind].distance_m[site], kind.replace("_", " ")
            required_m = screening.required_m[candidate[site], screening.kinds.index(kind)]
            return (
                f"{name} {np.floor(found_m):,.0f} m away, {np.ceil(required_m):,.0f} m needed"
                if found_m
                else f"inside {name}"
            )

        blocking = screening.kinds_where(screening.blocked, candidate)
        return [" and ".join(words(site, kind) for kind in kinds) for site, kinds in enumerate(blocking)]


def reach_m(rule_set: RuleSet, candidates: Sequence[TurbineType]) -> float:
    """How far to measure: the least reach, doubled until it spans every rule."""
    widest_m = max((rule.distance.metres(turbine) for rule in rule_set.rules for turbine in candidates), default=0)
    return float(LEAST_REACH_M * 2 ** np.ceil(np.log2(max(widest_m / LEAST_REACH_M, 1))))


def assess_sites(
    turbines: pd.DataFrame,
    layers: StudyLayers,
    rule_set: RuleSet,
    candidates: Sequence[TurbineType],
    progress: Progress,
) -> Siting:
    lon, lat, reach = turbines["lon"].to_numpy(), turbines["lat"].to_numpy(), layers.reach_m
    surveys = {}
    for number, (kind, found) in enumerate(layers.kinds.items(), 1):
        surveys[kind] = _survey(lon, lat, found, reach)
        progress("Distances", number / len(layers.kinds))
    screening = screen(rule_set.rules, candidates, surveys, len(turbines))
    return Siting(rule_set.rules, candidates, surveys, screening, layers.warnings + unmatched_kinds(layers, rule_set))


def unmatched_kinds(layers: StudyLayers, rule_set: RuleSet) -> list[str]:
    """Warnings about layers without a rule, and about a study's own rules without a layer."""
    ruled = [rule.kind for rule in rule_set.rules]
    warnings = [
        f"No rule uses the layer {kind}: its distance is measured, but blocks nothing. Add one under rules.distances."
        for kind in layers.kinds
        if kind not in ruled and kind != "wind_area"
    ]
    known = dict.fromkeys([*layers.kinds, *read_kinds()])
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


def unchecked_counts(table: pd.DataFrame) -> dict[str, int]:
    """For how many turbines each rule was not checked."""
    kinds = table["unchecked"].str.split(";").explode()
    return {kind: int(count) for kind, count in kinds[kinds != ""].value_counts(sort=False).items()}


def describe_unchecked(table: pd.DataFrame, noun: str = "turbine") -> list[str]:
    counts = unchecked_counts(table)
    nowhere = [kind for kind, count in counts.items() if count == len(table)]
    partly = [f"{kind} for {counted(count, noun)}" for kind, count in counts.items() if count < len(table)]
    lines = (
        [f"Not checked for any {noun}, for want of a layer that covers it: {', '.join(nowhere)}."] if nowhere else []
    )
    if partly:
        lines.append(f"Not checked where the rule reaches beyond the layer's coverage: {', '.join(partly)}.")
    return [*lines, f"Never assessed: {', '.join(NOT_ASSESSED)}."]


def draw_zones(layers: StudyLayers, siting: Siting) -> gpd.GeoDataFrame:
    """The land that each rule closes to even the least demanding candidate."""
    window = shapely.box(*surroundings(*layers.outline, DRAWN_AROUND_STUDY_M))
    rows = []
    for kind, required_m in zip(siting.screening.kinds, siting.screening.required_m.min(axis=0), strict=True):
        if kind in layers.kinds:
            found = layers.kinds[kind].layers
            shapes = np.concatenate([layer.shapes for _, layer in found])
            buffers_m = np.concatenate([np.full(layer.shapes.size, required_m + e.width_m / 2) for e, layer in found])
            if not (zone := exclusion_zone(shapes, buffers_m, window)).is_empty:
                rows.append((kind, required_m, zone))
    return gpd.GeoDataFrame(rows, columns=["kind", "distance_m", "geometry"], geometry="geometry", crs=WGS84)


def _survey(lon: Floats, lat: Floats, found: KindLayers, reach: float) -> Survey:
    def measure() -> Arrays:
        to_edges_m = [
            np.maximum(distance_m(lon, lat, layer.shapes, reach + entry.width_m / 2) - entry.width_m / 2, 0)
            for entry, layer in found.layers
        ]
        coverage = shapely.multipolygons(polygons_of(found.coverage))
        return vars(Survey(np.min(to_edges_m, axis=0), depth_m(lon, lat, coverage, reach)))

    shapes = [(e.width_m, hashlib.sha256(b"".join(shapely.to_wkb(layer.shapes))).digest()) for e, layer in found.layers]
    return Survey(**cached("distance", [lon, lat, reach, shapes, found.coverage.wkb], measure))
