"""What the Renewable Energy Sources Act (EEG) pays a turbine, and for how long. The figures come from a preset."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from geowind.schema import Section
from geowind.units import Bools, Floats, Ints, PerSite

# The months of a year as four equally likely levels of the price, in standard deviations.
_MONTH_LEVELS = ndtri((np.arange(4) + 0.5) / 4)
_MONTH_LEVELS = _MONTH_LEVELS / _MONTH_LEVELS.std()


class Tariff(Section):
    """A statutory tariff: a high initial rate, paid the longer the poorer the site is, and then a base rate."""

    start: datetime.date
    initial_eur_mwh: float
    base_eur_mwh: float
    law: str


class InitialPeriod(Section):
    """Five years, plus `months` for each `per` by which the site's quality falls short of `below`."""

    below: float
    per: float
    months: float


class Correction(Section):
    """The factors of section 36h for awards from a year on."""

    from_year: int
    site_quality: list[float]
    factor: list[float]
    floors: dict[str, float]
    """The least quality that counts, by region; "other" is the rest of the country."""
    bill: bool = False


class Award(Section):
    year: int
    eur_mwh: float


class NegativePriceRule(Section):
    """Turbines from a year on, and of at least a rating, draw no premium while prices are negative (section 51)."""

    from_year: int
    least_kw: float


class MunicipalPayment(Section):
    """What new turbines in some states must pay to the municipalities around them."""

    eur_mwh: float
    states: list[str]


class FundingLaw(Section):
    years: int
    first_year: int
    initial_years: int
    auctions_from_year: int
    auction_above_kw: float
    award_lead_years: int
    yearly_premium_from_year: int
    review_years: list[int]
    municipal_payment: MunicipalPayment
    tariffs: list[Tariff]
    initial_periods: dict[str, list[InitialPeriod]]
    awards: list[Award]
    corrections: list[Correction]
    negative_prices: list[NegativePriceRule]
    regions: dict[str, list[str]]

    def region_of(self, municipality: pd.Series) -> np.ndarray:
        by_district = {district: name for name, districts in self.regions.items() for district in districts}
        return np.array([by_district.get(key[:5], "other") for key in municipality], dtype=str)

    def municipal_payment_eur_mwh(self, state: pd.Series) -> Floats:
        return state.isin(self.municipal_payment.states).to_numpy() * self.municipal_payment.eur_mwh

    def reviewed_age(self, years_run: Ints) -> Floats:
        """For each year of operation, counted from 1, the mean age in the period whose yield sets its factor.

        Each review settles the years before it, and the last one also sets those after it (section 36h(2)).
        """
        ends = np.array(self.review_years)
        middles = (ends + np.append(0, ends[:-1])) / 2
        return middles[np.minimum(np.searchsorted(ends, years_run), ends.size - 1)]


@dataclass(frozen=True)
class Funding(PerSite):
    """Per turbine: the guaranteed prices, and the dates (as fractional years) on which each ends."""

    initial_eur_mwh: Floats
    base_eur_mwh: Floats
    initial_end: Floats
    end: Floats
    monthly: Bools | None = None
    """Whose premium is worked out for each month. The others' is for the year."""

    def with_tariffs(self, own_eur_mwh: Floats) -> "Funding":
        """With the turbines' own guaranteed prices, where they are not NaN, for the rest of the funding."""
        initial, base = (
            np.where(np.isnan(own_eur_mwh), usual, own_eur_mwh) for usual in (self.initial_eur_mwh, self.base_eur_mwh)
        )
        return replace(self, initial_eur_mwh=initial, base_eur_mwh=base)

    def price_eur_mwh(self, years: Ints, market_eur_mwh: Floats, monthly_sd: float = 0.0) -> Floats:
        """What each turbine earns in each calendar year. The premium is one-sided: a higher market price is kept.

        A monthly premium lifts each cheap month and leaves each dear one, so it pays ``mean(max(guarantee, price of the
        month))``. The months' prices spread around the year's by the share `monthly_sd`.
        """
        funded = np.clip(self.end[..., None] - years, 0, 1)
        initial = np.minimum(np.clip(self.initial_end[..., None] - years, 0, 1), funded)
        spread = 0.0 if self.monthly is None else monthly_sd * self.monthly[..., None]
        months = [1 + spread * level for level in _MONTH_LEVELS] if np.any(spread) else [1.0]
        price: Floats = (1 - funded) * market_eur_mwh
        for share, guarantee in ((initial, self.initial_eur_mwh), (funded - initial, self.base_eur_mwh)):
            # Most years are past all funding, and need no work.
            paid = np.flatnonzero(share.reshape(-1, years.size).any(axis=0))
            market = np.broadcast_to(market_eur_mwh, price.shape)[..., paid]
            floored = sum(np.maximum(guarantee[..., None], market * month) for month in months) / len(months)
            price[..., paid] += share[..., paid] * floored
        return price


