"""The setback stage: each site's distance to each kind of layer, and what the rules make of it."""

from collections.abc import Collection, Sequence
from functools import cached_property

import pandas as pd

from geowind.inputs.rule_sets import read_kinds
from geowind.notices import Count, Notice, Series, Text, hint, note, text, warning
from geowind.siting.land.land import Land
from geowind.siting.layers import StudyLayers, survey
from geowind.siting.rule_set import RuleSet
from geowind.siting.rules import WIND_AREA, Survey, assessed_nowhere, kind_counts
from geowind.siting.screening import Siting
from geowind.study.inputs import Inputs
from geowind.study.stated import stated_notices, survey_spots
from geowind.study.tip_heights import tip_height_notices, with_tip_limits
from geowind.turbine import TurbineType


class Setbacks:
    """A study's fleet under its rules. The open land is worked out when it is first wanted."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        turbines = inputs.fleet.turbines
        rule_set = with_tip_limits(inputs.rule_set, inputs.settings, turbines["state"])
        self.siting = _siting(turbines, survey_spots(inputs), rule_set, inputs.settings.candidates(), inputs)

    @cached_property
    def land(self) -> Land:
        inputs = self._inputs
        return Land(inputs.layers, inputs.region, inputs.boundaries(inputs.fleet.turbines), inputs.progress)

    @cached_property
    def sites(self) -> pd.DataFrame:
        return self._inputs.fleet.turbines.join(self.siting.columns())

    def notices(self, decided: pd.DataFrame | None = None) -> list[Notice]:
        """The `decided` turbines know whether noise was assessed."""
        rule_set = self._inputs.rule_set
        return [
            *layer_notices(self._inputs.layers, rule_set, stated=self._inputs.stated),
            *stated_notices(self._inputs),
            *unchecked_notices(self.sites if decided is None else decided),
            *tip_height_notices(self.siting),
            *rule_set.notes,
        ]


def screen_sites(
    sites: pd.DataFrame, layers: StudyLayers, rule_set: RuleSet, candidates: Sequence[TurbineType], inputs: Inputs
) -> Siting:
    surveys = survey(sites["lon"].to_numpy(), sites["lat"].to_numpy(), layers, inputs.progress)
    return _siting(sites, surveys, rule_set, candidates, inputs)


def _siting(
    sites: pd.DataFrame,
    surveys: dict[str, Survey],
    rule_set: RuleSet,
    candidates: Sequence[TurbineType],
    inputs: Inputs,
) -> Siting:
    first_year = inputs.settings.year + inputs.settings.economics.lead_years
    return Siting(rule_set, candidates, surveys, sites["state"].to_numpy(dtype=str), first_year)


def layer_notices(
    layers: StudyLayers, rule_set: RuleSet, used_otherwise: Collection[str | None] = (), stated: Collection[str] = ()
) -> list[Notice]:
    """Doubts about the layers, layers without a rule, and a study's own rules without a layer or `stated` distances."""
    used = {WIND_AREA, *used_otherwise, *(rule.kind for rule in rule_set.rules)}
    known = dict.fromkeys([*layers.kinds, *stated, *read_kinds()])
    found = layers.notices + [
        warning(
            "layer_without_rule",
            "No rule uses the layer {kind}: its distance is measured, but blocks nothing. "
            "Add one under rules.distances.",
            kind=Text(kind),
        )
        for kind in layers.kinds
        if kind not in used
    ]
    for rule in rule_set.rules:
        if rule.kind not in known:
            found.append(
                warning(
                    "rule_of_unknown_kind",
                    "The rule for {kind} has no layer, and is no known kind. {hint}",
                    kind=rule.kind,
                    hint=hint(rule.kind, known),
                )
            )
        elif rule.basis == "study" and rule.kind not in (*layers.kinds, *stated):
            found.append(
                warning(
                    "rule_without_layer",
                    "Your rule for {kind} has no effect, as no layer is of that kind (there are: {kinds}).",
                    kind=Text(rule.kind),
                    kinds=_terms(layers.kinds) if layers.kinds else text("none"),
                )
            )
    return found


def unchecked_notices(table: pd.DataFrame, are_turbines: bool = True) -> list[Notice]:
    """What the table's verdicts leave open. Its rows are turbines, or else sites for new ones."""

    def by_kind(counts: dict[str, int]) -> Series:
        return Series(
            tuple(
                text(
                    "{kind} for {count}",
                    kind=Text(kind),
                    count=Count(n, "turbine") if are_turbines else Count(n, "site"),
                )
                for kind, n in counts.items()
            )
        )

    found = []
    unchecked = kind_counts(table["unchecked"])
    if nowhere := [kind for kind, count in unchecked.items() if count == len(table)]:
        found.append(
            warning(
                "rules_unchecked",
                "Not checked for {any}, for want of a layer that covers it: {kinds}.",
                any=text("any turbine") if are_turbines else text("any site"),
                kinds=_terms(nowhere),
            )
        )
    if partly := {kind: count for kind, count in unchecked.items() if count < len(table)}:
        found.append(
            note(
                "rules_partly_unchecked",
                "Not checked where the rule reaches beyond the layer's coverage, or no distance is given: {kinds}.",
                kinds=by_kind(partly),
            )
        )
    if review := kind_counts(table["review"]):
        found.append(note("sites_to_review", "To be reviewed, though not blocked: {kinds}.", kinds=by_kind(review)))
    return [*found, note("never_assessed", "Never assessed: {topics}.", topics=_terms(assessed_nowhere(table)))]


def _terms(words: Collection[str]) -> Series:
    return Series(tuple(map(Text, words)))
