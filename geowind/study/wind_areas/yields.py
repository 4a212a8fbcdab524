"""The energy, the night modes and the value of the turbines in the wind areas."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import shapely

from geowind.errors import NoWindError
from geowind.flags import NO_FLAGS
from geowind.plane import cartesian_m, pairs_within
from geowind.siting.flicker import Casters, shutdown_loss
from geowind.siting.noise import Emitters, total_db
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.layout.acoustics import REDUCTIONS_DB, Acoustics, farm_acoustics
from geowind.strategy.layout.empty_land import paying_part
from geowind.strategy.layout.permitting import Application, Heard, night_modes
from geowind.strategy.layout.valuation import crowding
from geowind.study.curtailment import curtailment_of_new
from geowind.study.homes import Neighbourhood
from geowind.study.inputs import Inputs
from geowind.study.stages.decision import Decider, Decision
from geowind.study.stages.energy import Energy, energy_at
from geowind.study.stages.outlook import new_turbines
from geowind.study.wind_areas.layout import NEVER
from geowind.units import Bools, Floats, Ints
from geowind.wind.wakes import REACH_M, exposure_of, wake_losses

NOISE_COLUMNS = ("sound_power_db", "night_reduction_db", "noise_loss", "flicker_loss")
_STEP = 0.1


def assessed(
    turbines: pd.DataFrame, around: pd.DataFrame, decider: Decider, decision: Decision, homes: Neighbourhood | None
) -> pd.DataFrame:
    """The columns of energy, noise and value, for those of the turbines that the wind data reach."""
    inputs = decider.inputs
    energy = _energy(turbines, around[around["until"] == NEVER], inputs)
    if energy is None:
        return pd.DataFrame(index=turbines.index[:0])
    own = turbines.loc[energy.table["id"].to_numpy()]
    yields = energy.yields
    at = np.arange(len(own)), own["candidate"].to_numpy() + 1
    noise = pd.DataFrame(np.nan, own.index, NOISE_COLUMNS)
    kept = np.ones(len(own))
    if homes:
        noise = _night_modes(own, around, energy, homes, decision, inputs)
        known = shapely.intersects_xy(homes.coverage, own["lon"], own["lat"])
        allowance = known * inputs.settings.energy.night_allowance
        kept = ((1 - noise["noise_loss"]) * (1 - noise["flicker_loss"]) / (1 - allowance)).to_numpy()
        noise[~known & (noise["noise_loss"] + noise["flicker_loss"] == 0)] = np.nan

    curtailment = curtailment_of_new(own["lon"].to_numpy(), own["lat"].to_numpy(), inputs.settings.energy)
    years, first_year = np.unique(own["year"].to_numpy(), return_inverse=True)
    fed_in = curtailment.fed_in(years + 0.5)[first_year, np.arange(len(own))]
    paid_mwh = yields.paid_mwh[at] * kept
    value_eur, wake = _Owner(own, energy, kept, decider).best_layouts()
    return noise.assign(
        net_mwh=paid_mwh * fed_in,
        paid_mwh=paid_mwh,
        wind_speed_ms=yields.climate.mean_ms[at],
        wake_loss=yields.wake[at],
        site_quality=yields.site_quality[at] * kept,
        flags=energy.site_flags,
        pays=np.isfinite(value_eur),
        value_eur=value_eur,
        paying_net_mwh=paid_mwh * fed_in * (1 - wake) / (1 - yields.wake[at]),
    )


def _energy(turbines: pd.DataFrame, staying: pd.DataFrame, inputs: Inputs) -> Energy | None:
    """As if all stood today. Each turbine's `id` is its row."""
    sites = turbines[
        ["lon", "lat", "rated_kw", "hub_height_m", "rotor_diameter_m", "municipality", "state", "geometry"]
    ]
    undated = pd.Series(pd.NaT, index=sites.index, dtype="datetime64[s]")
    sites = sites.assign(id=sites.index, commissioned=undated, model="", manufacturer="", flags=NO_FLAGS)
    settings = inputs.settings
    # Prices by the hour concern the old turbines alone.
    settings = settings.model_copy(update={"economics": settings.economics.model_copy(update={"hourly_prices": []})})
    while len(sites):
        sites = sites.reset_index(drop=True)
        try:
            wind = inputs.wind_at(sites)
        except NoWindError as error:
            sites = sites[~error.turbines] if np.any(error.turbines) else sites[:0]
        else:
            return energy_at(sites, staying, wind, settings.repowering.turbines, settings, inputs.progress)
    return None


