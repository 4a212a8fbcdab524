"""`geowind incentives`: each site's marginal cost, the factor that evens it out, and what auctions then award."""

from dataclasses import replace
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.finance.funding import correction_factor
from geowind.flags import with_worded_flags
from geowind.models.incentives.auctions import SCHEMES, auction_notices, award_rise, hold_auctions
from geowind.models.incentives.bids import (
    break_even_award_eur_mwh,
    compensation_eur_mwh,
    financeable_award_eur_mwh,
    without_correction,
)
from geowind.models.incentives.candidate_sites import candidate_sites
from geowind.models.incentives.model import CostCurve
from geowind.models.incentives.page import incentives_page
from geowind.models.incentives.site_map import write_site_map
from geowind.notices import Notice, in_english, note, warning
from geowind.report.geopackage import write_geopackage
from geowind.report.wording import notes
from geowind.runtime.batches import in_batches
from geowind.strategy.new_turbines import NewTurbines, marginal_cost_eur_mwh
from geowind.strategy.outlook import Outlook
from geowind.study.inputs import Inputs
from geowind.study.outcome import Outcome
from geowind.study.stages.energy import Energy, energy_at
from geowind.study.stages.outlook import make_outlook, trade_tax
from geowind.study.summary import describe_study
from geowind.study.wind import WindData
from geowind.study.wind_notices import wind_notices
from geowind.turbine import TurbineType
from geowind.units import HOURS_PER_YEAR, Floats
from geowind.wind.variability import variability

REAL_YEARS = 4


def incentives(inputs: Inputs) -> tuple[Outcome, list[Notice]]:
    settings = inputs.settings
    outlook = make_outlook(inputs.settings)
    found = candidate_sites(inputs)
    placed = _eligible(found.table, inputs)
    wind = inputs.wind_at(placed)
    energy = energy_at(placed, None, wind, [found.turbine], settings, inputs.progress)
    sites, left_out, rows = _screen_by_wind(found.table, energy, inputs)

    new = _new_turbines(sites, found.turbine.type(), outlook, inputs)
    sites = sites.assign(**_prices(new, outlook, inputs))
    curve, reference, doubts = _fit(sites, inputs)
    quality = _quality_curve(new, outlook, _debt_share(inputs))
    sites = sites.assign(**_factors(sites, new, curve, reference, quality, outlook))

    auction, chances = hold_auctions(sites, new, outlook, inputs)
    sites = sites.assign(**chances)
    doubts += auction_notices(auction, len(sites))
    doubts += _add_variability(sites, auction, wind, energy, rows, inputs)
    unused = {
        "fleet.measured": settings.fleet and settings.fleet.measured,
        "economics.hourly_prices": settings.economics.hourly_prices,
    }
    doubts += [
        warning("key_unused", "Incentives compare all sites on one basis, so {key} is not used.", key=key)
        for key in unused
        if unused[key]
    ]
    notices = [*found.notices, *inputs.file.notices, *wind_notices(wind), *doubts]
    summary = describe_study(inputs.file, found.rule_set, wind.paths, notices) | {
        "turbine": new.type.name,
        "candidates": len(found.table),
        "sites": len(sites),
        "left_out": {reason: int(count) for reason, count in left_out["reason"].value_counts().items()},
        "reference_capacity_factor": reference,
        "reference_cost_eur_mwh": float(curve.cost(reference)),
        "fit": curve.statistics,
        "auction": auction,
        "contract": _contract(outlook, inputs),
        "at_study_award": _at_study_award(sites, outlook),
    }
    say = settings.say
    tables = {"sites": sites, "site_quality_curve": quality, "left_out": left_out}
    maps = {
        "map.html": partial(write_site_map, sites, inputs.region, summary, say),
        "sites.gpkg": partial(write_geopackage, {"incentives": sites}, notes(summary, say), say=say),
    }
    page = partial(incentives_page, summary, sites, quality, say)
    return Outcome(in_english(summary), tables, page, inputs.file.named_files(), maps), notices


def _eligible(table: gpd.GeoDataFrame, inputs: Inputs) -> gpd.GeoDataFrame:
    if (eligible := table["reason"] == "").sum() < 3:
        why = ", ".join(f"{count:,} {reason}" for reason, count in table["reason"][~eligible].value_counts().items())
        raise InputError(
            f"{inputs.file.path}: only {eligible.sum()} of {len(table):,} sites are eligible ({why or 'all'}), "
            'and 3 are needed. Ease the rules or incentives.min_capacity_factor, or set incentives.sites = "lattice".'
        )
    return table[eligible]


