"""Valuing a layout with the full wake model and all draws."""

from dataclasses import dataclass, replace

import numpy as np

from geowind.plane import cartesian_m
from geowind.siting.flicker import Casters, shutdown_loss
from geowind.strategy.layout.acoustics import REDUCTIONS_DB
from geowind.strategy.layout.annealing import Layout
from geowind.strategy.layout.geometry import Farm, FleetGeometry, StandingTurbines
from geowind.strategy.layout.option_values import OptionValues
from geowind.strategy.layout.permitting import Application, Heard, night_modes
from geowind.strategy.layout.subproblems import Subproblem
from geowind.strategy.layout.wake_law import CALM_ROTORS
from geowind.strategy.old_turbines import NO_LIMIT
from geowind.units import Bools, Floats, Ints
from geowind.wind.wakes import SAME_SPOT_M, Rotors, exposure_of, rotors_of, wake_losses


@dataclass(frozen=True)
class Repowering:
    farm: Farm
    candidate: int
    start: int
    positions: Ints
    parents: Ints
    """For each new turbine, the old one for which it stands."""
    going: Ints
    stops: Ints
    replaced: Bools
    """These three are by old turbine that counts for the permit. One that is not replaced has just closed anyway."""
    new_eur: float
    gain_eur: Floats
    """By draw."""
    night_reduction_db: Floats
    noise_loss: Floats
    flicker_loss: Floats
    """These three are by new turbine. The losses are shares of its annual energy."""

    def replacing(self) -> tuple[Ints, Ints]:
        """The old turbines that make way, and when each stops."""
        return self.going[self.replaced], self.stops[self.replaced]

    def application(self, geometry: FleetGeometry, option_values: OptionValues) -> Application:
        """In its night modes."""
        assert geometry.acoustics is not None
        places = geometry.positions.take(self.positions)
        new = geometry.acoustics.new_emitters(places.lon, places.lat, self.candidate, self.night_reduction_db)
        return Application(new, option_values.candidates[self.candidate].type.tip_height_m, self.start, self.going)


def value_layout(
    geometry: FleetGeometry,
    option_values: OptionValues,
    farm: Farm,
    around: StandingTurbines,
    subproblem: Subproblem,
    layout: Layout,
    heard: Heard | None,
) -> tuple[Repowering, StandingTurbines]:
    """The plan, and its new turbines. `around` are the farm's own, and after them its neighbours' old and new ones.

    ``gain = sum(APV of the new turbines) - turbulence - wakes cast on those that stay - value given up by those that
    make way``. The new turbines' energy is net of wakes, night modes and flicker shutdowns. `heard` is None where no
    homes are known.
    """
    candidate = subproblem.candidate
    start = subproblem.start
    chosen = farm.positions[subproblem.places[layout.positions]]
    stops, _, replaceable = option_values.making_way(farm.rows, start)
    just_gone = replaceable & (option_values.stands_until[farm.rows] <= start)
    going = layout.going | just_gone
    rows = farm.rows[going]
    stops = stops[going]
    places = geometry.positions.take(chosen)
    new = option_values.candidates[candidate].take(places.home)
    each = np.ones(chosen.size, dtype=int)
    energy_eur = np.full((chosen.size, option_values.starts.stop), subproblem.problem.wake_eur)
    rotors = rotors_of(new.type, places.lon, places.lat)
    built = StandingTurbines(rotors, NO_LIMIT * each, energy_eur, places.home, (candidate + 1) * each)

    stands = around.until > start
    stays = stands & ~np.pad(going, (0, stands.size - going.size))
    kept, harm = _wakes(geometry, built, around, stands, stays)
    kept = kept * places.energy_ratio[:, candidate]
    reduction_db: Floats = np.zeros(chosen.size)
    noise_loss: Floats = np.zeros(chosen.size)
    flicker_loss: Floats = np.zeros(chosen.size)
    if geometry.acoustics and heard:
        acoustics = geometry.acoustics
        nearby = acoustics.farms[farm.name]
        at_full_power = acoustics.new_emitters(places.lon, places.lat, candidate, 0.0)
        application = Application(at_full_power, new.type.tip_height_m, start, rows)
        mode_loss = nearby.mode_loss[candidate]
        modes = night_modes(acoustics, nearby, heard, application, np.outer(new.net_mwh * kept, mode_loss))
        reduction_db = REDUCTIONS_DB[modes]
        noise_loss = mode_loss[modes]
        homes = acoustics.homes.take(nearby.homes)
        flicker_loss = shutdown_loss(_casters(rotors), _casters(around.rotors.take(stays)), homes.lon, homes.lat)
    kept = kept * (1 - noise_loss) * (1 - flicker_loss)
    new = replace(new, net_mwh=new.net_mwh * kept, site_quality=new.site_quality * kept)
    wakes_cast_eur = harm @ around.energy_eur[stays, start]
    neighbours = crowding(rotors, Rotors.joined([rotors, around.rotors.take(stays)])).sum()
    turbulence = farm.wake_laws[candidate + 1].turbulence * neighbours
    turbulence_eur = turbulence * subproblem.problem.wake_eur
    new_eur = option_values.building_table.value(new, start).sum(axis=0) - turbulence_eur - wakes_cast_eur
    gain_eur = new_eur - option_values.given_up(rows, stops)
    parents = farm.rows[layout.parents]
    return Repowering(
        farm,
        candidate,
        start,
        chosen,
        parents,
        rows,
        stops,
        layout.going[going],
        float(new_eur.mean()),
        gain_eur,
        reduction_db,
        noise_loss,
        flicker_loss,
    ), built


def _casters(rotors: Rotors) -> Casters:
    return Casters(rotors.lon, rotors.lat, rotors.hub_height_m, rotors.diameter_m)


def crowding(new: Rotors, sources: Rotors) -> Floats:
    """Each new turbine's neighbours, weighted from 1 at two of their rotor diameters to 0 at `CALM_ROTORS`.

    The `sources` may include the new turbines themselves.
    """
    apart_m = np.linalg.norm(cartesian_m(new.lon, new.lat)[:, None] - cartesian_m(sources.lon, sources.lat), axis=2)
    weights = np.maximum(CALM_ROTORS - apart_m / sources.diameter_m, 0) / (CALM_ROTORS - 2)
    return np.asarray((weights * (apart_m > SAME_SPOT_M)).sum(axis=1))


def _wakes(
    geometry: FleetGeometry, built: StandingTurbines, around: StandingTurbines, stands: Bools, stays: Bools
) -> tuple[Floats, Floats]:
    """The share of its energy that each new turbine keeps, and the share that each that stays loses by the change."""
    count = built.home.size
    if geometry.exposures is None:
        return np.ones(count), np.zeros(stays.sum())
    everyone = StandingTurbines.joined([built, around])
    new = np.ones(count, dtype=bool)
    standing = np.array([np.append(~new, stands), np.append(new, stays)])
    targets = everyone.take(standing[1])
    exposure = exposure_of(geometry.exposures, targets.home, targets.variant)
    before, after = 1 - wake_losses(targets.rotors, exposure, everyone.rotors, standing)
    return after[:count], 1 - after[count:] / before[count:]
