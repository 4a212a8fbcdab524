"""The turbines that already hold a permit: neighbours of new layouts, and known successors of old turbines."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
import shapely

from geowind.inputs.fleet import Fleet, describe_reasons
from geowind.inputs.planned import planned_units, read_planned
from geowind.inputs.presets import read_permitted_figures
from geowind.notices import Count, Notice, naming, note, text, warning
from geowind.siting.frame import surroundings
from geowind.siting.land.land import AROUND_THE_FLEET_M
from geowind.siting.successors import SuccessorRule, already_built, known_successors
from geowind.strategy.totals import size_of
from geowind.study.settings import FleetSettings
from geowind.units import Bools, Floats, Ints
from geowind.wind.wakes import Rotors

_SIZES = ["lon", "lat", "hub_height_m", "rotor_diameter_m"]
_NEARBY_M = 10_000


@dataclass(frozen=True)
class Permitted:
    units: pd.DataFrame
    """Those near the fleet, with the `year` in which each starts and whether it is `in_study`."""
    successors: pd.DataFrame
    """`known_successor` and `known_successor_year`, for each turbine of the study."""
    totals: dict[str, Any]
    notices: list[Notice]

    @property
    def rotors(self) -> Rotors:
        return Rotors(*(self.units[name].to_numpy(dtype=float) for name in _SIZES))

    def running_mw(self, years: Ints) -> Floats:
        """Of those in the study, by year."""
        own = self.units[self.units["in_study"]]
        return (years[:, None] >= own["year"].to_numpy()) @ own["rated_kw"].to_numpy(dtype=float) / 1000

    @property
    def superseded(self) -> Bools:
        return self.successors["known_successor_year"].notna().to_numpy()


def permitted_turbines(
    settings: FleetSettings, year: int, standing: Fleet, turbines: pd.DataFrame, region: shapely.Geometry | None
) -> Permitted:
    """`turbines` are the study's own, and `standing` includes those outside its region."""
    figures = read_permitted_figures()
    rule = SuccessorRule(figures["within_rotors"], figures["least_age_years"])
    listed = _listed(settings, standing)
    near = listed["lon"].isna() | _around(listed, turbines, _NEARBY_M)
    unusable = listed[near & listed["left_out"].notna()]
    units = listed[near & listed["left_out"].isna()]
    built = already_built(units, standing.turbines)
    unknown = ~built & _unknown_in(year, units)
    left_out = pd.concat(
        [
            unusable[["id", "left_out"]],
            units[built][["id"]].assign(left_out=text("already among the fleet")),
            units[unknown][["id"]].assign(left_out=text("not known to have had a permit before {year}", year=year)),
        ]
    )
    units = units[~built & ~unknown].sort_values("id", ignore_index=True)
    planned_year = units["planned_date"].dt.year.fillna(year + figures["years_to_start"])
    units["year"] = planned_year.clip(lower=year).astype(int)
    if region is None:
        units["in_study"] = _around(units, turbines, AROUND_THE_FLEET_M)
    else:
        units["in_study"] = shapely.intersects_xy(region, units["lon"].to_numpy(float), units["lat"].to_numpy(float))

    found = units.reindex(known_successors(turbines, units, rule)).set_axis(turbines.index)
    successors = pd.DataFrame(
        {
            "known_successor": found["id"].astype(object).fillna(""),
            "known_successor_year": found["year"].astype("Int64"),
        }
    )
    totals = {
        **size_of(units[units["in_study"]]),
        "successors": size_of(units[units["id"].isin(found["id"])]),
        "replaced": size_of(turbines[found["id"].notna()]),
    }
    if len(units) == 0 and settings.planned and left_out.empty:
        far = warning("planned_far_away", "No turbine of fleet.planned lies near the fleet. Check fleet.planned_crs.")
        return Permitted(units, successors, totals, [far])
    return Permitted(units, successors, totals, list(_notices(units, left_out, totals, rule)))


def _listed(settings: FleetSettings, standing: Fleet) -> pd.DataFrame:
    """Where both files hold a unit, the separate list counts."""
    in_register = planned_units(standing.planned)
    if not settings.planned:
        return in_register.iloc[:0] if settings.planned is False else in_register
    own = read_planned(settings.planned, settings.planned_crs)
    usable = own[own["left_out"].isna()]
    in_register = in_register[~in_register["id"].isin(own["id"])]
    placed = in_register[in_register["left_out"].isna()]
    return pd.concat([own, in_register.drop(placed.index[already_built(placed, usable)])], ignore_index=True)


def _around(units: pd.DataFrame, turbines: pd.DataFrame, reach_m: float) -> pd.Series:
    west, south, east, north = surroundings(turbines["lon"].to_numpy(), turbines["lat"].to_numpy(), reach_m)
    return units["lon"].between(west, east) & units["lat"].between(south, north)


def _unknown_in(year: int, units: pd.DataFrame) -> Bools:
    """A permit's date decides. Without one, a study of a past year knows only what was due to start by then."""
    is_past = year < datetime.date.today().year
    due_later = ~(units["planned_date"].dt.year <= year)
    permit_year = units["permit_date"].dt.year
    return ((permit_year >= year) | (permit_year.isna() & due_later)).to_numpy() & is_past


def _notices(
    units: pd.DataFrame, left_out: pd.DataFrame, totals: dict[str, Any], rule: SuccessorRule
) -> Iterator[Notice]:
    if len(units):
        yield note(
            "permitted_turbines",
            "Already permitted here: {count} with {mw:,.1f} MW. They are not among the new turbines, which keep clear "
            "of them and of those nearby. They are taken to replace {old}: those that are within {rotors:g} of their "
            "rotor diameters, smaller, and at least {age:g} years old. This rule is an assumption.",
            count=Count(totals["turbines"], "turbine"),
            mw=totals["rated_mw"],
            old=Count(totals["replaced"]["turbines"], "old turbine"),
            rotors=rule.within_rotors,
            age=rule.least_age_years,
        )
    if len(ids := units["id"][units["estimated"] | units["planned_date"].isna()]):
        yield note(
            "permitted_estimated",
            "Among the permitted turbines, size, position or start is estimated for {count} ({ids}).",
            **naming(ids),
        )
    if len(left_out):
        rows = describe_reasons(left_out["id"], left_out["left_out"])
        yield warning("permitted_left_out", "Not counted as permitted turbines: {rows}.", rows=rows)
