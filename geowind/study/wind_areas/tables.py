"""`wind_areas.csv` and `area_turbines.csv`, and what there is to say of the plan as a whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.flags import NO_FLAGS, SAMPLE_FLAG
from geowind.notices import Count, Notice, first_few, warning
from geowind.report import wind_areas as wording
from geowind.siting.rules import NEVER_ASSESSED, NOT_ASSESSED, WIND_AREA
from geowind.siting.wind_areas import area_ha, holding
from geowind.strategy.totals import size_of
from geowind.study.homes import neighbourhood
from geowind.study.inputs import Inputs
from geowind.study.stages.decision import Decider, Decision
from geowind.study.wind_areas.drawn import DrawnPlan, drawn_plan
from geowind.study.wind_areas.layout import NEVER, edge_distances_m, everyone_around, lay_out
from geowind.study.wind_areas.yields import NOISE_COLUMNS, assessed
from geowind.units import WGS84, Floats

_OWN_COLUMNS = ["wind_area", "municipality", "pays", "value_eur", "paying_net_mwh"]


@dataclass(frozen=True)
class WindAreas:
    areas: gpd.GeoDataFrame
    turbines: gpd.GeoDataFrame
    old_columns: pd.DataFrame
    """For each old turbine: its `wind_area`, and whether it `loses_privilege`."""
    new_columns: pd.DataFrame
    """For each new turbine of a repowering: its `wind_area`."""
    totals: dict[str, Any]
    notices: list[Notice]


def wind_areas(decider: Decider, decision: Decision) -> WindAreas | None:
    inputs = decider.inputs
    plan = drawn_plan(inputs)
    if plan is None:
        return None
    around = everyone_around(inputs, decision)
    around["area"] = holding(plan.shapes, around["lon"].to_numpy(), around["lat"].to_numpy())
    layout = lay_out(plan, inputs, decision, around)
    turbines = _turbines(layout.turbines, plan, around, decider, decision)
    rotor_inside = max(edge_distances_m(inputs)) > 0

    areas = _areas(plan, around, turbines, decision, rotor_inside)
    areas["cleared_mw"] = pd.Series(layout.cleared_kw / 1000).where(areas["buildable_mw"].notna())
    limits = [
        wording.limit_of(area, shares, is_near)
        for area, shares, is_near in zip(areas.itertuples(), layout.closed_shares, plan.within_reach, strict=True)
    ]
    areas["limited_by"] = [code for code, _ in limits]
    areas["reason"] = [inputs.settings.say(sentence) for _, sentence in limits]

    names = np.append(plan.names, "")
    old_columns = pd.DataFrame({"wind_area": names[around["area"][around["part"] == "old"]]})
    new_columns = pd.DataFrame({"wind_area": names[around["area"][around["part"] == "new"]]})
    survey = decision.siting.surveys[WIND_AREA]
    old_columns["loses_privilege"] = (survey.distance_m > 0) & (survey.covered_m >= 0)
    totals = _totals(areas, turbines, plan, inputs, rotor_inside) | {
        "old_outside": size_of(decision.turbines[old_columns["loses_privilege"]]),
        "new_outside": size_of(decision.new_turbines[new_columns["wind_area"] == ""]),
        "first_start": decision.siting.year,
    }
    notices = [*plan.notices, wording.binding(totals), *_doubts(areas, turbines, plan)]
    shapes = gpd.GeoDataFrame(areas, geometry=plan.shapes, crs=WGS84)
    return WindAreas(shapes, turbines.drop(columns="area"), old_columns, new_columns, totals, notices)


def _turbines(
    laid_out: pd.DataFrame, plan: DrawnPlan, around: pd.DataFrame, decider: Decider, decision: Decision
) -> gpd.GeoDataFrame:
    """With the columns of the repowerings' new turbines first."""
    inputs = decider.inputs
    columns = [*decision.new_turbines.columns.drop("geometry"), *_OWN_COLUMNS, "area"]
    if laid_out.empty:
        nothing = decision.new_turbines.iloc[:0].reindex(columns=[*columns, "geometry"])
        return nothing.astype({"pays": bool, "area": int, "wind_area": object, "municipality": object})
    name = plan.names[laid_out["area"]]
    table = laid_out.assign(id=name + " no. " + (laid_out.groupby("area").cumcount() + 1).astype(str))
    homes = neighbourhood(inputs, table)
    table = table.join(assessed(table, around, decider, decision, homes)).reindex(columns=[*columns, "geometry"])
    has_homes = shapely.intersects_xy(homes.coverage if homes else shapely.Polygon(), table["lon"], table["lat"])
    has_modes = has_homes & table[NOISE_COLUMNS[1]].notna()
    usual_flags = NO_FLAGS.plus(SAMPLE_FLAG if inputs.settings.sample else None)
    return table.assign(
        farm=name,
        wind_area=name,
        replaces="",
        crowded=False,
        pays=table["pays"].eq(True),
        not_assessed=np.where(has_modes, ";".join(NEVER_ASSESSED), ";".join(NOT_ASSESSED)).astype(object),
        flags=[usual_flags if isinstance(flags, float) else flags for flags in table["flags"]],
    )


