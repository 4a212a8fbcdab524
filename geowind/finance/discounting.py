"""Time runs along the last axis. Index 0 is the valuation date; index t holds year t, paid at its end."""

import numpy as np

from geowind.units import Floats


def discount_factors(rate: float, periods: int) -> Floats:
    return (1.0 + rate) ** -np.arange(periods)


def present_value(flows: Floats, rate: float) -> Floats:
    """Discount flows to index 0.

    >>> round(float(present_value(np.array([-100.0, 110.0]), 0.1)), 9) == 0
    True
    """
    return (flows * discount_factors(rate, flows.shape[-1])).sum(axis=-1)
