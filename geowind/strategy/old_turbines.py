"""The cash flows of a lifetime extension: running old turbines on."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geowind.finance.cashflow import Project, value_by_stop
from geowind.finance.funding import Funding
from geowind.finance.roots import break_even
from geowind.strategy.economics import Economics, look_up
from geowind.strategy.failure import with_failures
from geowind.strategy.outlook import Outlook
from geowind.units import Bools, Floats, Ints, PerSite

DESIGN_LIFE_YEARS = 20
NO_LIMIT = 1000
HIGH_PRICE_EUR_MWH = 400.0
LIKE_SIZE = 1.5
"""Assumed: ratings within this factor of each other have the same upkeep per kW."""


@dataclass(frozen=True)
class Upkeep:
    """Availability and the cost of maintenance by age. From its first age on, it replaces the usual figures."""

    age: Floats
    energy_factor: Floats
    eur_kw: Floats
    replaced_share: float
    """Of the usual running cost."""
    rated_kw: float | None = None
    """Of the turbines that it was worked out for, if known."""

    def suits(self, rated_kw: Floats) -> Bools:
        """Visits and cranes cost much the same for any size, so a cost per kW holds only for a like one."""
        own_kw = self.rated_kw or rated_kw
        return np.maximum(rated_kw / own_kw, own_kw / rated_kw) <= LIKE_SIZE

    def at(self, values: Floats, age: Floats, rated_kw: Floats) -> Floats:
        """NaN where it does not hold. A row stands for the year that follows its age, and the last holds on."""
        return np.where((age >= self.age[0]) & self.suits(rated_kw), np.interp(age, self.age + 0.5, values), np.nan)


@dataclass(frozen=True)
class OldTurbines(PerSite):
    """`net_mwh` is the energy that is paid for, before ageing.

    Dates are fractional years. The operator's own figures are NaN where not given.
    """

    rated_kw: Floats
    net_mwh: Floats
    site_quality: Floats
    commissioned: Floats
    funding: Funding
    trade_tax_multiplier: Floats
    opex_eur: Floats
    contract_price_eur_mwh: Floats
    contract_end: Floats
    right_end: Floats
    """When the lease or the permit ends."""
    price_factor: Floats | None = None
    """Each one's own market price over the fleet's."""
    yield_sd: Floats | None = None
    dismantling_eur: Floats | None = None
    upkeep: Upkeep | None = None
    successor_year: Floats | None = None
    """When a turbine that already holds a permit takes its place."""

    def successor_in(self, outlook: Outlook) -> Ints:
        """In how many years that is; `NO_LIMIT` without a known successor."""
        year = np.full(self.rated_kw.size, np.nan) if self.successor_year is None else self.successor_year
        return np.nan_to_num(year - outlook.year, nan=NO_LIMIT).astype(int)

    def funded_years(self, year: int) -> Ints:
        """In how many calendar years from `year` on each turbine still draws funding."""
        return np.maximum(np.ceil(self.funding.end - year), 0).astype(int)

    def limit(self, outlook: Outlook) -> Ints:
        """How many more years each turbine may run."""
        figures = outlook.economics
        limit = np.nan_to_num(np.floor(self.right_end - outlook.year), nan=NO_LIMIT)
        limit = np.minimum(limit, self.successor_in(outlook))
        if figures.max_extension_years is not None:
            limit = np.minimum(limit, self.funded_years(outlook.year) + figures.max_extension_years)
        if figures.max_age_years is not None:
            # The year in which a turbine reaches the age is its last, as with funding.
            limit = np.minimum(limit, np.ceil(self.commissioned + figures.max_age_years - outlook.year))
        return np.maximum(limit, 0).astype(int)

    def due(self, outlook: Outlook) -> Ints:
        """How many more years each turbine runs if nothing is done: until funding ends, or a limit."""
        return np.minimum(self.funded_years(outlook.year), self.limit(outlook))


def value_of_running(old: OldTurbines, outlook: Outlook, price_eur_mwh: Floats | None = None) -> Floats:
    """The value of running each turbine for each count of years, unless it fails sooner, by (site, stop, draw).

    `price_eur_mwh` takes the place of each site's market price in the first year.
    """
    figures = outlook.economics
    project = lifetime_extension(old, outlook, price_eur_mwh)
    book_value = _book_value_eur(old, np.array([outlook.year]), figures)
    by_stop_eur = value_by_stop(project, figures.terms(financed=False), book_value)[..., :-1].swapaxes(1, 2)
    if not figures.failure.chance:
        return by_stop_eur
    return with_failures(by_stop_eur, failure_chance(old, outlook), outlook.risk_draws.luck[:, 0])


def failure_chance(old: OldTurbines, outlook: Outlook) -> Floats:
    """The chance that a running turbine ends after each count of years, by (site, stop). None fails at once."""
    stops = np.arange(outlook.economics.planning_years + 1)
    age = outlook.year + stops - 0.5 - old.commissioned[:, None]
    return (stops > 0) * outlook.economics.failure.in_a_year(age, old.rated_kw[:, None])


def lifetime_extension(old: OldTurbines, outlook: Outlook, price_eur_mwh: Floats | None = None) -> Project:
    """Each turbine run through all years, with the cost of dismantling it after each. The shape is (site, draw, time).

    The original investment and its loans are sunk; what is left of its depreciation still lowers tax.
    """
    figures = outlook.economics
    # One year more than is planned, as the engine writes everything off in the last.
    time = np.arange(figures.planning_years + 2)
    years = outlook.year + time - 1
    operating = (time >= 1) * np.clip(years + 1 - _wide(old.commissioned), 0, 1)
    age = years + 0.5 - _wide(old.commissioned)
    rated_kw = _wide(old.rated_kw)

    expected_mwh = _wide(old.net_mwh) * outlook.ageing.kept(age)
    if old.upkeep:
        # The table's availability takes the place of the usual downtime of that age.
        own_share = old.upkeep.at(old.upkeep.energy_factor, age, rated_kw) / (1 - outlook.ageing.downtime(age))
        expected_mwh = expected_mwh * np.nan_to_num(own_share, nan=1)
    energy_mwh = expected_mwh * outlook.wind(years, old.yield_sd)

    dismantling_eur = (
        figures.dismantling_eur_kw * rated_kw if old.dismantling_eur is None else _wide(old.dismantling_eur)
    )
    book_value = _book_value_eur(old, years + 1, figures)
    return Project(
        operating=operating,
        revenue=energy_mwh * _price_eur_mwh(old, years, outlook, price_eur_mwh),
        opex=_opex_eur(old, years, energy_mwh, outlook),
        capex=_assessed(old, time, outlook) * outlook.grown(figures.assessment_eur, figures.inflation, years + 1),
        dismantling=outlook.grown(dismantling_eur, figures.inflation, years + 1),
        tax_rate=outlook.tax_rate(_wide(old.trade_tax_multiplier), years),
        depreciation_years=figures.assessment_years,
        earlier_depreciation=-np.diff(book_value, axis=-1, prepend=book_value[..., :1]) * operating,
        provided_for=True,
    )


def break_even_price_eur_mwh(old: OldTurbines, outlook: Outlook) -> Floats:
    """The steady market price, in the first year's money, above which some extension is expected to pay.

    A contract keeps its own price: the result is 0 if the contract alone makes running on pay. It is NaN where no
    extension is open within the horizon, or no market price would help.
    """
    due = old.due(outlook)
    prices = np.full(due.shape, np.nan)
    (sites,) = np.nonzero(due < np.minimum(old.limit(outlook), outlook.economics.horizon_years))
    if not sites.size:
        return prices
    old = old.take(sites)
    due = due[sites, None]
    stops = np.arange(outlook.economics.planning_years + 1)
    extensions = (stops > due) & (stops <= old.limit(outlook)[:, None])
    steady = outlook.with_steady_price()

    def gain(view: Outlook, price_eur_mwh: Floats) -> Floats:
        mean = value_of_running(old, view, price_eur_mwh).mean(axis=-1)
        return np.where(extensions, mean - np.take_along_axis(mean, due, 1), -np.inf).max(axis=1)

    # The gain is convex in the price, so it is approached from above. The central case gives the draws a start.
    high = np.full(sites.size, HIGH_PRICE_EUR_MWH)
    central = break_even(partial(gain, steady.central()), high, tolerance=1e-3)
    pays_anyway = gain(steady.central(), 0 * high) > 0
    found = break_even(partial(gain, steady), np.where(central > 0, central, high), tolerance=1e-3)
    prices[sites] = np.where(pays_anyway, 0, np.maximum(found, 0))
    return prices


def _assessed(old: OldTurbines, time: Ints, outlook: Outlook) -> Bools:
    """When a lifetime assessment is due: as funding ends, and then whenever the last one has run out."""
    figures = outlook.economics
    first = np.ceil(old.funding.end - outlook.year) if figures.unfunded_are_assessed else old.funded_years(outlook.year)
    since_first = time - _wide(first)
    return (since_first >= 0) & (since_first % figures.assessment_years == 0)


def _book_value_eur(old: OldTurbines, years: Ints, figures: Economics) -> Floats:
    """What is left to depreciate of the original investment, on 1 January of some years."""
    years_left = _wide(old.commissioned) + figures.depreciation_years - years
    return figures.old_capex_eur_kw * _wide(old.rated_kw) * np.clip(years_left / figures.depreciation_years, 0, 1)


def _price_eur_mwh(old: OldTurbines, years: Ints, outlook: Outlook, level_eur_mwh: Floats | None) -> Floats:
    figures = outlook.economics
    if level_eur_mwh is None:
        own_share = np.ones(old.rated_kw.size) if old.price_factor is None else old.price_factor
        level_eur_mwh = figures.market_price_eur_mwh * own_share
    sold = _wide(level_eur_mwh) * outlook.price_path(years)
    if np.isfinite(old.contract_price_eur_mwh).any():
        end = np.where(np.isnan(old.contract_price_eur_mwh), 0, np.nan_to_num(old.contract_end, nan=np.inf))
        bound = np.clip(_wide(end) - years, 0, 1)
        sold = bound * _wide(np.nan_to_num(old.contract_price_eur_mwh)) + (1 - bound) * sold
    return old.funding.take((slice(None), None)).price_eur_mwh(years, sold, figures.monthly_price_sd)


def usual_opex(figures: Economics, rated_kw: Floats, site_quality: Floats) -> tuple[Floats, Floats]:
    """An old turbine's OPEX in the first year, before its rise with age: euros a year, and euros per MWh on top."""
    fixed_eur = figures.old_opex_eur_turbine + figures.old_opex_eur_kw * rated_kw
    return fixed_eur, look_up(figures.old_opex_eur_mwh, site_quality)


