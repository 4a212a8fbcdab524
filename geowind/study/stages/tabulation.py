"""The last stage: a decision's tables, totals and notices, as `Results`."""

from dataclasses import replace
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd

from geowind.flags import with_worded_flags
from geowind.language import ENGLISH, Language
from geowind.notices import Notice, alerts_first, in_english
from geowind.siting.land.land import Land
from geowind.strategy.sensitivity import sensitivity
from geowind.strategy.totals import by_farm, with_curtailments
from geowind.study.decision_notices import decision_notices
from geowind.study.receptors import Comparison, before_and_after
from geowind.study.results import Deferred, Results
from geowind.study.stages.decision import Decider, Decision
from geowind.study.stages.outlook import with_market_price
from geowind.study.stages.setbacks import Setbacks
from geowind.study.summary import summarise
from geowind.study.wind_areas.tables import WindAreas, wind_areas


def tabulate(decider: Decider, decision: Decision, setbacks: Setbacks, sweep: pd.DataFrame | None) -> Results:
    inputs = decider.inputs
    siting = decision.siting
    plan = wind_areas(decider, decision)
    if plan:
        old, new = decision.turbines.join(plan.old_columns), decision.new_turbines.join(plan.new_columns)
        decision = replace(decision, turbines=old, new_turbines=new)
    notices: list[Notice] = [
        *inputs.fleet_notices(),
        *inputs.permitted.notices,
        *inputs.file.notices,
        *decider.energy.notices,
        *decision_notices(decider, decision),
        *setbacks.notices(decision.turbines),
        *(plan.notices if plan else ()),
        *(decider.neighbourhood.notices if decider.neighbourhood else ()),
    ]
    file = with_market_price(inputs.file, decider.energy)
    summary = summarise(inputs, file, decision, setbacks.land, alerts_first(notices))
    summary["wind_areas"] = plan.totals if plan else None
    land = setbacks.land.layers(siting)
    homes = before_and_after(decider, decision)
    flagged = [decision.turbines, decision.new_turbines, *([plan.turbines] if plan else [])]
    return Results(
        turbines=with_worded_flags(decision.turbines),
        new_turbines=with_worded_flags(decision.new_turbines),
        farms=by_farm(decision.turbines, decision.new_turbines, decision.course),
        totals_by_year=decision.totals_by_year,
        totals_by_area=decision.totals_by_area,
        forecast=decision.forecast.by_turbine(decision.turbines["id"]),
        sensitivity=sensitivity(decider.method, decision.plan, siting, decider.economics),
        **land,
        blocking=with_curtailments(setbacks.land.blocking(siting), decision.new_turbines),
        left_out=inputs.fleet.left_out,
        sweep=sweep,
        receptors=homes.receptors if homes else None,
        wind_areas=plan.areas if plan else None,
        area_turbines=with_worded_flags(plan.turbines) if plan else None,
        summary=in_english(summary) | _translated_flags(flagged, inputs.settings.say),
        _unworded_summary=summary,
        _inputs=inputs.file.named_files(),
        _map=Deferred(partial(_map, decider, decision, setbacks.land, land, homes, plan, summary)),
    )


def _translated_flags(tables: list[pd.DataFrame], say: Language) -> dict[str, Any]:
    """The column is English, and the workbook and `geowind explain` speak the study's language."""
    if say is ENGLISH:
        return {}
    distinct = (flags for table in tables for flags in table["flags"].unique() if flags.notices)
    return {"translated_flags": {str(flags): say(flags) for flags in distinct}}


def _map(
    decider: Decider,
    decision: Decision,
    open_land: Land,
    land: dict[str, gpd.GeoDataFrame],
    homes: Comparison | None,
    plan: WindAreas | None,
    summary: dict[str, Any],
) -> str:
    from geowind.study.slider import make_map  # matplotlib is slow to import

    page = make_map(decider, decision, open_land, land, homes, plan, summary)
    decider.inputs.progress("Writing", 0)
    return page
