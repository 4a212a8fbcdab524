"""The value of building, worked out at knots and read off between them.

For one type, start, region, payment to municipalities and spread of yield, a site has only two things of its own: its
quality and its trade tax. So a few hundred knots serve a country. They are the same in every study, so no site's value
depends on the others.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from geowind.strategy.new_turbines import NewTurbines, value_of_building
from geowind.strategy.outlook import Outlook
from geowind.turbine import TurbineType
from geowind.units import Floats

QUALITY_STEP = 0.005
MULTIPLIER_STEP = 0.4


class BuildingTable:
    """The values of new turbines under one outlook. It keeps each knot that it has worked out."""

    def __init__(self, outlook: Outlook) -> None:
        self.outlook = outlook
        self._known: dict[tuple[TurbineType, int], dict[Hashable, Floats]] = {}

    def value(self, new: NewTurbines, start: int) -> Floats:
        """As `value_of_building`, by (site, draw). The mean is within 0.02 % of the investment, but at jumps."""
        multiplier = np.maximum(new.trade_tax_multiplier, self.outlook.economics.min_trade_tax_multiplier)
        # The reference yield after losses: one number for a type, but for rounding.
        per_quality_mwh = (new.net_mwh / np.maximum(new.site_quality, 1e-9)).round(6).tolist()
        (tax, tax_weights) = _between(multiplier / MULTIPLIER_STEP)
        (quality, weights) = _between(new.site_quality / QUALITY_STEP)
        spreads = [None] * multiplier.size if new.yield_sd is None else new.yield_sd.tolist()
        payments = new.payment_eur_mwh.tolist()
        corners = [
            list(zip(per_quality_mwh, new.region.tolist(), tax[across], quality[along], spreads, payments, strict=True))
            for across in range(len(tax))
            for along in range(len(quality))
        ]
        found = self._at([knot for corner in corners for knot in corner], new, start)
        shares = (tax_weights[:, None] * weights).reshape(len(corners), -1)
        return np.einsum("cs,csd->sd", shares, found.reshape(*shares.shape, self.outlook.risk_draws.count))

    def _at(self, knots: Sequence[tuple[Any, ...]], new: NewTurbines, start: int) -> Floats:
        known = self._known.setdefault((new.type, start), {})
        if missing := [knot for knot in dict.fromkeys(knots) if knot not in known]:
            per_quality_mwh, region, tax, quality, spread, payment = map(np.array, zip(*missing, strict=True))
            quality = quality * QUALITY_STEP
            multiplier = tax * MULTIPLIER_STEP
            sites = NewTurbines(
                new.type,
                quality * per_quality_mwh,
                quality,
                region,
                multiplier,
                None if new.yield_sd is None else spread,
                payment,
            )
            known |= zip(missing, value_of_building(sites, start, self.outlook), strict=True)
        return np.array([known[knot] for knot in knots])


def _between(position: Floats) -> tuple[list[list[int]], Floats]:
    """The knots below and, unless every position is on one, above; and their weights."""
    lower, share = np.divmod(position.round(9), 1)
    sides = 1 + share.any()
    return np.array([lower, lower + (share > 0)], dtype=int)[:sides].tolist(), np.array([1 - share, share])[:sides]
