"""A fleet's farms, and the positions around them with their wind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geowind.plane import cartesian_m, pairs_within
from geowind.siting.boundaries import Boundaries
from geowind.siting.distance import distance_m
from geowind.siting.farms import members, positions_around
from geowind.strategy.layout.geometry import Farm, FleetGeometry, Positions
from geowind.strategy.layout.limits import LayoutLimit
from geowind.strategy.layout.wake_law import WakeLaw
from geowind.units import Bools, Floats, Ints, Shapes
from geowind.wind.energy import Yields
from geowind.wind.power_curve import annual_energy_mwh
from geowind.wind.rose import axis_bias, main_direction_deg
from geowind.wind.wakes import DEFICIT_LEVELS, Rotors
from geowind.wind.wakes import REACH_M as WAKE_REACH_M

SpeedRatio = Callable[[Floats, Floats, Ints, Floats], Floats]
"""From places, their home sites and the hub heights there: the mean wind over that at home, by (place, candidate)."""


@dataclass(frozen=True)
class SearchArea:
    """Where new turbines may be put, before any setback."""

    radius_m: Floats
    """How far each candidate (column) may stand from an old turbine: outside wind areas, and inside."""
    step_m: float
    wind_areas: Shapes | None
    region: shapely.Geometry | None
    boundaries: Boundaries | None

    @property
    def widest_m(self) -> float:
        return float(self.radius_m[: 1 if self.wind_areas is None else 2].max())


def fleet_geometry(
    turbines: pd.DataFrame,
    yields: Yields,
    area: SearchArea,
    speed_ratio: SpeedRatio,
    spacing_rotors: tuple[float, float],
    direction_deg: float | None,
    limits: Sequence[LayoutLimit],
    turbulence_charge: float,
    permitted: Rotors,
    superseded: Bools,
) -> FleetGeometry:
    """Without a `direction_deg`, each farm's spacing follows its own main wind.

    The `permitted` turbines are neighbours that stay, like those outside the region. The old ones that they have
    `superseded` are mere neighbours too: no position belongs to them, and no layout replaces them.
    """
    everyone = Rotors.joined([yields.rotors, permitted])
    names = turbines["farm"].to_numpy(dtype=object)
    groups = [rows if superseded[rows].all() else rows[~superseded[rows]] for rows in _in_order_of_choosing(turbines)]
    lon, lat, home = _positions(yields.rotors, groups, area, superseded)
    positions_of = {names[home[at[0]]]: at for at in members(names[home])}

    widest_rotor_m = max(everyone.diameter_m.max(), *(new.rotor_diameter_m for new in yields.candidates))
    reach_m = 2 * area.widest_m + max(1.01 * max(spacing_rotors) * widest_rotor_m, WAKE_REACH_M)
    farms = []
    for rows, near in zip(groups, _neighbours(everyone, groups, reach_m), strict=True):
        name = names[rows[0]]
        rose = yields.climate.rose[rows].mean(axis=0)
        axis_deg = float(main_direction_deg(rose)) if direction_deg is None else direction_deg
        of_standing, *of_candidates = _wake_laws(yields, rows, axis_deg)
        wake_laws = [of_standing, *(law._replace(turbulence=float(turbulence_charge)) for law in of_candidates)]
        farms.append(Farm(name, rows, near, positions_of.get(name, rows[:0]), axis_deg, wake_laws))

    speed = speed_ratio(lon, lat, home, yields.hubs.height_m[:, 1:])
    energy = speed if (speed == 1).all() else speed ** _energy_elasticity(yields)[home]
    positions = Positions(lon, lat, home, energy_ratio=energy, speed_ratio=speed)
    return FleetGeometry(farms, positions, everyone, yields.exposures, area.radius_m, spacing_rotors, limits)


def _in_order_of_choosing(turbines: pd.DataFrame) -> list[Ints]:
    """The rows of each farm. The larger a farm, the earlier it chooses; the order of the file plays no part."""
    ids = turbines["id"].to_numpy(dtype=object)
    rated_kw = turbines["rated_kw"].to_numpy()
    groups = [rows[np.argsort(ids[rows])] for rows in members(turbines["farm"].to_numpy(dtype=object))]
    return sorted(groups, key=lambda rows: -round(rated_kw[rows].sum()))


def _neighbours(rotors: Rotors, groups: list[Ints], reach_m: float) -> list[Ints]:
    """For each farm, the other turbines within reach, from west to east."""
    count = max(rows.max() for rows in groups) + 1
    places = cartesian_m(rotors.lon, rotors.lat)
    own, other, _ = pairs_within(places[:count], places, reach_m)
    first_pair = np.searchsorted(own, np.arange(count + 1))
    found = []
    for rows in groups:
        near = np.setdiff1d(np.concatenate([other[first_pair[row] : first_pair[row + 1]] for row in rows]), rows)
        found.append(near[np.lexsort((rotors.lat[near], rotors.lon[near]))])
    return found


def _positions(rotors: Rotors, groups: list[Ints], area: SearchArea, superseded: Bools) -> tuple[Floats, Floats, Ints]:
    """Within reach of each farm and inside its region and state; beyond the usual radius, only inside wind areas."""
    parts = []
    for rows in groups:
        old = rotors.take(rows)
        lon, lat = positions_around(old.lon, old.lat, area.widest_m, area.step_m)
        apart_m, nearest = KDTree(cartesian_m(old.lon, old.lat)).query(cartesian_m(lon, lat))
        parts.append((lon, lat, rows[nearest], apart_m))
    lon, lat, home, apart_m = map(np.concatenate, zip(*parts, strict=True))
    kept = apart_m <= area.radius_m[0].max()
    if area.wind_areas is not None:
        (far,) = np.nonzero(~kept & (apart_m <= area.widest_m))
        kept[far] = distance_m(lon[far], lat[far], area.wind_areas, 1) == 0
    kept &= ~superseded[home]
    if area.region is not None:
        kept &= shapely.intersects_xy(area.region, lon, lat)
    if area.boundaries:  # another state has other rules
        state = area.boundaries.keys_at(lon, lat).astype("U2")
        state_at_home = area.boundaries.keys_at(rotors.lon, rotors.lat).astype("U2")[home]
        kept &= (state == state_at_home) | (state == "")
    return lon[kept], lat[kept], home[kept]


def _energy_elasticity(yields: Yields) -> Floats:
    """``ln(AEP(1.05 A) / AEP(A / 1.05)) / ln(1.05^2)`` by (site, candidate): energy follows this power of the speed."""
    curve = yields.hubs.curve[:, 1:]
    a_ms = yields.climate.weibull_a_ms[:, 1:].ravel()
    k = yields.climate.weibull_k[:, 1:].ravel()
    slower_mwh = annual_energy_mwh(yields.hubs.power_kw, curve.ravel(), a_ms * (1 / 1.05), k)
    faster_mwh = annual_energy_mwh(yields.hubs.power_kw, curve.ravel(), a_ms * 1.05, k)
    return (np.log(faster_mwh / slower_mwh) / np.log(1.05**2)).reshape(curve.shape)


def _wake_laws(yields: Yields, rows: Ints, direction_deg: float) -> list[WakeLaw]:
    if yields.exposures is None:
        return [WakeLaw(0.0, 0.0, 0.0, 0.0)] * yields.wake.shape[1]
    bias = axis_bias(yields.climate.rose[rows].mean(axis=0)) * np.exp(-2j * np.radians(direction_deg))
    return [
        WakeLaw(
            float(exposure.response[rows, 2].mean() / DEFICIT_LEVELS[2]),
            float(exposure.decay[rows].mean()),
            bias.real,
            bias.imag,
        )
        for exposure in yields.exposures
    ]
