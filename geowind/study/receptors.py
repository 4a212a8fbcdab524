"""`receptors.csv`: night noise and shadow flicker at each home, today and at the horizon."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from geowind.errors import InputError
from geowind.notices import Notice
from geowind.siting.exposure import TurbineSet, exposure
from geowind.study.homes import HOME_REACH_M, Neighbourhood, all_standing, neighbourhood
from geowind.study.inputs import Inputs
from geowind.study.stages.decision import Decider, Decision
from geowind.units import WGS84


class Comparison(NamedTuple):
    receptors: gpd.GeoDataFrame
    before: TurbineSet
    after: TurbineSet


def receptors_today(inputs: Inputs) -> tuple[gpd.GeoDataFrame, list[Notice]]:
    if not inputs.settings.noise.enabled:
        raise InputError(f"{inputs.file.path}: the study or its preset turns noise off. Set noise.enabled = true.")
    found = neighbourhood(inputs)
    if found is None or not found.homes.lon.size:
        raise InputError(
            f"{inputs.file.path} has no homes within {HOME_REACH_M:,.0f} m of a turbine. Add [[layers]] with "
            'kind = "dwelling" or "residential", or check the crs and where of those that it has.'
        )
    return _table(inputs, found, _standing(inputs, found)), [*inputs.layers.notices, *found.notices]


def before_and_after(decider: Decider, decision: Decision) -> Comparison | None:
    inputs = decider.inputs
    found = decider.neighbourhood
    if found is None:
        return None
    before = _standing(inputs, found)
    after = running_at_the_horizon(decider, decision)
    table = _table(inputs, found, before)
    for name, values in exposure(after, found.homes.lon, found.homes.lat, inputs.progress).items():
        table[f"{name}_after"] = values
    table["passes_by"] = decider.passes_by(decision)
    return Comparison(table, before, after)


def running_at_the_horizon(decider: Decider, decision: Decision) -> TurbineSet:
    """The neighbours, the permitted turbines, the new ones and the old ones that stay."""
    inputs = decider.inputs
    found = decider.neighbourhood
    assert found is not None
    stays = np.append(decision.turbines["dismantling_year"].isna(), np.ones(len(inputs.neighbours), dtype=bool))
    new = TurbineSet(decider.new_emitters(decision), decision.new_turbines["rotor_diameter_m"].to_numpy(float))
    permitted = TurbineSet(found.permitted, inputs.permitted.rotors.diameter_m)
    return TurbineSet.joined([_standing(inputs, found).take(stays), permitted, new])


def _standing(inputs: Inputs, found: Neighbourhood) -> TurbineSet:
    return TurbineSet(found.standing, all_standing(inputs)["rotor_diameter_m"].to_numpy(float))


def _table(inputs: Inputs, found: Neighbourhood, turbines: TurbineSet) -> gpd.GeoDataFrame:
    homes = found.homes
    columns = {"lon": homes.lon, "lat": homes.lat, "kind": homes.kind, "limit_db": homes.limit_db}
    columns |= exposure(turbines, homes.lon, homes.lat, inputs.progress)
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(homes.lon, homes.lat), crs=WGS84)
