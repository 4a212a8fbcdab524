"""From a study's keys to the method that lays out its new turbines."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geowind.errors import InputError, suggestion
from geowind.plane import cartesian_m
from geowind.siting.farms import made_up_names
from geowind.siting.formula import Formula
from geowind.siting.noise import Emitters
from geowind.siting.rules import WIND_AREA
from geowind.strategy.layout.acoustics import Acoustics, farm_acoustics
from geowind.strategy.layout.by_farm import ByFarm
from geowind.strategy.layout.geometry import FleetGeometry
from geowind.strategy.layout.in_place import InPlace
from geowind.strategy.layout.limits import GridLimit, LayoutLimit
from geowind.strategy.layout.plan import FleetEconomics, LayoutMethod
from geowind.strategy.layout.positions import SearchArea, fleet_geometry
from geowind.study.homes import Neighbourhood
from geowind.study.inputs import Inputs
from geowind.study.settings import Settings
from geowind.study.stages.energy import Energy
from geowind.study.stated import survey_positions


def layout_method(
    inputs: Inputs, energy: Energy, economics: FleetEconomics, neighbourhood: Neighbourhood | None
) -> LayoutMethod:
    options = inputs.settings.repowering
    if options.layout == "in_place":
        return InPlace(energy.table, energy.yields.rotors, economics, inputs.progress, inputs.permitted.rotors)
    limits: list[LayoutLimit] = [_grid_limit(energy.table, inputs)]
    geometry = fleet_geometry(
        energy.table,
        energy.yields,
        _search_area(inputs, energy),
        inputs.wind.speed_ratio,
        options.spacing_rotors,
        options.main_direction_deg,
        limits,
        inputs.settings.economics.turbulence_charge,
        inputs.permitted.rotors,
        inputs.permitted.superseded,
    )
    if neighbourhood:
        geometry = _among_homes(geometry, neighbourhood, energy, inputs.settings)
    positions = geometry.positions
    surveys = survey_positions(inputs, positions.lon, positions.lat, positions.home)
    return ByFarm(geometry, surveys, economics, inputs.progress)


def _among_homes(
    geometry: FleetGeometry, neighbourhood: Neighbourhood, energy: Energy, settings: Settings
) -> FleetGeometry:
    """Where homes are known, night modes are worked out, so the flat losses' allowance for them is given back."""
    positions = geometry.positions
    assessed = shapely.intersects_xy(neighbourhood.coverage, positions.lon, positions.lat)
    allowance = assessed * settings.energy.night_allowance
    places = cartesian_m(positions.lon, positions.lat)
    farms = [(farm.name, farm.rows, places[farm.positions]) for farm in geometry.farms if farm.positions.size]
    emitters = Emitters.joined([neighbourhood.standing, neighbourhood.permitted])
    acoustics = Acoustics(
        neighbourhood.homes,
        emitters,
        neighbourhood.candidates_db,
        np.array([turbine.hub_height_m for turbine in energy.yields.candidates], dtype=float),
        settings.noise.irrelevance_db,
        farm_acoustics(neighbourhood.homes, emitters, energy.yields, farms),
    )
    positions = replace(positions, energy_ratio=positions.energy_ratio / (1 - allowance[:, None]))
    return replace(geometry, positions=positions, acoustics=acoustics)


def _search_area(inputs: Inputs, energy: Energy) -> SearchArea:
    options = inputs.settings.repowering
    radii = Formula(str(options.radius_m)), Formula(str(options.wind_area_radius_m))
    wind_areas = inputs.layers.kinds.get(WIND_AREA)
    return SearchArea(
        radius_m=np.array([[radius.metres(turbine) for turbine in energy.yields.candidates] for radius in radii]),
        step_m=options.search_step_m,
        wind_areas=wind_areas.shapes if wind_areas else None,
        region=inputs.region,
        boundaries=inputs.boundaries(energy.table),
    )


def _grid_limit(table: pd.DataFrame, inputs: Inputs) -> GridLimit:
    as_shown = {inputs.settings.say(made_up): name for name, made_up in made_up_names(table).items()}
    stated = {as_shown.get(name, name): kw for name, kw in inputs.settings.repowering.grid_limits_kw.items()}
    for name in set(stated) - set(table["farm"]):
        hint = suggestion(name, table["farm"].unique())
        raise InputError(f'{inputs.file.path}: repowering.grid_limits_kw names "{name}", which is no farm. {hint}')
    given = table.reindex(columns=["farm", "grid_limit_kw"]).dropna().drop_duplicates()
    for name in set(given["farm"][given["farm"].duplicated()]) - set(stated):
        raise InputError(
            f'{inputs.file.path}: the turbines of "{name}" differ in grid_limit_kw. Give each the limit of its farm, '
            "and each grid connection a farm name of its own."
        )
    return GridLimit(dict(given.to_numpy()) | stated)
