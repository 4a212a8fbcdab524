"""The cash flows of running an old turbine on, and of building a new one."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from geowind.finance.cashflow import Project
from geowind.finance.funding import Funding, FundingLaw, correction_factor
from geowind.finance.tax import german_tax_rate, write_off
from geowind.strategy.economics import Economics, look_up
from geowind.turbine import TurbineType
from geowind.units import Bools, Floats, Ints
from geowind.wind.losses import ageing

DESIGN_LIFE_YEARS = 20
EARLY_YEARS = 10


@dataclass(frozen=True)
class Outlook:
    """What holds for every site."""

    year: int
    economics: Economics
    law: FundingLaw
    ageing_per_year: float

    def grown(self, amount: Floats | float, growth: float, years: Ints) -> Floats:
        """An amount of the first year, in other calendar years."""
        return amount * (1.0 + growth) ** (years - self.year)

    def market_price_eur_mwh(self, years: Ints) -> Floats:
        return self.grown(self.economics.market_price_eur_mwh, self.economics.market_price_growth, years)

    def tax_rate(self, trade_tax_multiplier: Floats, years: Ints) -> Floats:
        figures = self.economics
        corporate = look_up(figures.corporate_tax_rate, years.astype(float))
        multiplier = np.maximum(trade_tax_multiplier, figures.min_trade_tax_multiplier)
        return german_tax_rate(corporate, figures.solidarity_surcharge, figures.trade_tax_base_rate, multiplier)


@dataclass(frozen=True)
class OldTurbines:
    """One entry per site. `net_mwh` is before ageing; `commissioned` is a fractional year."""

    rated_kw: Floats
    net_mwh: Floats
    site_quality: Floats
    commissioned: Floats
    funding: Funding
    trade_tax_multiplier: Floats

    def funded_years(self, year: int) -> Ints:
        """In how many calendar years from `year` on each turbine still draws funding."""
        return np.maximum(np.ceil(self.funding.end - year), 0).astype(int)


@dataclass(frozen=True)
class NewTurbines:
    """One type of turbine, with one entry per site. `net_mwh` is before ageing."""

    type: TurbineType
    net_mwh: Floats
    site_quality: Floats
    southern: Bools
    trade_tax_multiplier: Floats


PerSite = TypeVar("PerSite", OldTurbines, NewTurbines, Funding)


def take(turbines: PerSite, sites: slice) -> PerSite:
    """The entries of some sites."""
    parts: dict[str, Any] = {
        name: take(value, sites) if isinstance(value, Funding) else value[sites]
        for name, value in vars(turbines).items()
        if not isinstance(value, TurbineType)
    }
    return replace(turbines, **parts)


def running_on(old: OldTurbines, stops: Ints, outlook: Outlook) -> Project:
    """Each old turbine run for each of its `stops` (site, option) more years and then dismantled.

    The arrays have the shape (site, option, time). The original investment and its loans are sunk; what is left
    of its depreciation still lowers tax.
    """
    figures = outlook.economics
    time = np.arange(stops.max() + 1)
    years = outlook.year + time - 1
    operating = (time >= 1) & (time <= stops[..., None])
    age = years + 0.5 - old.commissioned[:, None]
    rated_kw = old.rated_kw[:, None]

    energy_mwh = old.net_mwh[:, None] * ageing(age, outlook.ageing_per_year)
    revenue = energy_mwh * old.funding.price_eur_mwh(years.astype(float), outlook.market_price_eur_mwh(years))
    variable = look_up(figures.old_opex_eur_mwh, old.site_quality)[:, None] * energy_mwh
    opex = figures.old_opex_eur_turbine + figures.old_opex_eur_kw * rated_kw + variable
    wear = (1 + figures.old_opex_age_growth) ** np.maximum(age - DESIGN_LIFE_YEARS, 0)

    since_funding = time - old.funded_years(outlook.year)[:, None]
    assessed = (since_funding >= 0) & (since_funding % figures.assessment_years == 0)
    assessment = assessed * outlook.grown(figures.assessment_eur, figures.inflation, years + 1)
    dismantling = outlook.grown(figures.dismantling_eur_kw * rated_kw, figures.inflation, years + 1)

    years_to_depreciate = old.commissioned[:, None] + figures.depreciation_years - (years + 1)
    book_value = figures.old_capex_eur_kw * rated_kw * np.clip(years_to_depreciate / figures.depreciation_years, 0, 1)
    charge = -np.diff(book_value, axis=-1, prepend=book_value[:, :1])

    return Project(
        operating=operating,
        revenue=revenue[:, None],
        opex=outlook.grown(opex * wear, figures.opex_growth, years)[:, None],
        capex=assessment[:, None] * (time < stops[..., None]),
        dismantling=dismantling[:, None] * (time == stops[..., None]),
        tax_rate=outlook.tax_rate(old.trade_tax_multiplier[:, None], years)[:, None],
        depreciation_years=figures.assessment_years,
        earlier_depreciation=write_off(charge[:, None], book_value[:, None, :1], operating),
        provided_for=True,
    )


def building(new: NewTurbines, start_year: int, outlook: Outlook) -> Project:
    """A new turbine on each site, paid for on 1 January of `start_year`. The arrays have the shape (site, time)."""
    figures, rated_kw = outlook.economics, new.type.rated_kw
    time = np.arange(figures.life_years + 1)
    years = start_year + time - 1
    start = np.array(start_year)

    energy_mwh = new.net_mwh[:, None] * ageing(time - 0.5, outlook.ageing_per_year)
    factor = correction_factor(new.site_quality, new.southern, outlook.year, outlook.law)
    guaranteed = outlook.grown(figures.award_eur_mwh, figures.award_growth, start) * factor
    price = np.maximum(guaranteed[:, None] * (time <= outlook.law.years), outlook.market_price_eur_mwh(years))

    early = figures.early_opex_eur_kw * rated_kw + _per_site(figures.early_opex_eur_mwh, new) * energy_mwh
    late = figures.late_opex_eur_kw * rated_kw + _per_site(figures.late_opex_eur_mwh, new) * energy_mwh
    capex = rated_kw * np.maximum(_per_site(figures.capex_eur_kw, new) + _size_effect_eur_kw(new.type, figures), 0)
    dismantling = outlook.grown(figures.dismantling_eur_kw * rated_kw, figures.inflation, years + 1)

    return Project(
        operating=time >= 1,
        revenue=energy_mwh * price,
        opex=outlook.grown(np.where(time <= EARLY_YEARS, early, late), figures.opex_growth, years),
        capex=outlook.grown(capex, figures.capex_growth, start) * (time == 0),
        dismantling=dismantling * (time == figures.life_years),
        tax_rate=outlook.tax_rate(new.trade_tax_multiplier[:, None], years),
        depreciation_years=figures.depreciation_years,
    )


def _per_site(figure: float | list[tuple[float, float]], new: NewTurbines) -> Floats:
    return look_up(figure, new.site_quality)[:, None]


def _size_effect_eur_kw(turbine: TurbineType, figures: Economics) -> float:
    effects = figures.capex_size_effects
    return (
        effects.eur_kw_per_mw * (turbine.rated_kw / 1000 - effects.reference_mw)
        + effects.eur_kw_per_w_m2 * (turbine.specific_power_w_m2 - effects.reference_w_m2)
        + effects.eur_kw_per_hub_m * (turbine.hub_height_m - effects.reference_hub_m)
    )
