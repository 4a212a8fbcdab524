"""The figures of each rule. Wind, distances and positions are worked out once, for all rules and prices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geowind.inputs.files import LAYERS
from geowind.notices import Notice, Series, Text, alerts_first, in_english, text, warning
from geowind.report.pages.rule_comparison import rule_comparison_page
from geowind.siting.exposure import summed_db
from geowind.siting.land.land import Land
from geowind.siting.noise import intensity_of
from geowind.siting.noise_limits import LIMIT_FACTOR
from geowind.siting.receptors import DWELLING, SETTLEMENT
from geowind.strategy.layout.by_farm import ByFarm
from geowind.strategy.layout.plan import LayoutMethod, Plan
from geowind.study.decision_notices import decision_notices
from geowind.study.inputs import Inputs
from geowind.study.layout import layout_method
from geowind.study.outcome import Outcome
from geowind.study.receptors import running_at_the_horizon
from geowind.study.rule_comparison.price_cases import CENTRAL, PriceCase, price_cases
from geowind.study.rule_comparison.rules import OWN, ComparedRule, read_rules
from geowind.study.stages.decision import Decider, Decision
from geowind.study.stages.energy import annual_energy
from geowind.study.stages.outlook import economic_outlook, with_market_price
from geowind.study.stages.setbacks import Setbacks, layer_notices, unchecked_notices
from geowind.study.stated import stated_notices
from geowind.study.summary import describe_study, likely_totals
from geowind.study.tip_heights import tip_height_notices

LOUD_DB = 40
"""The level at which homes are counted, whatever their own limit."""


def compare_rules(inputs: Inputs, given: Sequence[str]) -> tuple[Outcome, list[Notice]]:
    setbacks = Setbacks(inputs)
    rules = read_rules(given, inputs, setbacks.siting)
    energy = annual_energy(inputs, inputs.settings.repowering.turbines)
    decider = Decider(inputs, energy, economic_outlook(inputs.file, energy, inputs.permitted.successors))
    decisions = list(decider.decide_each([rule.siting for rule in rules], "Rules at central prices"))
    file = with_market_price(inputs.file, energy)
    cases = price_cases(file)
    plans = {case.name: _plans(case, decider, decisions) for case in cases}

    likely = pd.DataFrame(map(likely_totals, decisions))
    table = pd.DataFrame(
        {
            "rule": [rule.given for rule in rules],
            "title": [str(rule.title) for rule in rules],
            **_open_land(rules, setbacks.land, inputs),
            **_capacities(plans, np.array([turbine.rated_kw for turbine in setbacks.siting.candidates])),
            **likely[["new_mw", "new_mw_low", "new_mw_high"]].add_prefix("likely_"),
            **_loud_homes(decider, decisions),
        }
    )
    # The mildest rule leaves most to build. Where that is the same, what pays and then the land decide.
    ranking = ["buildable_mw", *(f"pays_{name}_mw" for name in ("high", CENTRAL, "low")), "area_km2"]
    mildest = table.sort_values(ranking, ascending=False, kind="stable").index[0]
    strictest = table.sort_values(ranking, kind="stable").index[0]
    for column in ("buildable_mw", *(f"pays_{name}_mw" for name in plans), "likely_new_mw"):
        table[f"cost_{column}"] = (table[column][mildest] - table[column]).round(3)

    notices = alerts_first([*_study_notices(decider, rules), *_rule_notices(decider, rules, decisions)])
    rule_files = [path for rule in rules for path in rule.siting.rule_set.paths if not path.is_relative_to(LAYERS)]
    described = replace(inputs.rule_set, paths=tuple(rule_files))
    summary = describe_study(file, described, inputs.wind.paths, notices, inputs.known_kinds) | {
        "horizon_year": int(likely["year"][0]),
        "mildest": rules[mildest].given,
        "strictest": rules[strictest].given,
        "homes_counted": _counted_kind(decider),
        "land_tip_height_m": setbacks.siting.candidates[-1].tip_height_m,
        "permitted": inputs.permitted.totals,
        "price_cases": [case.figures() for case in cases],
        "compared": table.astype(object).where(table.notna(), None).to_dict("records"),
    }
    tables = {"rules": table, "price_cases": pd.DataFrame(summary["price_cases"])}
    named = [(rule.title, rule.kind) for rule in rules]
    page = partial(rule_comparison_page, summary, table, named, inputs.settings.say)
    return Outcome(in_english(summary), tables, page, [*file.named_files(), *rule_files]), notices


def _plans(case: PriceCase, decider: Decider, decisions: Sequence[Decision]) -> list[Plan]:
    if case.auction_round is None and case.market_path is None:
        return [decision.plan for decision in decisions]
    inputs = decider.inputs
    economics = economic_outlook(case.file, decider.energy, inputs.permitted.successors)
    method: LayoutMethod
    if isinstance(decider.method, ByFarm):
        geometry, surveys, _ = decider.method.made_of
        method = ByFarm(geometry, surveys, economics, inputs.progress)
    else:
        method = layout_method(inputs, decider.energy, economics, decider.neighbourhood)
    return list(method.plans([decision.siting for decision in decisions], f"Rules at {case.name} prices"))


def _capacities(plans: dict[str, list[Plan]], ratings_kw: np.ndarray) -> dict[str, Any]:
    """A layout that pays at some price can be built, so the largest layout that any case found counts."""
    buildable_mw = [[plan.choice["buildable_mw"].sum() for plan in some] for some in plans.values()]
    return {
        "buildable_mw": np.max(buildable_mw, axis=0).round(3),
        **{
            f"pays_{name}_mw": [round(ratings_kw[plan.built.candidate].sum() / 1000, 3) for plan in some]
            for name, some in plans.items()
        },
    }


def _open_land(rules: Sequence[ComparedRule], land: Land, inputs: Inputs) -> pd.DataFrame:
    """Unknown where the rules differ in a kind that only the fleet table knows, as that closes no land."""
    columns = ["area_km2", "area_share", "uncovered_km2"]
    for kind in inputs.stated.keys() - inputs.layers.kinds.keys():
        if len({frozenset(one for one in rule.siting.rule_set.rules if one.kind == kind) for rule in rules}) > 1:
            return pd.DataFrame(np.nan, range(len(rules)), columns)
    return pd.DataFrame([land.figures(rule.siting, rule.kind) for rule in rules])[columns].round(5)


def _counted_kind(decider: Decider) -> str | None:
    """As on the map: dwellings, or the points on settlements' edges where no dwellings are known."""
    if decider.neighbourhood is None:
        return None
    return DWELLING if (decider.neighbourhood.homes.kind == DWELLING).any() else SETTLEMENT


