"""The three auctions among the same bidders: without a factor, with the fitted one, and under section 36h."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geowind.models.incentives.bids import support_eur, without_correction
from geowind.models.incentives.model import simulate_auction
from geowind.notices import Notice, warning
from geowind.randomness import stream
from geowind.runtime.batches import in_batches
from geowind.strategy.new_turbines import NewTurbines
from geowind.strategy.outlook import Outlook
from geowind.study.inputs import Inputs
from geowind.units import EARTH_RADIUS_M, Floats, Ints

SCHEMES = ("without", "with", "law")
# Of equal bids, such as those of 0, the cheaper site's wins. This share of its cost is too small to change others.
_TIE_BREAK = 1e-9


def hold_auctions(
    sites: pd.DataFrame, new: NewTurbines, outlook: Outlook, inputs: Inputs
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The summary of the auctions, and the columns with each site's chances."""
    settings = inputs.settings
    options = settings.incentives
    rated_mw = new.type.rated_kw / 1000
    wanted = options.volume_mw / rated_mw if options.volume_mw else options.volume_share * len(sites)
    winners = min(max(round(wanted), 1), len(sites))
    # Each bidder's cost draws are tied to its id, so that the order of the rows changes nothing.
    normal_draws = np.array([stream(settings.seed, site).standard_normal(options.auctions) for site in sites["id"]]).T
    scatter = np.exp(options.cost_sd * normal_draws - options.cost_sd**2 / 2)  # lognormal, with a mean of one

    def support(contract: Outlook, factor: Floats, rows: Ints, award_eur_mwh: float) -> Floats:
        def of(some: Any) -> Floats:
            return support_eur(new.take(rows[some]), award_eur_mwh * factor[rows[some]], contract)

        return np.concatenate(in_batches(of, rows.size, settings.risk.draws, "Support", lambda *_: None))

    result: dict[str, Any] = {"auctions": options.auctions, "winners": winners, "volume_mw": winners * rated_mw}
    chances = {}
    ones = np.ones(len(sites))
    for name, factor in zip(SCHEMES, (ones, sites["fitted_factor"], sites["law_factor"]), strict=True):
        factor = np.asarray(factor)
        if name == "law":  # its cash flows apply the factor themselves, as the reviews change it
            bids = sites["bid_law_eur_mwh"].to_numpy()
            paid = partial(support, outlook, ones)
        else:
            bids = sites["bid_eur_mwh"].to_numpy() / factor
            paid = partial(support, without_correction(outlook), factor)
        auction = simulate_auction(
            (bids + _TIE_BREAK * sites["marginal_cost_eur_mwh"].to_numpy() / factor) * scatter,
            factor * award_rise(outlook),
            new.net_mwh,
            winners,
            paid,
            ceiling_eur_mwh=options.ceiling_eur_mwh if name == "law" else None,
        )
        chances[f"chance_{name}"] = auction.chance
        result[name] = {key: value for key, value in vars(auction).items() if key != "chance"}
        result[name] |= {"awarded_mw": float(auction.chance.sum() * rated_mw), **_winners(sites, auction.chance)}
    above = int((sites["bid_law_eur_mwh"] > (options.ceiling_eur_mwh or np.inf)).sum())
    result["law"] |= {"ceiling_eur_mwh": options.ceiling_eur_mwh, "sites_above_ceiling": above}
    return result, chances


def award_rise(outlook: Outlook) -> float:
    """From an award of the study's first year to that of the earliest project."""
    figures = outlook.economics
    return float(outlook.grown(1.0, figures.award_growth, outlook.year + figures.lead_years))


def auction_notices(auction: dict[str, Any], sites: int) -> list[Notice]:
    law = auction["law"]
    notices = []
    if auction["winners"] == sites:
        notices.append(
            warning(
                "every_site_wins",
                "Every site wins, {mw:,.0f} MW in all. "
                "Without competition, bidders would ask for the ceiling: lower the volume.",
                mw=auction["volume_mw"],
            )
        )
    if law["awarded_mw"] < 0.99 * auction["volume_mw"]:
        notices.append(
            warning(
                "auction_undersubscribed",
                "Under section 36h, too few sites can bid within the ceiling: {awarded:,.0f} of {offered:,.0f} MW are "
                "awarded. Its support is for less energy than that of the other auctions.",
                awarded=law["awarded_mw"],
                offered=auction["volume_mw"],
            )
        )
    return notices


def _winners(sites: pd.DataFrame, chance: Floats) -> dict[str, float | None]:
    found: dict[str, float | None] = dict.fromkeys(
        ("capacity_factor", "site_quality", "spread_km", "hourly_sd", "hourly_variation")
    )
    if chance.any():
        north, east = (np.radians(sites[axis].to_numpy()) * EARTH_RADIUS_M / 1000 for axis in ("lat", "lon"))
        east = (east - east.mean()) * np.cos(np.radians(sites["lat"].mean()))
        found["spread_km"] = float(np.sqrt(np.trace(np.cov(north, east, aweights=chance, ddof=0))))
        for column in ("capacity_factor", "site_quality"):
            found[column] = float(np.average(sites[column], weights=chance))
    return found
