"""From gross to net energy."""

import math
from collections.abc import Mapping

import numpy as np

from geowind.units import Floats

# EEG Anlage 2 no. 7: a site's yield is reckoned with at most this much downtime.
MAX_UNAVAILABILITY_IN_SITE_YIELD = 0.02


def efficiency(losses: Mapping[str, float]) -> float:
    """The share of energy left when each loss takes its part of the rest.

    >>> round(efficiency({"wake": 0.05, "availability": 0.035, "other": 0.035}), 3)
    0.885
    """
    return math.prod(1 - loss for loss in losses.values())


def site_yield_efficiency(losses: Mapping[str, float]) -> float:
    """The share of energy that the law counts as a site's yield: downtime is capped, grid curtailment added back."""
    availability = min(losses.get("availability", 0.0), MAX_UNAVAILABILITY_IN_SITE_YIELD)
    return efficiency({**losses, "availability": availability, "grid_curtailment": 0.0})


def ageing(age_years: Floats, loss_per_year: Floats | float) -> Floats:
    """The share of a new turbine's energy that is left at an age."""
    return (1 - loss_per_year) ** np.maximum(age_years, 0)
