"""Location-based incentives (Piel 2021, 4.3.3), and what they do to an auction."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from geowind.errors import InputError
from geowind.units import Floats, Ints

SUPPORT_STEP_EUR_MWH = 2.5
MOST_SUPPORT_STEPS = 40


@dataclass(frozen=True)
class CostCurve:
    """Marginal cost against capacity factor."""

    cost: Polynomial
    statistics: dict[str, Any]

    @classmethod
    def fit(cls, capacity_factor: Floats, cost: Floats, degree: int) -> "CostCurve":
        """Ordinary least squares. The degree is lowered where the sites are too few, or too much alike, to carry it."""
        from statsmodels.regression.linear_model import OLS  # slow to import, and needed only here

        low = float(capacity_factor.min())
        high = float(capacity_factor.max())
        degree = min(degree, np.unique(capacity_factor.round(3)).size - 1, cost.size - 2)
        if degree < 1:
            raise InputError(
                f"the {cost.size} eligible sites hardly differ in wind, so cost cannot be related to it. "
                "Add a wind atlas, or take a larger area."
            )
        # Powers of a narrow range are nearly collinear; from -1 to 1 they are not.
        fit = OLS(cost, np.vander((2 * capacity_factor - low - high) / (high - low), degree + 1, increasing=True)).fit()
        curve = Polynomial(fit.params, domain=(low, high))
        statistics = {
            "degree": degree,
            "coefficients": curve.convert().coef.tolist(),
            "sites": int(fit.nobs),
            "r_squared": float(fit.rsquared),
            "adjusted_r_squared": float(fit.rsquared_adj),
            "residual_sd_eur_mwh": float(np.sqrt(fit.mse_resid)),
            "p_value": float(fit.f_pvalue),
            "range": [low, high],
            "monotone": bool((curve.deriv()(np.linspace(low, high, 500)) < 0).all()),
        }
        return cls(curve, statistics)

    def adjustment_factor(self, capacity_factor: Floats, reference: float) -> Floats:
        """What a site is paid for each euro that the reference site is; its bid is ranked after dividing by this.

        ``factor = C(cf) / C(cf_ref)``, with the fitted marginal cost C and the capacity factors of the site and of the
        reference site (Piel 2021, section 4.3.3).
        """
        return self.cost(capacity_factor) / self.cost(reference)


@dataclass(frozen=True)
class Auction:
    """Means over many auctions. Prices are weighted by the winners' energy, and are None if nobody ever wins."""

    chance: Floats
    """Of winning, for each site."""
    energy_mwh: float = 0.0
    award_eur_mwh: float | None = None
    """The mean award at the reference site, if each bids the least that it can."""
    clearing_award_eur_mwh: float | None = None
    """The highest award. Informed bidders all bid up to it; without competition, it is the ceiling."""
    cost_eur_mwh: float | None = None
    """The guaranteed price on the winners' own sites, with the least bids."""
    clearing_eur_mwh: float | None = None
    support_eur: float = 0.0
    """The expected yearly premium over the market price, with the least bids."""
    clearing_support_eur: float = 0.0


def simulate_auction(
    bids: Floats,
    factor: Floats,
    energy_mwh: Floats,
    winners: int,
    support_eur: Callable[[Ints, float], Floats],
    ceiling_eur_mwh: float | None = None,
) -> Auction:
    """Award the lowest bids within the ceiling, in each auction (row of `bids`).

    `factor` turns an award into each site's guaranteed price. `support_eur` gives what some sites draw at an award.
    """
    ceiling = np.inf if ceiling_eur_mwh is None else ceiling_eur_mwh
    lowest = np.argsort(bids, axis=1)[:, :winners]
    lowest_bids = np.take_along_axis(bids, lowest, axis=1)
    contested = (bids <= ceiling).sum(axis=1) > winners
    highest = np.where(contested | np.isinf(ceiling), lowest_bids[:, -1], ceiling)

    auction, rank = np.nonzero(lowest_bids <= ceiling)
    site = lowest[auction, rank]
    chance = np.bincount(site, minlength=factor.size) / len(bids)
    if not site.size:
        return Auction(chance)
    least = lowest_bids[auction, rank]
    clearing = highest[auction]
    energy = energy_mwh[site]
    drawn_eur = _tabulated(support_eur, site, least.min(), clearing.max())
    return Auction(
        chance=chance,
        energy_mwh=float(energy.sum() / len(bids)),
        award_eur_mwh=float(np.average(least, weights=energy)),
        clearing_award_eur_mwh=float(np.average(clearing, weights=energy)),
        cost_eur_mwh=float(np.average(least * factor[site], weights=energy)),
        clearing_eur_mwh=float(np.average(clearing * factor[site], weights=energy)),
        support_eur=float(drawn_eur(least).sum() / len(bids)),
        clearing_support_eur=float(drawn_eur(clearing).sum() / len(bids)),
    )


def _tabulated(
    support_eur: Callable[[Ints, float], Floats], site: Ints, low: float, high: float
) -> Callable[[Floats], Floats]:
    """The support of each winner at its award, from a table by site and award: there are far more wins than sites."""
    steps = int(np.clip(np.ceil((high - low) / SUPPORT_STEP_EUR_MWH), 1, MOST_SUPPORT_STEPS))
    step = max(high - low, 1e-6) / steps
    sites, column = np.unique(site, return_inverse=True)
    table = np.array([support_eur(sites, low + row * step) for row in range(steps + 1)])

    def interpolated(award: Floats) -> Floats:
        position = (award - low) / step
        row = np.minimum(position.astype(int), steps - 1)
        return table[row, column] + (position - row) * (table[row + 1, column] - table[row, column])

    return interpolated