def _night_modes(
    own: pd.DataFrame, around: pd.DataFrame, energy: Energy, homes: Neighbourhood, decision: Decision, inputs: Inputs
) -> pd.DataFrame:
    """Each area applies for its permit in turn, after the repowerings. It has no old turbine's noise to its credit."""
    yields = energy.yields
    hubs_m = np.array([turbine.hub_height_m for turbine in yields.candidates], dtype=float)
    acoustics = Acoustics(
        homes.homes, homes.standing, homes.candidates_db, hubs_m, inputs.settings.noise.irrelevance_db, {}
    )
    built = decision.plan.built
    repowered = acoustics.new_emitters(built.lon, built.lat, built.candidate, built.night_reduction_db)
    emitters = Emitters.joined([homes.standing, homes.permitted, repowered])
    heard = Heard(emitters, around["since"].to_numpy(), around["until"].to_numpy(), np.full(len(around), -1))
    casters = _casters(around[around["until"] == NEVER])

    lon, lat, candidate = (own[name].to_numpy() for name in ("lon", "lat", "candidate"))
    areas = {str(area): np.flatnonzero(own["area"] == area) for area in own["area"].unique()}
    places = [(name, rows, cartesian_m(lon[rows], lat[rows])) for name, rows in areas.items()]
    nearby = farm_acoustics(homes.homes, acoustics.new_emitters(lon, lat, candidate, 0.0), yields, places)
    found = {name: np.zeros(len(own)) for name in NOISE_COLUMNS[1:]}
    for name, rows in areas.items():
        start = int(own["year"].iloc[rows].min())
        new = _casters(own.iloc[rows])
        if name in nearby:
            mode_loss = nearby[name].mode_loss[candidate[rows]]
            at_full_power = acoustics.new_emitters(lon[rows], lat[rows], candidate[rows], 0.0)
            cost = yields.paid_mwh[rows, candidate[rows] + 1, None] * mode_loss
            modes = night_modes(acoustics, nearby[name], heard, Application(at_full_power, 0.0, start, rows[:0]), cost)
            found["night_reduction_db"][rows] = REDUCTIONS_DB[modes]
            found["noise_loss"][rows] = mode_loss[np.arange(rows.size), modes]
            receptors = homes.homes.take(nearby[name].homes)
            found["flicker_loss"][rows] = shutdown_loss(new, casters, receptors.lon, receptors.lat)
        permitted = acoustics.new_emitters(lon[rows], lat[rows], candidate[rows], found["night_reduction_db"][rows])
        each = np.ones(rows.size, dtype=int)
        heard = Heard.joined([heard, Heard(permitted, start * each, NEVER * each, -each)])
        casters = Casters.joined([casters, new])
    sound_power_db = total_db(acoustics.new_emitters(lon, lat, candidate, found["night_reduction_db"]).bands_db)
    return pd.DataFrame(
        {"sound_power_db": np.where(np.isfinite(sound_power_db), sound_power_db, np.nan), **found}, own.index
    )


def _casters(turbines: pd.DataFrame) -> Casters:
    return Casters(*(turbines[name].to_numpy(float) for name in ("lon", "lat", "hub_height_m", "rotor_diameter_m")))


class _Owner:
    """Each area has one owner, who builds what is worth most. Other areas are taken to be built in full."""

    def __init__(self, own: pd.DataFrame, energy: Energy, kept: Floats, decider: Decider) -> None:
        economics = decider.economics
        self._own = own
        self._yields = energy.yields
        self._kept = kept
        self._risk = economics.risk
        self._outlook = economics.outlook
        self._table = BuildingTable(economics.outlook.without_cost_of_waiting())
        self._unwaked = new_turbines(energy, decider.inputs.settings, economics.outlook, without_wakes=True)

    def best_layouts(self) -> tuple[Floats, Floats]:
        """Each turbine's value and wake loss in its area's best layout. Both are NaN for one that is not in it."""
        value_eur = np.full(len(self._own), np.nan)
        wake = np.full(len(self._own), np.nan)
        towers_m = cartesian_m(self._yields.rotors.lon, self._yields.rotors.lat)
        for rows in self._own.groupby("area").indices.values():
            near = np.unique(pairs_within(towers_m[rows], towers_m, REACH_M)[1])
            pays = paying_part(rows.size, partial(self._judged, rows, near))
            draws_eur, lost = self._values(rows, near, pays)
            value_eur[rows[pays]] = draws_eur.mean(axis=1)[pays]
            wake[rows[pays]] = lost[pays]
        return value_eur, wake

    def _judged(self, rows: Ints, near: Ints, standing: Bools) -> Floats:
        return self._risk.score(self._values(rows, near, standing)[0], axis=1)

    def _values(self, rows: Ints, near: Ints, standing: Bools) -> tuple[Floats, Floats]:
        """By (turbine, draw): ``value = APV - turbulence charge`` among the `standing` ones; and their wakes.

        `near` are all turbines whose wakes may reach the area, its own too.
        """
        yields = self._yields
        variant = self._own["candidate"].to_numpy()[rows] + 1
        targets = yields.rotors.take(rows)
        sources = yields.rotors.take(np.setdiff1d(near, rows[~standing]))
        wake = yields.wake[rows, variant]
        share = self._kept[rows]
        if yields.exposures:
            exposure = exposure_of(yields.exposures, rows, variant)
            (wake,) = wake_losses(targets, exposure, sources, np.ones((1, sources.lon.size), dtype=bool))
            share = share * (1 - wake)
        value_eur = self._apv_eur(rows, share)
        # As in a repowering, the charge is a share of what the turbine's energy is worth.
        energy_eur = np.maximum((value_eur - self._apv_eur(rows, (1 - _STEP) * share)).mean(axis=1) / _STEP, 0)
        charge = self._outlook.economics.turbulence_charge * crowding(targets, sources)
        return value_eur - (charge * energy_eur)[:, None], wake

    def _apv_eur(self, rows: Ints, share: Floats) -> Floats:
        value_eur = np.zeros((rows.size, self._outlook.risk_draws.count))
        for (candidate, year), alike in self._own.iloc[rows].groupby(["candidate", "year"]).indices.items():
            new = self._unwaked[candidate].take(rows[alike])
            new = replace(new, net_mwh=new.net_mwh * share[alike], site_quality=new.site_quality * share[alike])
            value_eur[alike] = self._table.value(new, int(year) - self._outlook.year)
        return value_eur
