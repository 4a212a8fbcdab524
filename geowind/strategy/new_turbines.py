"""The cash flows of building new turbines."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geowind.finance.cashflow import Project, evaluate
from geowind.finance.discounting import discount_factors
from geowind.finance.funding import correction_factor
from geowind.finance.roots import break_even
from geowind.strategy.economics import Economics, look_up
from geowind.strategy.outlook import Outlook
from geowind.turbine import TurbineType
from geowind.units import Floats, Ints, PerSite
from geowind.wind.losses import ageing

EARLY_YEARS = 10


@dataclass(frozen=True)
class NewTurbines(PerSite):
    """One type of turbine on many sites. `net_mwh` is the energy that is paid for, before ageing."""

    type: TurbineType
    net_mwh: Floats
    site_quality: Floats
    region: np.ndarray
    """The funding law's name for each site's region."""
    trade_tax_multiplier: Floats
    yield_sd: Floats | None = None
    municipal_payment_eur_mwh: Floats | None = None
    """Where the state makes it compulsory."""

    @property
    def payment_eur_mwh(self) -> Floats:
        return 0 * self.net_mwh if self.municipal_payment_eur_mwh is None else self.municipal_payment_eur_mwh


def value_of_building(new: NewTurbines, start: int, outlook: Outlook) -> Floats:
    """Today's value, by (site, draw), of a turbine that starts in `start` years, less the cost of waiting."""
    figures = outlook.economics
    apv = evaluate(building(new, outlook.year + start, outlook), figures.terms(financed=True)).apv
    return apv / (1 + figures.discount_rate) ** start * share_after_waiting(start, figures)


def share_after_waiting(start: int, figures: Economics) -> float:
    """What is left of a new turbine's value once it is charged for the years that the site waited for it.

    Without this charge, a later start would get those years for nothing, and waiting would always look better than it
    is. So options of unequal length are compared as replacement theory does, by the equivalent annual annuity. A
    turbine that waits `w` years past the first start keeps the annuities until the end of the first one's life `L`::

        share = sum of d^t for t < L - w  /  sum of d^t for t < L,   with d = (1 + inflation) / (1 + discount rate)

    That ranks the starts as an endless chain of like turbines would, and adds no value of such later ones to any.
    """
    if not figures.waiting_delays_successors:
        return 1.0
    annuities = ((1 + figures.inflation) / (1 + figures.discount_rate)) ** np.arange(figures.life_years)
    years_kept = max(figures.life_years - max(start - figures.lead_years, 0), 0)
    return float(annuities[:years_kept].sum() / annuities.sum())


def marginal_cost_eur_mwh(new: NewTurbines, outlook: Outlook) -> Floats:
    """The fixed price over the funded years at which the earliest project is expected to be worth nothing.

    It is the root `p` of ``mean(APV(revenue = p * energy)) = 0`` over the draws (Piel 2021, section 3.3).
    """
    project = at_fixed_price(new, outlook)
    terms = outlook.economics.terms(financed=True)
    return break_even(lambda price: evaluate(project(price), terms).apv.mean(axis=-1), np.full(new.net_mwh.shape, 70.0))


def at_fixed_price(new: NewTurbines, outlook: Outlook) -> Callable[[Floats], Project]:
    """The earliest project, for any price by site that it earns in the funded years whatever the market does."""
    figures = outlook.economics
    start_year = outlook.year + figures.lead_years
    project = building(new, start_year, outlook)
    time = np.arange(figures.life_years + 1)
    energy_mwh = _energy_mwh(new, time, start_year, outlook)
    funded = time <= outlook.law.years
    return lambda price: replace(project, revenue=np.where(funded, energy_mwh * _wide(price), project.revenue))