def _screen_by_wind(
    table: gpd.GeoDataFrame, energy: Energy, inputs: Inputs
) -> tuple[gpd.GeoDataFrame, pd.DataFrame, np.ndarray]:
    """The sites that remain, those left out, and where the former stand among the energy's rows."""
    sites = energy.table.assign(
        gross_mwh=energy.yields.climate.gross_mwh[:, 1],
        net_mwh=energy.yields.paid_mwh[:, 1],
        site_quality=energy.yields.site_quality[:, 1],
        capacity_factor=lambda rows: rows["net_mwh"] * 1000 / (rows["rated_kw"] * HOURS_PER_YEAR),
    )
    calm = sites["capacity_factor"] < inputs.settings.incentives.min_capacity_factor
    table = table.assign(reason=table["reason"].mask(table.index.isin(sites.index[calm]), "capacity factor too low"))
    of_standing_turbines = ["ageing_loss", "paid_mwh", "usual_mwh", "grid_curtailment_loss", "negative_price_loss"]
    kept = sites.loc[_eligible(table, inputs).index].drop(
        columns=["reason", "power_curve", "manufacturer", *of_standing_turbines]
    )
    left_out = table.loc[table["reason"] != "", ["id", "lon", "lat", "blocked_by", "reason"]]
    return with_worded_flags(kept.reset_index(drop=True)), left_out, np.flatnonzero(~calm)


def _fit(sites: pd.DataFrame, inputs: Inputs) -> tuple[CostCurve, float, list[Notice]]:
    options = inputs.settings.incentives
    factors = sites["capacity_factor"].to_numpy()
    try:
        curve = CostCurve.fit(factors, sites["marginal_cost_eur_mwh"].to_numpy(), options.degree)
    except InputError as error:
        raise InputError(f"{inputs.file.path}: {error}") from None
    reference = options.reference_capacity_factor or float(factors.mean())
    fit = curve.statistics
    if not factors.min() <= reference <= factors.max():
        raise InputError(
            f"{inputs.file.path}: incentives.reference_capacity_factor must lie among the sites', from "
            f"{factors.min():.3f} to {factors.max():.3f}. The fitted curve means nothing beyond them."
        )
    doubts = []
    if not fit["monotone"]:
        doubts.append(
            warning(
                "cost_not_monotone",
                "The fitted cost is not monotone: it rises with the wind somewhere. Lower incentives.degree.",
            )
        )
    if fit["degree"] < options.degree:
        doubts.append(
            warning(
                "degree_lowered",
                "The sites are too few or too much alike for the degree asked for; the fit has degree {degree}.",
                degree=fit["degree"],
            )
        )
    return curve, reference, doubts


def _new_turbines(sites: pd.DataFrame, turbine: TurbineType, outlook: Outlook, inputs: Inputs) -> NewTurbines:
    law = outlook.law
    return NewTurbines(
        turbine,
        net_mwh=sites["net_mwh"].to_numpy(),
        site_quality=sites["site_quality"].to_numpy(),
        region=law.region_of(sites["municipality"]),
        trade_tax_multiplier=trade_tax(sites, inputs.settings)[0],
        yield_sd=sites["yield_sd"].to_numpy(),
        municipal_payment_eur_mwh=law.municipal_payment_eur_mwh(sites["state"]) * outlook.economics.municipal_payment,
    )


def _debt_share(inputs: Inputs) -> float:
    stated = inputs.settings.incentives.debt_share
    return inputs.settings.economics.max_debt_share if stated is None else stated


def _prices(new: NewTurbines, outlook: Outlook, inputs: Inputs) -> dict[str, Floats]:
    """Each site's costs as fixed prices, and its least bids: the higher of what its owner and its bank need."""
    risk = inputs.settings.risk
    debt_share = _debt_share(inputs)
    level = without_correction(outlook)

    def of(rows: Any) -> dict[str, Floats]:
        some = new.take(rows)
        break_even = break_even_award_eur_mwh(some, outlook, risk)
        return {
            "marginal_cost_eur_mwh": marginal_cost_eur_mwh(some, outlook),
            "compensation_90_eur_mwh": compensation_eur_mwh(some, outlook, debt_share),
            "break_even_award_eur_mwh": break_even,
            "bid_eur_mwh": np.maximum(
                break_even_award_eur_mwh(some, level, risk), financeable_award_eur_mwh(some, level, debt_share)
            ),
            "bid_law_eur_mwh": np.maximum(break_even, financeable_award_eur_mwh(some, outlook, debt_share)),
        }

    batches = in_batches(of, new.net_mwh.size, risk.draws, "Costs", inputs.progress)
    return {column: np.concatenate([batch[column] for batch in batches]) for column in batches[0]}


def _factors(
    sites: pd.DataFrame, new: NewTurbines, curve: CostCurve, reference: float, quality: pd.DataFrame, outlook: Outlook
) -> dict[str, Floats]:
    """`fitted_factor` is the adjustment factor on the law's base: 1 at the cost of a site of 100 % quality."""
    capacity_factor = sites["capacity_factor"].to_numpy()
    adjustment = curve.adjustment_factor(capacity_factor, reference)
    at_reference_site = quality.loc[quality["site_quality"] == 1, "marginal_cost_eur_mwh"].item()
    return {
        "adjustment_factor": adjustment,
        "bid_factor": 1 / adjustment,
        "fitted_factor": curve.cost(capacity_factor) / at_reference_site,
        "law_factor": _law_factor(new.site_quality, new.region, outlook),
    }