def fractional_year(dates: pd.Series) -> Floats:
    """The start of each day in years, so that 2 July 2027 is about 2027.5."""
    return (dates.dt.year + (dates.dt.day_of_year - 1) / (365 + dates.dt.is_leap_year)).to_numpy(dtype=float)


def funding_end(commissioned: pd.Series, rated_kw: Floats, law: FundingLaw) -> pd.Series:
    """The last funded day: 20 years after commissioning for auctioned turbines, else the end of that year."""
    auctioned = (commissioned.dt.year >= law.auctions_from_year) & (rated_kw > law.auction_above_kw)
    last_year = commissioned.dt.year.clip(lower=law.first_year) + law.years
    year_end = pd.to_datetime(pd.DataFrame({"year": last_year, "month": 12, "day": 31}))
    return year_end.mask(auctioned, commissioned + pd.DateOffset(years=law.years) - pd.Timedelta(days=1))


def unprotected_from(commissioned: Floats, rated_kw: Floats, funded_until: Floats, law: FundingLaw) -> Floats:
    """The date from which each turbine draws no premium at negative prices. All dates are in years."""
    ruled = [(commissioned >= rule.from_year) & (rated_kw >= rule.least_kw) for rule in law.negative_prices]
    return np.where(np.any(ruled, axis=0), commissioned, funded_until)


def correction_factor(site_quality: Floats, region: np.ndarray, award_year: Floats | int, law: FundingLaw) -> Floats:
    """The factor on an award (section 36h): linear between the law's points, and level below a region's floor."""
    in_force = np.maximum(np.searchsorted([table.from_year for table in law.corrections], award_year, "right") - 1, 0)
    factor = np.full(site_quality.shape, np.nan)
    for number in np.unique(in_force):
        table = law.corrections[number]
        floor = np.select([region == name for name in table.floors], list(table.floors.values()), table.floors["other"])
        by_table = np.interp(np.maximum(site_quality, floor), table.site_quality, table.factor)
        factor = np.where(in_force == number, by_table, factor)
    return factor


def cohort_funding(
    commissioned: pd.Series,
    end: pd.Series,
    site_quality: Floats,
    statutory_quality: Floats,
    region: np.ndarray,
    law: FundingLaw,
) -> Funding:
    """The tariff in force on the day of commissioning or, since the auctions, the mean award of the cohort."""
    start = fractional_year(commissioned)
    starts = fractional_year(pd.Series(pd.to_datetime([tariff.start for tariff in law.tariffs])))
    tariffs = [law.tariffs[row] for row in np.maximum(np.searchsorted(starts, start, side="right") - 1, 0)]
    extra_months = [
        sum(step.months * max(step.below - quality, 0) / step.per for step in law.initial_periods[tariff.law])
        for tariff, quality in zip(tariffs, statutory_quality, strict=True)
    ]
    award_year = np.floor(start) - law.award_lead_years
    award = np.interp(award_year, [award.year for award in law.awards], [award.eur_mwh for award in law.awards])
    awarded = award * correction_factor(site_quality, region, award_year, law)
    auctioned = start >= law.auctions_from_year
    return Funding(
        initial_eur_mwh=np.where(auctioned, awarded, [tariff.initial_eur_mwh for tariff in tariffs]),
        base_eur_mwh=np.where(auctioned, awarded, [tariff.base_eur_mwh for tariff in tariffs]),
        initial_end=start + law.initial_years + np.array(extra_months) / 12,
        end=fractional_year(end + pd.Timedelta(days=1)),
        monthly=award_year < law.yearly_premium_from_year,
    )
