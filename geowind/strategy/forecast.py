"""The forecast: each turbine's chance of being gone, and of being repowered, by each year.

Two hazards compete for a standing turbine: repowering, and a shutdown without a successor. Each is constant within a
year and log-linear in a few terms, ``hazard = exp(sum(coefficient * term))`` (a piecewise exponential model).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geowind.schema import Section
from geowind.units import Bools, Floats, Ints, PerSite

Terms = Mapping[str, Floats]
"""Each by (turbine, year), or by (turbine, 1) if it stays as it is."""


class ForecastModel(Section):
    """The figures of presets/forecast.toml, which explains them."""

    repowering: dict[str, float]
    shutdown: dict[str, float]
    without_gain: float
    permitted_chance_a_year: float
    new_mw_for_one_mw: float
    new_mw_exponent: float
    new_mw_sd: float
    farm_correlation: float
    pace_sd: float


@dataclass(frozen=True)
class Prospects(PerSite):
    """What bounds each turbine's future. Times are whole years from 1 January of the first year."""

    possible: Bools
    """Whether the rules leave room for a successor."""
    chance_to_pay: Floats
    """The chance that a repowering pays."""
    permitted_from: Floats
    """When a successor that has a permit is due; infinite without one."""
    limit: Ints
    """When a lease, a permit or an age limit ends the turbine."""


@dataclass(frozen=True)
class Chances(PerSite):
    """By (turbine, year), on 1 January of each year from the first. Those repowered are among those gone."""

    gone: Floats
    repowered: Floats


def chances(terms: Terms, prospects: Prospects, model: ForecastModel) -> Chances:
    """A turbine that reaches its limit is gone for certain. Its site may still get a successor, then or later."""
    shutdown = hazard(terms, model.shutdown)
    repowering = hazard(terms, model.repowering) * (prospects.possible * prospects.chance_to_pay)[:, None]
    time = np.arange(shutdown.shape[1] + 1)
    permitted = time[:-1] >= prospects.permitted_from[:, None]
    repowering = repowering - permitted * np.log1p(-model.permitted_chance_a_year)
    # With a permitted successor, a turbine that fails early is still replaced.
    has_permit = np.isfinite(prospects.permitted_from)[:, None]
    free = competing(repowering + has_permit * shutdown, ~has_permit * shutdown)
    return Chances(np.where(time >= prospects.limit[:, None], 1.0, free.gone), free.repowered)


def hazard(terms: Terms, coefficients: Mapping[str, float]) -> Floats:
    """Events a year, by (turbine, year)."""
    exponent = np.zeros(np.broadcast_shapes(*(term.shape for term in terms.values())))
    for name, coefficient in coefficients.items():
        exponent += coefficient * terms[name]
    return np.exp(exponent)


def competing(repowering: Floats, shutdown: Floats) -> Chances:
    """The cumulative incidence of two competing hazards ``r`` and ``s``, each by (turbine, year).

    ``gone(t) = 1 - exp(-sum(r + s))`` over the years before ``t``, and ``r / (r + s)`` of each year's rise is
    repowering.

    >>> found = competing(np.array([[0.3]]), np.array([[0.1]]))
    >>> found.gone.round(3).tolist(), found.repowered.round(3).tolist()
    ([[0.0, 0.33]], [[0.0, 0.247]])
    """
    both = repowering + shutdown
    from_the_first_day = ((0, 0), (1, 0))
    gone = np.pad(-np.expm1(-np.cumsum(both, axis=1)), from_the_first_day)
    share = np.divide(repowering, both, out=np.zeros(both.shape), where=both > 0)
    repowered = np.pad(np.cumsum(share * np.diff(gone, axis=1), axis=1), from_the_first_day)
    return Chances(gone, np.minimum(repowered, gone))


def successor_mw(rated_mw: Floats, room_mw: Floats, model: ForecastModel) -> Floats:
    """What owners build for an old turbine that they replace: ``min(room, a * rating^b)``."""
    return np.minimum(model.new_mw_for_one_mw * rated_mw**model.new_mw_exponent, room_mw)