def _law_factor(quality: Floats, region: np.ndarray, outlook: Outlook) -> Floats:
    award_year = outlook.year + max(outlook.economics.lead_years - outlook.law.award_lead_years, 0)
    return correction_factor(quality, region, award_year, outlook.law)


def _contract(outlook: Outlook, inputs: Inputs) -> dict[str, Any]:
    """What bids and support both assume, and the real awards to hold them against."""
    figures = outlook.economics
    years = outlook.year + figures.lead_years + np.arange(min(outlook.law.years, figures.life_years))
    market = figures.market_price_eur_mwh * outlook.central().price_path(years).ravel()
    return {
        "two_sided": figures.two_sided_premium,
        "first_year": int(years[0]),
        "last_year": int(years[-1]),
        "market_price_eur_mwh": float(market.mean()),
        "first_market_price_eur_mwh": float(market[0]),
        "last_market_price_eur_mwh": float(market[-1]),
        "award_rise": award_rise(outlook),
        "debt_share": _debt_share(inputs),
        "real_awards": [award.model_dump() for award in outlook.law.awards[-REAL_YEARS:]],
    }


def _at_study_award(sites: pd.DataFrame, outlook: Outlook) -> dict[str, Any]:
    """How many sites pass each test at the award with which `geowind run` decides."""
    award = outlook.economics.award_eur_mwh
    guaranteed = award * award_rise(outlook) * sites["law_factor"]
    return {
        "award_eur_mwh": award,
        "guarantee_covers_cost": int((sites["marginal_cost_eur_mwh"] <= guaranteed).sum()),
        "pay": int((sites["break_even_award_eur_mwh"] <= award).sum()),
        "pay_without_support": int((sites["break_even_award_eur_mwh"] == 0).sum()),
        "could_bid": int((sites["bid_law_eur_mwh"] <= award).sum()),
    }


def _add_variability(
    sites: pd.DataFrame, auction: dict[str, Any], wind: WindData, energy: Energy, rows: np.ndarray, inputs: Inputs
) -> list[Notice]:
    """Adds the wind correlation and the winners' hourly variation, or returns why it cannot."""
    if wind.record is None:
        sites["wind_correlation"] = np.nan
        return [
            note(
                "no_hourly_variation",
                "Without a year of wind, neither the hourly variation nor the wind correlation is worked out.",
            )
        ]
    awarded = [name for name in SCHEMES if auction[name]["awarded_mw"]]
    chances = sites[[f"chance_{name}" for name in awarded]].to_numpy().T
    portfolios = np.zeros((len(awarded), len(energy.table)))
    portfolios[:, rows] = chances / chances.sum(axis=1, keepdims=True)
    best = rows[sites["capacity_factor"].argmax()]
    (mean_kw, sd_kw), correlation = variability(wind.series(energy.yields.hubs, inputs.progress), portfolios, best)
    sites["wind_correlation"] = correlation[rows]
    for name, variation in zip(awarded, (sd_kw / mean_kw).tolist(), strict=True):
        auction[name] |= {"hourly_variation": variation, "hourly_sd": variation * auction[name]["capacity_factor"]}
    return []


def _quality_curve(new: NewTurbines, outlook: Outlook, debt_share: float) -> pd.DataFrame:
    """The marginal cost over the law's range of site quality, worked out rather than extrapolated from the fit."""
    quality = np.arange(50, 151, 5) / 100
    typical = replace(
        new,
        net_mwh=quality * np.median(new.net_mwh / new.site_quality),
        site_quality=quality,
        region=np.full(quality.size, "other"),
        trade_tax_multiplier=np.full(quality.size, np.median(new.trade_tax_multiplier)),
        yield_sd=None if new.yield_sd is None else np.full(quality.size, np.median(new.yield_sd)),
        municipal_payment_eur_mwh=np.full(quality.size, np.median(new.payment_eur_mwh)),
    )
    cost = marginal_cost_eur_mwh(typical, outlook)
    compensation = compensation_eur_mwh(typical, outlook, debt_share)
    usual_region = pd.Series(new.region).replace("south", "other").mode()[0]
    return pd.DataFrame(
        {
            "site_quality": quality,
            "marginal_cost_eur_mwh": cost,
            "cost_factor": cost / cost[quality == 1],
            "law_factor": _law_factor(quality, np.array(usual_region), outlook),
            "law_factor_south": _law_factor(quality, np.array("south"), outlook),
            "compensation_90_eur_mwh": compensation,
            "compensation_90_factor": compensation / compensation[quality == 1],
        }
    )