def _loud_homes(decider: Decider, decisions: Sequence[Decision]) -> dict[str, Any]:
    """Levels are rounded to whole decibels, as in a permit."""
    found = decider.neighbourhood
    counts: list[int | None] = [None] * (1 + len(decisions))
    if found is not None:
        homes = found.homes.take(found.homes.kind == _counted_kind(decider))
        fleets = [found.standing, *(running_at_the_horizon(decider, one).emitters for one in decisions)]
        levels_db = [summed_db(fleet, homes.lon, homes.lat) for fleet in fleets]
        counts = [int((intensity_of(level_db - LOUD_DB) > LIMIT_FACTOR).sum()) for level_db in levels_db]
    today, *after = counts
    return {
        "homes_above_40_db_today": pd.array([today] * len(after), dtype="Int64"),
        "homes_above_40_db_after": pd.array(after, dtype="Int64"),
    }


def _study_notices(decider: Decider, rules: Sequence[ComparedRule]) -> Iterator[Notice]:
    inputs = decider.inputs
    yield from [*inputs.fleet_notices(), *inputs.permitted.notices, *inputs.file.notices, *decider.energy.notices]
    yield from stated_notices(inputs)
    yield from decider.neighbourhood.notices if decider.neighbourhood else ()
    own_distances = inputs.settings.rules.distances
    if own_distances and any(rule.given != OWN and not rule.kind for rule in rules):
        yield warning(
            "distances_over_rule_sets",
            "The study's own rules.distances replace those of every rule set compared, for: {kinds}.",
            kinds=Series(tuple(map(Text, own_distances))),
        )


def _rule_notices(decider: Decider, rules: Sequence[ComparedRule], decisions: Sequence[Decision]) -> Iterator[Notice]:
    """Each is said once, and names its rules unless it holds under all."""
    inputs = decider.inputs
    holds_under: dict[Notice, list[Text]] = {}
    for rule, decision in zip(rules, decisions, strict=True):
        rule_set = rule.siting.rule_set
        found = [
            *decision_notices(decider, decision),
            *layer_notices(inputs.layers, rule_set, stated=inputs.stated),
            *unchecked_notices(decision.turbines),
            *tip_height_notices(rule.siting),
            *rule_set.notes,
        ]
        for notice in dict.fromkeys(found):
            if notice.code != "capacity_is_potential":  # it speaks of the map, and the page has its own words
                holds_under.setdefault(notice, []).append(rule.title)
    for notice, titles in sorted(holds_under.items(), key=lambda item: item[0].code):
        named = text("{rules}: {remark}", rules=Series(tuple(titles), "; "), remark=notice)
        yield notice if len(titles) == len(rules) else replace(notice, message=named.message, values=named.values)