def _opex_eur(old: OldTurbines, years: Ints, energy_mwh: Floats, outlook: Outlook) -> Floats:
    """``OPEX = (fixed + variable * energy) * (1 + age growth)^(years past 20) * (1 + OPEX growth)^(years ahead)``."""
    figures = outlook.economics

    def wear(year: Ints | int) -> Floats:
        return (1 + figures.old_opex_age_growth) ** np.maximum(
            year + 0.5 - _wide(old.commissioned) - DESIGN_LIFE_YEARS, 0
        )

    # The operator's own figure is that of the first year, with its wear so far.
    stated = _wide(np.isfinite(old.opex_eur))
    rated_kw = _wide(old.rated_kw)
    usual_eur, usual_eur_mwh = usual_opex(figures, rated_kw, _wide(old.site_quality))
    fixed = np.where(stated, _wide(old.opex_eur) / wear(outlook.year), usual_eur)
    per_mwh = np.where(stated, 0, usual_eur_mwh)
    rise = outlook.grown(wear(years), figures.opex_growth, years)
    opex_eur = (fixed + per_mwh * energy_mwh) * rise
    if upkeep := old.upkeep:
        simulated_eur = rated_kw * upkeep.at(upkeep.eur_kw, years + 0.5 - _wide(old.commissioned), rated_kw)
        mixed = (1 - upkeep.replaced_share) * opex_eur / wear(years) + outlook.grown(
            simulated_eur, figures.opex_growth, years
        )
        opex_eur = np.where(stated | np.isnan(simulated_eur), opex_eur, mixed)
    return opex_eur * outlook.risk_draws.old_opex


def _wide(per_site: np.ndarray) -> np.ndarray:
    return per_site[:, None, None]
