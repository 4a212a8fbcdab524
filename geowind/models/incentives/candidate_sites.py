"""The sites that could bid in an auction: the fleet's positions or a lattice, screened by rules and grid."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.errors import InputError, suggestion
from geowind.flags import NO_FLAGS, SAMPLE_FLAG
from geowind.inputs.presets import read_further_turbines
from geowind.notices import Notice, warning
from geowind.siting.lattice import lattice
from geowind.siting.rule_set import RuleSet
from geowind.siting.screening import reach_m
from geowind.study.inputs import Inputs
from geowind.study.layers import load_layers
from geowind.study.settings import Candidate
from geowind.study.stages.setbacks import layer_notices, screen_sites, unchecked_notices
from geowind.study.tip_heights import tallest_allowed
from geowind.units import WGS84

GRID_KINDS = ("grid", "power_line")


@dataclass(frozen=True)
class CandidateSites:
    turbine: Candidate
    rule_set: RuleSet
    table: gpd.GeoDataFrame
    """Every site with the turbine on it, and the `reason` for which it is left out, if any."""
    notices: list[Notice]


def candidate_sites(inputs: Inputs) -> CandidateSites:
    settings = inputs.settings
    places, notices = _places(inputs)
    turbine = _turbine(inputs, places["state"])
    size = turbine.type()
    limit_m = settings.incentives.max_grid_distance_m
    table = places.assign(
        rated_kw=size.rated_kw,
        hub_height_m=size.hub_height_m,
        rotor_diameter_m=size.rotor_diameter_m,
        commissioned=pd.Series(pd.NaT, index=places.index, dtype="datetime64[s]"),
        model=size.name,
        manufacturer="",
        flags=NO_FLAGS.plus(SAMPLE_FLAG if settings.sample else None),
    )
    grid = next((kind for kind in GRID_KINDS if any(layer.kind == kind for layer in settings.layers)), None)
    rule_set = inputs.rules_for(table)
    reach = max(reach_m(rule_set, [size]), limit_m if grid else 0)
    layers = load_layers(settings.layers, table, inputs.region, reach, inputs.progress)
    siting = screen_sites(table, layers, rule_set, [size], inputs)
    table = table.join(siting.columns().drop(columns="largest_allowed"))

    far = table[f"distance_{grid}_m"] > limit_m if grid else np.zeros(len(table), dtype=bool)
    table["reason"] = np.select([~table["allowed_in_place"], far], ["blocked by a rule", "too far from the grid"], "")
    notices += [*layer_notices(layers, rule_set, used_otherwise=[grid]), *rule_set.notes]
    if not grid:
        notices.append(
            warning(
                "no_grid_layer",
                "There is no layer of the grid or of power lines, so distance to the grid screens no site.",
            )
        )
    notices += unchecked_notices(table[table["reason"] == ""], are_turbines=False)
    return CandidateSites(turbine, rule_set, table, notices)


def _turbine(inputs: Inputs, states: pd.Series) -> Candidate:
    name = inputs.settings.incentives.turbine
    if name is None:
        return tallest_allowed(inputs.settings, states.mode()[0])
    by_name = {c.type().name: c for c in inputs.settings.repowering.turbines}
    if "turbines" not in inputs.settings.repowering.model_fields_set:
        by_name |= {further["name"]: Candidate(**further) for further in read_further_turbines()}
    if name not in by_name:
        raise InputError(
            f'{inputs.file.path}: incentives.turbine "{name}" is no candidate. {suggestion(name, by_name)}'
        )
    return by_name[name]


def _places(inputs: Inputs) -> tuple[gpd.GeoDataFrame, list[Notice]]:
    settings = inputs.settings
    if (settings.incentives.sites or ("fleet" if settings.fleet else "lattice")) == "fleet":
        inputs = inputs.within_wind
        return inputs.fleet.turbines[["id", "lon", "lat", "municipality", "state", "geometry"]], inputs.fleet_notices()
    if inputs.region is None:
        raise InputError(f"{inputs.file.path}: a lattice of sites needs a [region] to cover. Add one, or a [fleet].")
    lon, lat = lattice(inputs.region, settings.incentives.spacing_m)
    if not lon.size:
        raise InputError(f"{inputs.file.path}: no site of the lattice falls in the region. Lower incentives.spacing_m.")
    places = {
        "id": [f"site {number + 1}" for number in range(lon.size)],
        "lon": lon,
        "lat": lat,
        "municipality": "",
        "state": "",
    }
    return inputs.located(
        gpd.GeoDataFrame(places, geometry=gpd.points_from_xy(lon, lat), crs=WGS84)
    ), inputs.sample_notices()
