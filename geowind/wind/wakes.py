"""Wake losses from real neighbours: Jensen's top-hat wakes, added in squares (Katic, Højstrup and Jensen 1986)."""

from dataclasses import dataclass, replace

import numba
import numpy as np

from geowind.plane import cartesian_m, offsets_m, pairs_within
from geowind.turbine import TurbineType
from geowind.units import Floats, Ints, PerSite
from geowind.wind import weibull
from geowind.wind.power_curve import SPEEDS_MS, STEP_MS

REACH_M = 4000.0
# The usual wake decay at sea and on land.
DECAY_RANGE = (0.04, 0.075)
# A thrust coefficient of 0.8, as is usual below rated power.
INDUCTION = 0.276
SHADES = np.array([0, 0.04, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0])
"""How deep a rotor stands in wakes: 1 is just behind an equal one."""
DIRECTIONS = 360


@dataclass(frozen=True)
class Rotors(PerSite):
    lon: Floats
    lat: Floats
    hub_height_m: Floats
    diameter_m: Floats


@dataclass(frozen=True)
class Exposure(PerSite):
    """How wakes act on each turbine."""

    response: Floats
    """The share of energy lost at each of `SHADES`."""
    rose: Floats
    decay: Floats


def rotors_of(turbine: TurbineType, lon: Floats, lat: Floats) -> Rotors:
    return Rotors(
        lon, lat, np.full(lon.size, float(turbine.hub_height_m)), np.full(lon.size, float(turbine.rotor_diameter_m))
    )


def exposure_of(exposures: list[Exposure], home: Ints, variant: Ints) -> Exposure:
    """That of some variants, each on its own site."""
    response = np.empty((home.size, SHADES.size))
    for number in np.unique(variant):
        response[variant == number] = exposures[number].response[home[variant == number]]
    return replace(exposures[0].take(home), response=response)


def decay_from_shear(shear: Floats) -> Floats:
    """Rough land stirs wakes away faster: ``k = 0.5 / ln(h / z0)``, which is half the shear exponent."""
    return np.clip(shear / 2, *DECAY_RANGE)


def response(power_kw: Floats, curve: Ints, a_ms: Floats, k: Floats) -> Floats:
    """The share of energy that each turbine, using row `curve` of `power_kw`, loses at each of `SHADES`."""
    every = 10
    speed_ms, deficit = SPEEDS_MS[::every], _deficit(power_kw)[:, None, ::every]
    slowed = np.rint(speed_ms * (1 - deficit * SHADES[:, None]) / STEP_MS).astype(int)
    shaded_kw = np.take_along_axis(power_kw[:, None], slowed, axis=2)
    shares = -np.diff(weibull.exceedance(np.append(0, speed_ms + every * STEP_MS / 2), a_ms[:, None], k[:, None]))
    energy = np.empty((curve.size, SHADES.size))
    for number in np.unique(curve):
        energy[curve == number] = shares[curve == number] @ shaded_kw[number].T
    return 1 - energy / np.maximum(energy[:, :1], 1e-9)


def wake_loss(targets: Rotors, exposure: Exposure, sources: Rotors) -> Floats:
    """The share of energy that each target loses to the sources. A source on the target's own spot is the target."""
    target, source, _ = pairs_within(
        cartesian_m(targets.lon, targets.lat), cartesian_m(sources.lon, sources.lat), REACH_M
    )
    east_m, north_m = offsets_m(sources.lon[source], sources.lat[source], targets.lon[target], targets.lat[target])
    rise_m = sources.hub_height_m[source] - targets.hub_height_m[target]
    pairs = np.stack(
        [np.hypot(east_m, north_m), np.arctan2(east_m, north_m), rise_m, sources.diameter_m[source] / 2], axis=1
    )
    starts = np.searchsorted(target, np.arange(targets.lon.size + 1))
    return _losses(pairs, starts, targets.diameter_m / 2, exposure.decay, exposure.rose, exposure.response)


def _deficit(power_kw: Floats) -> Floats:
    """The loss of speed just behind a rotor, by momentum theory. It works at its best until it must shed power."""
    cubes = np.maximum(SPEEDS_MS, 5) ** 3
    unshed_kw = (power_kw / cubes).max(axis=1, keepdims=True) * cubes
    best = np.minimum(power_kw.max(axis=1, keepdims=True) / unshed_kw, 1)
    induction = np.linspace(0, INDUCTION, 100)
    yields = induction * (1 - induction) ** 2
    return 2 * np.interp(best, yields / yields[-1], induction) * (power_kw > 0)


@numba.njit(cache=True, nogil=True)
def _losses(pairs: Floats, starts: Ints, radius_m: Floats, decay: Floats, rose: Floats, lost: Floats) -> Floats:
    step, sectors = 2 * np.pi / DIRECTIONS, rose.shape[1]
    losses = np.zeros(radius_m.size)
    for target in range(radius_m.size):
        squares = np.zeros(DIRECTIONS)
        for distance, bearing, rise, source_radius in pairs[starts[target] : starts[target + 1]]:
            if distance < 5:
                continue
            widest = np.arcsin(min((source_radius + radius_m[target]) / distance + decay[target], 1.0))
            for direction in range(
                int(np.ceil((bearing - widest) / step)), int(np.floor((bearing + widest) / step)) + 1
            ):
                angle = direction * step - bearing
                wake_radius = source_radius + decay[target] * distance * np.cos(angle)
                covered = _covered(radius_m[target], wake_radius, np.hypot(distance * np.sin(angle), rise))
                squares[direction % DIRECTIONS] += (covered * (source_radius / wake_radius) ** 2) ** 2
        shaded = np.interp(np.sqrt(squares), SHADES, lost[target])
        for direction in range(DIRECTIONS):
            sector = int(direction * sectors / DIRECTIONS + 0.5) % sectors
            losses[target] += shaded[direction] * rose[target, sector] * sectors / DIRECTIONS
    return losses


@numba.njit(cache=True)
def _covered(rotor: float, wake: float, apart: float) -> float:
    """The share of a rotor's disc that a wake's disc covers."""
    if apart >= rotor + wake:
        return 0.0
    if apart <= abs(wake - rotor):
        return min(wake / rotor, 1.0) ** 2
    first = np.arccos(min(max((apart**2 + rotor**2 - wake**2) / (2 * apart * rotor), -1.0), 1.0))
    second = np.arccos(min(max((apart**2 + wake**2 - rotor**2) / (2 * apart * wake), -1.0), 1.0))
    return (rotor**2 * first + wake**2 * second - apart * rotor * np.sin(first)) / (np.pi * rotor**2)
