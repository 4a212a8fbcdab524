"""What the map is drawn from: the run itself, and the study decided again at each step of its slider."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.inputs.credits import credits_of
from geowind.report.colours import CONTOUR_COLOURS
from geowind.report.homes import NoiseMap
from geowind.report.leaflet import Backdrop
from geowind.report.map import ALWAYS, IF_FAR_ENOUGH, NEVER, MapSetting, Measured, SliderStep, draw_map
from geowind.report.plan_map import PlanMap
from geowind.siting.frame import surroundings
from geowind.siting.land.land import Land
from geowind.siting.noise_contours import noise_contours
from geowind.siting.rules import SETTLEMENT_KINDS, WIND_AREA, whole_metres
from geowind.siting.screening import Siting
from geowind.strategy.totals import farm_sums
from geowind.study.homes import HOME_REACH_M
from geowind.study.inputs import Inputs
from geowind.study.receptors import Comparison
from geowind.study.stages.decision import Decider, Decision
from geowind.study.summary import totals_of
from geowind.study.wind_areas.tables import WindAreas
from geowind.units import Ints, Shapes

METRES = range(400, 2001, 100)
TIP_HEIGHTS = (2, 5, 10)


def make_map(
    decider: Decider,
    own: Decision,
    open_land: Land,
    land: Mapping[str, gpd.GeoDataFrame],
    homes: Comparison | None,
    plan: WindAreas | None,
    summary: dict[str, Any],
) -> str:
    inputs = decider.inputs
    say = inputs.settings.say
    surveys = own.siting.surveys
    slid = settlement_kind(inputs, own.siting)
    measured = {
        kind: Measured(whole_metres(found.distance_m), found.covered_m)
        for kind, found in surveys.items()
        if kind != WIND_AREA
    }
    layers = {kind: found.shapes for kind, found in inputs.layers.kinds.items() if kind != WIND_AREA}
    backdrop = Backdrop(inputs.region, inputs.boundaries(own.turbines), layers)
    others = _slider(decider, own.siting, open_land, slid) if slid and inputs.settings.map.slider else ()
    noise = _noise_map(homes, own) if homes and len(homes.receptors) else None
    areas = PlanMap(plan.areas, plan.turbines) if plan else None
    credits = credits_of([*inputs.file.named_files(), *inputs.wind.paths], say)
    setting = MapSetting(summary, backdrop, land, measured, inputs.layers.reach_m, slid, say, noise, areas, credits)
    return draw_map(_step(own, summary["totals"]["land"], say("The study's rule"), ()), others, setting)


def settlement_kind(inputs: Inputs, siting: Siting) -> str | None:
    """The kind that a bare settlement distance is kept from, if the study knows any."""
    surveys = siting.surveys
    given = [kind for kind, found in surveys.items() if kind in inputs.layers.kinds or (found.covered_m >= 0).any()]
    return next((kind for kind in SETTLEMENT_KINDS if kind in given), None)


def _noise_map(homes: Comparison, own: Decision) -> NoiseMap:
    window = surroundings(own.turbines["lon"].to_numpy(), own.turbines["lat"].to_numpy(), HOME_REACH_M)
    levels_db = list(CONTOUR_COLOURS)
    contours: dict[str, Shapes] = {}
    for when, turbines in (("before", homes.before), ("after", homes.after)):
        if lines := noise_contours(turbines.emitters, window, levels_db):
            contours |= {f"{when} {level}": line for level, line in zip(levels_db, lines, strict=True)}
    return NoiseMap(homes.receptors, contours)


def _slider(decider: Decider, siting: Siting, land: Land, kind: str) -> Iterator[SliderStep]:
    say = decider.inputs.settings.say
    tips_m = sorted({turbine.tip_height_m for turbine in siting.candidates})
    steps: list[tuple[str, str, tuple[float, ...], bool]] = [
        *((f"{metres}", f"{say.number(metres)} m", (metres,), False) for metres in METRES),
        *(
            (f"{times} * tip_height", f"{times}H", tuple(times * tip_m for tip_m in tips_m), True)
            for times in TIP_HEIGHTS
        ),
    ]
    decisions = decider.decide_each([siting.keeping(kind, rule) for rule, *_ in steps], "Slider")
    sampled = land.sampled()
    for decision, (_, label, metres, in_tip_heights) in zip(decisions, steps, strict=True):
        figures = sampled.figures(decision.siting, varied=kind) | {"sampled_m": sampled.cell_m}
        yield _step(decision, figures, label, metres, in_tip_heights)


def _step(
    decision: Decision,
    land: Mapping[str, Any],
    label: str,
    distances_m: tuple[float, ...],
    in_tip_heights: bool = False,
) -> SliderStep:
    siting = decision.siting
    leeway = {kind: _leeway(siting, kind) for kind in siting.surveys if kind != WIND_AREA}
    tables = (decision.turbines, decision.new_turbines, decision.totals_by_year, decision.totals_by_area)
    totals = totals_of(decision) | {"land": land}
    return SliderStep(label, distances_m, in_tip_heights, *tables, _by_farm(decision), totals, leeway)


def _by_farm(decision: Decision) -> pd.DataFrame:
    forecast = decision.forecast
    likely = forecast.by_group(forecast.farm).set_axis(decision.turbines["farm"].unique())
    return farm_sums(decision.turbines, decision.new_turbines, decision.course).join(likely)


def _leeway(siting: Siting, kind: str) -> Ints:
    """A distance in metres binds all candidates alike, but for those that stay under the kind's height limit."""
    passing = siting.earliest.allowed_without(kind)
    limit_m = siting.rule_set.height_limits_m.get(kind, 0)
    unbound = np.array([turbine.tip_height_m <= limit_m for turbine in siting.candidates])
    return np.select([(passing & unbound).any(axis=1), passing.any(axis=1)], [ALWAYS, IF_FAR_ENOUGH], NEVER)
