"""What stands on the ground, and where something could: all that the search needs to know of geometry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geowind.plane import offsets_m
from geowind.strategy.layout.acoustics import Acoustics
from geowind.strategy.layout.limits import LayoutLimit
from geowind.strategy.layout.wake_law import WakeLaw
from geowind.units import Bools, Floats, Ints, PerSite
from geowind.wind.wakes import Exposure, Rotors


@dataclass(frozen=True)
class Positions(PerSite):
    """Where a new turbine might stand."""

    lon: Floats
    lat: Floats
    home: Ints
    """The nearest old turbine of the farm, whose wind, region and tax it shares."""
    energy_ratio: Floats
    """Each candidate's energy here, over that at home."""
    speed_ratio: Floats
    """The same for its mean wind speed."""


@dataclass(frozen=True)
class Eligibility:
    """What some sets of rules say of a farm's positions."""

    allowed: Bools
    """By (set of rules, position, candidate, start). The last start's verdict holds for all later ones."""
    in_wind_area: Bools


@dataclass(frozen=True)
class StandingTurbines(PerSite):
    """Turbines that stand, or will, with what the wakes of others cost them."""

    rotors: Rotors
    until: Ints
    energy_eur: Floats
    """By start: the value lost per share of energy."""
    home: Ints
    variant: Ints
    """Where to find each one's exposure to wakes."""


@dataclass(frozen=True)
class Farm:
    name: str
    rows: Ints
    """Its turbines, in the order of their ids."""
    near: Ints
    """The other turbines that could matter to it."""
    positions: Ints
    direction_deg: float
    wake_laws: list[WakeLaw]
    """For its standing turbines, then for each candidate."""


@dataclass(frozen=True)
class FleetGeometry:
    farms: list[Farm]
    positions: Positions
    rotors: Rotors
    """The study's turbines, and after them those outside its region and those that hold a permit."""
    exposures: list[Exposure] | None
    """Of the standing turbines, then of each candidate on their spots; None where wakes are a flat loss."""
    radius_m: Floats
    """How far each candidate (column) may stand from an old turbine: outside wind areas, and inside."""
    spacing_rotors: tuple[float, float]
    limits: Sequence[LayoutLimit]
    acoustics: Acoustics | None = None
    """None where noise and shadow flicker are not assessed."""

    def turned(self, farm: Farm, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Metres along and across the farm's main wind."""
        first = farm.rows[0]
        east_m, north_m = offsets_m(lon, lat, float(self.rotors.lon[first]), float(self.rotors.lat[first]))
        sine = np.sin(np.radians(farm.direction_deg))
        cosine = np.cos(np.radians(farm.direction_deg))
        return east_m * sine + north_m * cosine, east_m * cosine - north_m * sine
