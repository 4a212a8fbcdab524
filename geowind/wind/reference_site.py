"""The reference sites of the Renewable Energy Sources Act (EEG), against which a site's quality is measured."""

import numpy as np

from geowind.units import Floats, Ints
from geowind.wind import weibull
from geowind.wind.power_curve import annual_energy_mwh
from geowind.wind.profile import log_law

RAYLEIGH_K = 2.0


def reference_speed_ms(hub_height_m: Floats) -> Floats:
    """Since the auctions (EEG 2017, Anlage 2 no. 4): 6.45 m/s at 100 m, with a power law of exponent 0.25."""
    return 6.45 * (hub_height_m / 100) ** 0.25


def statutory_reference_speed_ms(hub_height_m: Floats) -> Floats:
    """For the statutory tariffs (EEG 2000 to 2014): 5.5 m/s at 30 m, with a log profile of roughness 0.1 m."""
    return log_law(5.5, 30.0, hub_height_m, 0.1)


def reference_yield_mwh(power_kw: Floats, curve: Ints, mean_speed_ms: Floats) -> Floats:
    """A year's energy at a reference site: Rayleigh winds, standard air, no losses."""
    # Many sites share a type and a height, so each pair is worked out once.
    pairs, which = np.unique(np.stack([curve.ravel(), mean_speed_ms.ravel()]), axis=1, return_inverse=True)
    yields_mwh = annual_energy_mwh(power_kw, pairs[0].astype(int), weibull.scale_ms(pairs[1], RAYLEIGH_K), RAYLEIGH_K)
    return yields_mwh[which].reshape(curve.shape)