def _areas(
    plan: DrawnPlan, around: pd.DataFrame, turbines: pd.DataFrame, decision: Decision, rotor_inside: bool
) -> pd.DataFrame:
    def total(rows: pd.DataFrame, values: Any = 1) -> Floats:
        """By area. An unknown value leaves its area's sum unknown."""
        weights = np.broadcast_to(np.asarray(values, dtype=float), len(rows))
        return np.bincount(rows["area"].to_numpy() + 1, weights, plan.names.size + 1)[1:].astype(float)

    def mw(rows: pd.DataFrame) -> Floats:
        return total(rows, rows["rated_kw"]) / 1000

    old, permitted, new = (around[around["part"] == part] for part in ("old", "permitted", "new"))
    staying = old[old["until"] == NEVER]
    paying = turbines[turbines["pays"]]
    unknown = 0 * total(turbines, turbines["net_mwh"])
    lost_mwh = turbines["net_mwh"] * turbines["noise_loss"] / (1 - turbines["noise_loss"])
    table = pd.DataFrame(
        {
            "name": plan.names,
            "area_ha": plan.hectares.drawn,
            "counted_ha": plan.hectares.rotor_in if rotor_inside else plan.hectares.rotor_out,
            "rotor_in_ha": plan.hectares.rotor_in,
            "turbines_before": total(old).astype(int),
            "mw_before": mw(old),
            "gwh_before": total(old, decision.turbines["net_mwh"]) / 1000,
            "staying_turbines": total(staying).astype(int),
            "staying_mw": mw(staying),
            "permitted_mw": mw(permitted),
            "repowering_turbines": total(new).astype(int),
            "repowering_mw": mw(new),
            "repowering_gwh": total(new, decision.new_turbines["net_mwh"]) / 1000,
            "buildable_turbines": total(turbines).astype(int),
            "buildable_mw": mw(turbines),
            "buildable_gwh": total(turbines, turbines["net_mwh"]) / 1000,
            "paying_turbines": pd.array(total(paying) + unknown, dtype="Int64"),
            "paying_mw": mw(paying) + unknown,
            "paying_gwh": total(paying, paying["paying_net_mwh"]) / 1000 + unknown,
            "value_eur": total(paying, paying["value_eur"]) + unknown,
            "night_mode_turbines": total(turbines, turbines["night_reduction_db"] > 0).astype(int),
            "noise_loss_gwh": total(turbines, lost_mwh) / 1000,
            "provisional": total(turbines, turbines["provisional"]) > 0,
        }
    )
    laid_out = table.columns[table.columns.get_loc("buildable_turbines") : -1]
    table = table.astype(dict.fromkeys(["buildable_turbines", "night_mode_turbines"], "Int64"))
    table.loc[~plan.within_reach & (plan.hectares.drawn > 0), laid_out] = None
    return table


def _totals(
    areas: pd.DataFrame, turbines: pd.DataFrame, plan: DrawnPlan, inputs: Inputs, rotor_inside: bool
) -> dict[str, Any]:
    """The state's targets are held only against a region. `binds_from` is None where no rule asks for wind areas."""
    sums = areas.select_dtypes("number").sum()
    region_ha = None if inputs.region is None else area_ha(inputs.region)
    bans = [rule for rule in inputs.rule_set.rules if rule.kind == WIND_AREA and rule.effect == "ban"]
    return {
        "areas": len(areas),
        **{name: int(value) if "turbines" in str(name) else round(float(value), 3) for name, value in sums.items()},
        "rotor_inside": rotor_inside,
        "region_ha": region_ha and round(region_ha, 1),
        "share": region_ha and round(float(sums["counted_ha"]) / region_ha, 6),
        "rotor_in_share": region_ha and round(float(sums["rotor_in_ha"]) / region_ha, 6),
        "targets": {str(year): share for year, share in inputs.rule_set.land_targets.items()} if region_ha else {},
        "binds_from": min((rule.from_year for rule in bans), default=None),
        "upper_bound": bool(turbines["provisional"].any()),
    }


def _doubts(areas: pd.DataFrame, turbines: pd.DataFrame, plan: DrawnPlan) -> Iterator[Notice]:
    if provisional := int(turbines["provisional"].sum()):
        yield warning(
            "wind_areas_provisional",
            "In the wind areas, no settlement distance was checked for {count}: what can be built is an upper bound.",
            count=Count(provisional, "new turbine"),
        )
    if len(names := areas["name"][areas["buildable_gwh"].isna() & plan.within_reach]):
        yield warning(
            "wind_areas_without_wind",
            "The wind data do not reach all of these wind areas, so their energy and value are unknown, and missing "
            "from the totals: {names}.",
            names=first_few(names),
        )
    if len(names := areas["name"][~plan.within_reach & (areas["area_ha"] > 0)]):
        yield warning(
            "wind_areas_far",
            "These wind areas lie too far from the fleet to be laid out: {names}. Add a [region] that holds them.",
            names=first_few(names),
        )
    if len(names := areas["name"][areas["area_ha"] == 0]):
        yield warning(
            "wind_areas_without_polygon",
            "These wind areas are no polygons, and hold nothing: {names}.",
            names=first_few(names),
        )
