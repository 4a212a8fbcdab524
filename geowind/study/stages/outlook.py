"""The outlook stage: prices, law and Monte Carlo draws, and the fleet in the form that the decision works on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geowind.finance.funding import cohort_funding, fractional_year, funding_end
from geowind.inputs.cost_tables import read_dismantling, read_upkeep
from geowind.inputs.presets import read_funding_law
from geowind.inputs.trade_tax import read_multipliers
from geowind.strategy.layout.plan import FleetEconomics
from geowind.strategy.new_turbines import NewTurbines
from geowind.strategy.old_turbines import OldTurbines, Upkeep
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import RiskDraws
from geowind.study.file import StudyFile
from geowind.study.settings import Settings
from geowind.study.stages.energy import Energy
from geowind.units import Bools, Floats
from geowind.wind.losses import ageing


def economic_outlook(file: StudyFile, energy: Energy, successors: pd.DataFrame | None = None) -> FleetEconomics:
    """`successors` has the `known_successor_year` of each turbine."""
    settings = with_market_price(file, energy).settings
    outlook = make_outlook(settings)
    old = _old_turbines(energy, settings, outlook)
    if successors is not None:
        old = replace(old, successor_year=successors["known_successor_year"].to_numpy(dtype=float, na_value=np.nan))
    new = new_turbines(energy, settings, outlook, without_wakes=settings.repowering.layout == "farm")
    return FleetEconomics(old, new, outlook, settings.risk, settings.seed)


def with_market_price(file: StudyFile, energy: Energy) -> StudyFile:
    """With the fleet's capture price, if hourly prices give one."""
    return file.with_capture_price(energy.capture_price_eur_mwh, energy.price_years) if energy.price_years else file


def make_outlook(settings: Settings) -> Outlook:
    law = read_funding_law(settings.economics.bill_factors)
    risk_draws = RiskDraws.drawn(settings.risk, settings.seed)
    return Outlook(settings.year, settings.economics, law, settings.energy.ageing(), risk_draws)


def trade_tax(table: pd.DataFrame, settings: Settings) -> tuple[Floats, Bools]:
    """Each site's multiplier, and which sites a given table lacks."""
    path = settings.economics.trade_tax_table
    found = table["municipality"].map(read_multipliers(path) if path else {}).to_numpy(dtype=float)
    return np.nan_to_num(found, nan=settings.economics.trade_tax_multiplier), np.isnan(found) & (path is not None)


def own_dismantling(table: pd.DataFrame, settings: Settings) -> tuple[Floats | None, Bools]:
    """Each turbine's cost if a table of them is given, and which turbines it lacks."""
    figures = settings.economics
    if figures.dismantling_table is None:
        return None, np.zeros(len(table), dtype=bool)
    found = table["id"].map(read_dismantling(figures.dismantling_table, settings.year, figures.inflation)).astype(float)
    return found.fillna(figures.dismantling_eur_kw * table["rated_kw"]).to_numpy(), found.isna().to_numpy()


def last_funded_day(table: pd.DataFrame, outlook: Outlook) -> pd.Series:
    by_law = funding_end(_commissioned(table, outlook), table["rated_kw"].to_numpy(), outlook.law)
    return table["funding_end"].fillna(by_law) if "funding_end" in table else by_law


def _old_turbines(energy: Energy, settings: Settings, outlook: Outlook) -> OldTurbines:
    table = energy.table
    quality = energy.yields.site_quality[:, 0]
    commissioned = _commissioned(table, outlook)
    region = outlook.law.region_of(table["municipality"])
    end = last_funded_day(table, outlook)
    # Most of the funding that is left to an auctioned turbine follows the last review of its factor.
    last_review = outlook.law.reviewed_age(np.array([outlook.law.years])) * settings.economics.review_counts_wear
    reviewed = quality * ageing(last_review, outlook.ageing.wear_per_year)
    funding = cohort_funding(commissioned, end, reviewed, energy.yields.statutory_quality, region, outlook.law)

    def stated(column: str) -> Floats:
        if column not in table:
            return np.full(len(table), np.nan)
        values = table[column]
        return fractional_year(values + pd.Timedelta(days=1)) if values.dtype.kind == "M" else values.to_numpy()

    return OldTurbines(
        rated_kw=table["rated_kw"].to_numpy(),
        net_mwh=energy.yields.paid_mwh[:, 0],
        site_quality=quality,
        commissioned=fractional_year(commissioned),
        funding=funding.with_tariffs(stated("tariff_eur_mwh")),
        trade_tax_multiplier=trade_tax(table, settings)[0],
        opex_eur=stated("opex_eur"),
        contract_price_eur_mwh=stated("contract_price_eur_mwh"),
        contract_end=stated("contract_end"),
        right_end=np.fmin.reduce([stated(end) for end in ("lease_end", "permit_end", "retired")]),
        yield_sd=table["yield_sd"].to_numpy(),
        price_factor=_price_factor(energy),
        dismantling_eur=own_dismantling(table, settings)[0],
        upkeep=own_upkeep(settings),
    )


def new_turbines(energy: Energy, settings: Settings, outlook: Outlook, without_wakes: bool) -> list[NewTurbines]:
    """Each candidate on each spot. A layout with wakes of its own wants them `without_wakes`, but for a flat loss."""
    yields = energy.yields
    region = outlook.law.region_of(energy.table["municipality"])
    multiplier, _ = trade_tax(energy.table, settings)
    payment = outlook.law.municipal_payment_eur_mwh(energy.table["state"]) * settings.economics.municipal_payment
    kept = 1 - yields.wake if without_wakes and yields.exposures else 1
    # A meter knows the wind at its own hub, and a taller one's no better than a neighbour's.
    measured = energy.table["yield_basis"] == "measured"
    spread = energy.table["yield_sd"].mask(measured, settings.risk.spread_of_yield("neighbours")).to_numpy()
    paid_mwh = yields.paid_mwh / kept
    quality = yields.site_quality / kept
    return [
        NewTurbines(turbine, paid_mwh[:, variant], quality[:, variant], region, multiplier, spread, payment)
        for variant, turbine in enumerate(yields.candidates, 1)
    ]


def own_upkeep(settings: Settings) -> Upkeep | None:
    figures = settings.economics
    if figures.upkeep_table is None:
        return None
    age, availability, eur_kw, rated_kw = read_upkeep(figures.upkeep_table, settings.year, figures.opex_growth)
    energy_factor = availability / (1 - settings.energy.losses.availability)
    return Upkeep(age, energy_factor, eur_kw, figures.upkeep_share, rated_kw)


def _price_factor(energy: Energy) -> Floats | None:
    if not energy.price_years:
        return None
    return np.nan_to_num(energy.table["capture_price_eur_mwh"].to_numpy() / energy.capture_price_eur_mwh, nan=1.0)


def _commissioned(table: pd.DataFrame, outlook: Outlook) -> pd.Series:
    """A turbine of unknown age is taken to have just left its funding."""
    return table["commissioned"].fillna(pd.Timestamp(outlook.year - outlook.law.years - 1, 7, 1))
