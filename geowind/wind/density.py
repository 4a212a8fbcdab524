"""Air density, and what it does to a power curve."""

import numpy as np

from geowind.units import STANDARD_DENSITY_KG_M3, Floats

GAS_CONSTANT_J_KG_K = 287.05


def air_density_kg_m3(pressure_pa: Floats, temperature_k: Floats) -> Floats:
    """The ideal gas law for dry air.

    >>> round(air_density_kg_m3(101_325.0, 288.15), 3)
    1.225
    """
    return pressure_pa / (GAS_CONSTANT_J_KG_K * temperature_k)


def thinning(height_m: Floats) -> Floats:
    """Density at a height as a share of that at the ground, in the standard atmosphere (ISO 2533)."""
    return (1 - 0.0065 * height_m / 288.15) ** 4.2559


def speed_factor(density_kg_m3: Floats | float) -> Floats:
    """What to multiply a speed by before reading a standard power curve: ``(rho / 1.225)^(1/3)`` (IEC 61400-12)."""
    return np.cbrt(density_kg_m3 / STANDARD_DENSITY_KG_M3)