def building(new: NewTurbines, start_year: int, outlook: Outlook) -> Project:
    """A turbine on each site, paid for on 1 January of `start_year`, with the shape (site, draw, time).

    ``CAPEX = rating * (EUR/kW + size effects)`` and ``OPEX = rating * EUR/kW + energy * EUR/MWh``, where the first
    ten years have rates of their own. ``revenue = energy * max(correction factor * award, market price)`` while funded.
    A compulsory payment to the municipalities comes off the price, but is refunded in years that draw a premium.
    """
    figures = outlook.economics
    risk_draws = outlook.risk_draws
    rated_kw = new.type.rated_kw
    time = np.arange(figures.life_years + 1)
    years = start_year + time - 1
    energy_mwh = _energy_mwh(new, time, start_year, outlook)

    def by_quality(figure: float | list[tuple[float, float]]) -> Floats:
        return _wide(look_up(figure, new.site_quality))

    early = time <= EARLY_YEARS
    fixed = rated_kw * np.where(early, figures.early_opex_eur_kw, figures.late_opex_eur_kw)
    per_mwh = np.where(early, by_quality(figures.early_opex_eur_mwh), by_quality(figures.late_opex_eur_mwh))
    capex = rated_kw * np.maximum(by_quality(figures.capex_eur_kw) + _size_effect_eur_kw(new.type, figures), 0)
    dismantling = outlook.grown(figures.dismantling_eur_kw * rated_kw, figures.inflation, years + 1)

    return Project(
        operating=(time >= 1).astype(float),
        revenue=energy_mwh * _price_eur_mwh(new, time, start_year, outlook),
        opex=(per_mwh * energy_mwh + fixed) * outlook.grown(risk_draws.opex, figures.opex_growth, years),
        capex=capex * (outlook.grown(risk_draws.capex, figures.capex_growth, start_year) * (time == 0)),
        dismantling=dismantling * (time == figures.life_years),
        tax_rate=outlook.tax_rate(_wide(new.trade_tax_multiplier), years),
        depreciation_years=figures.depreciation_years,
    )


def _energy_mwh(new: NewTurbines, time: Ints, start_year: int, outlook: Outlook) -> Floats:
    return _wide(new.net_mwh) * (outlook.ageing.kept(time - 0.5) * outlook.wind(start_year + time - 1, new.yield_sd))


def _price_eur_mwh(new: NewTurbines, time: Ints, start_year: int, outlook: Outlook) -> Floats:
    figures = outlook.economics
    guaranteed = _guaranteed_eur_mwh(new, time, start_year, outlook)
    market = figures.market_price_eur_mwh * outlook.price_path(start_year + time - 1)
    if figures.two_sided_premium:
        price = np.where(time <= _years_in_the_scheme(guaranteed, market, time, outlook), guaranteed, market)
    else:
        price = np.maximum(guaranteed * (time <= outlook.law.years), market)
    return price - _wide(new.payment_eur_mwh) * (price <= market) if new.payment_eur_mwh.any() else price


def _guaranteed_eur_mwh(new: NewTurbines, time: Ints, start_year: int, outlook: Outlook) -> Floats:
    """The award times the factor of section 36h, by (site, draw, time).

    The law reviews the factor against the real yield. That cushions an error in the forecast, and also wear: the
    reviews add downtime back, but not a turbine's ageing (Anlage 2 no. 7.2).
    """
    figures = outlook.economics
    risk_draws = outlook.risk_draws
    law = outlook.law
    ages, period = np.unique(law.reviewed_age(time) * figures.review_counts_wear, return_inverse=True)
    quality = _wide(new.site_quality) * risk_draws.yield_factor(new.yield_sd)
    quality = quality * ageing(ages, outlook.ageing.wear_per_year)
    factor = correction_factor(quality, _wide(new.region), max(start_year - law.award_lead_years, outlook.year), law)
    award_eur_mwh = outlook.grown(figures.award_eur_mwh * risk_draws.award, figures.award_growth, start_year)
    return (factor * award_eur_mwh)[..., period]


def _years_in_the_scheme(guaranteed: Floats, market: Floats, time: Ints, outlook: Outlook) -> Ints:
    """The owner may leave a two-sided premium for good in the first years, and does if the expected prices say so."""
    figures = outlook.economics
    weight = discount_factors(figures.discount_rate, time.size) * outlook.ageing.kept(time - 0.5) * (time > 0)
    worth_staying = np.cumsum((guaranteed - market.mean(axis=0)) * weight, axis=-1)
    last_years = np.minimum([outlook.law.years, *range(figures.opt_out_years + 1)], time[-1])
    return last_years[worth_staying[..., last_years].argmax(axis=-1)][..., None]


def _size_effect_eur_kw(turbine: TurbineType, figures: Economics) -> float:
    effects = figures.capex_size_effects
    return (
        effects.eur_kw_per_mw * (turbine.rated_kw / 1000 - effects.reference_mw)
        + effects.eur_kw_per_w_m2 * (turbine.specific_power_w_m2 - effects.reference_w_m2)
        + effects.eur_kw_per_hub_m * (turbine.hub_height_m - effects.reference_hub_m)
    )


def _wide(per_site: np.ndarray) -> np.ndarray:
    return per_site[:, None, None]
