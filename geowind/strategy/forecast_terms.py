"""What the forecast knows of a turbine. Terms are held to the range that the fit has seen."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from geowind.finance.funding import fractional_year
from geowind.plane import cartesian_m, pairs_within
from geowind.runtime.batches import in_batches
from geowind.runtime.progress import silent
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.forecast import Terms
from geowind.strategy.layout.plan import FleetEconomics
from geowind.strategy.old_turbines import OldTurbines, lifetime_extension
from geowind.strategy.outlook import Outlook
from geowind.units import Bools, Floats

RIPE_AGE_YEARS = 22
"""Repowering grows likelier up to this age, shortly after funding has ended, and then stays as likely."""
EARLY_SITES = (1997, 2000)
"""Turbines from before these years often stand outside the wind areas, which were planned from then on."""
ROTORS_M = (40, 130)
RATINGS_KW = (200, 3000)
NEARBY_M = 1000
NEARBY_MW = (0.3, 60)
NEWCOMER_M = 250
NEWCOMER_YEARS = 6
GENERATION_YEARS = 8
COST_SHARES = (0.2, 5)
"""The top lies beyond what the fit has seen, so that shutdowns still answer to very low prices."""


def lasting_terms(turbines: pd.DataFrame, neighbours: pd.DataFrame, old: OldTurbines, outlook: Outlook) -> Terms:
    """Those that no rule changes, for each year before the horizon. `neighbours` stand outside the study."""
    years = outlook.year + np.arange(outlook.economics.horizon_years)
    age = np.maximum(years + 0.5 - old.commissioned[:, None], 1)
    nearby_mw, newcomer = _surroundings(turbines, neighbours, old, outlook.year)
    return {
        "constant": np.ones((len(turbines), 1)),
        "log_age": np.log(age / 20),
        "years_until_ripe": np.maximum(RIPE_AGE_YEARS - age, 0),
        "early_site": np.interp(old.commissioned, EARLY_SITES, (1, 0))[:, None],
        "log_rotor": np.log(np.clip(turbines[["rotor_diameter_m"]].to_numpy(dtype=float), *ROTORS_M) / 70),
        "log_rating": np.log(np.clip(old.rated_kw, *RATINGS_KW) / 1000)[:, None],
        "log_nearby_mw": np.log(np.clip(nearby_mw, *NEARBY_MW) / 10)[:, None],
        "newcomer": newcomer[:, None],
        "log_cost_share": np.log(np.clip(_cost_share(old, outlook), *COST_SHARES)),
    }


def decided_terms(turbines: pd.DataFrame) -> Terms:
    """Those that follow from the rules."""
    return {"fits_in_place": turbines[["allowed_in_place"]].to_numpy(dtype=float)}


def farm_gains(turbines: pd.DataFrame) -> Bools:
    """Whether some repowering in each turbine's farm is worth more than running on or shutting down."""
    return (turbines["repowering_gain_eur"] > 0).groupby(turbines["farm"]).transform("any").to_numpy()


def chance_to_pay(economics: FleetEconomics) -> Floats:
    """The chance that the best candidate pays on each old spot at the earliest start: ``Phi(mean / sd)`` of its NPV."""
    outlook = economics.outlook
    table = BuildingTable(outlook)

    def of_some(rows: slice) -> Floats:
        values_eur = np.array([table.value(new.take(rows), outlook.economics.lead_years) for new in economics.new])
        return ndtr(values_eur.mean(axis=2) / np.maximum(values_eur.std(axis=2), 1)).max(axis=0)

    return np.concatenate(in_batches(of_some, economics.old.rated_kw.size, outlook.risk_draws.count, "", silent))


def _surroundings(
    turbines: pd.DataFrame, neighbours: pd.DataFrame, old: OldTurbines, year: int
) -> tuple[Floats, Floats]:
    """The MW around each turbine, its own included, and how closely a new turbine presses on it.

    A neighbour at a distance ``d`` counts with ``exp(-(d / 1000 m)^2)`` of its rating. The nearest one that is new, and
    a generation younger, presses with ``exp(-d / 250 m)``.
    """
    lon, lat, rated_kw = (np.append(turbines[name], neighbours[name]) for name in ("lon", "lat", "rated_kw"))
    commissioned = np.append(old.commissioned, fractional_year(neighbours["commissioned"]))
    places = cartesian_m(lon, lat)
    own, other, distance_m = pairs_within(places[: len(turbines)], places, 3 * NEARBY_M)
    nearby_mw = np.bincount(own, rated_kw[other] / 1000 * np.exp(-((distance_m / NEARBY_M) ** 2))).astype(float)

    is_new = commissioned[other] > np.maximum(year - NEWCOMER_YEARS, commissioned[own] + GENERATION_YEARS)
    newcomer = np.zeros(len(turbines))
    np.maximum.at(newcomer, own[is_new], np.exp(-distance_m[is_new] / NEWCOMER_M))
    return nearby_mw, newcomer


def _cost_share(old: OldTurbines, outlook: Outlook) -> Floats:
    """OPEX over revenue by (turbine, year), if all comes as expected."""
    running_on = lifetime_extension(old, outlook.central())
    return (running_on.opex / np.maximum(running_on.revenue, 1))[:, 0, 1 : outlook.economics.horizon_years + 1]
