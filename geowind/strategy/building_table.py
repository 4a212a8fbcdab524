"""The value of building, worked out at knots and read off between them.

For one type, start and region, a site has only two things of its own: its quality and its trade tax. So a few hundred
knots serve a whole country. They are the same in every study, so a site's value does not depend on the other sites.
"""

from collections.abc import Hashable

import numpy as np

from geowind.strategy.new_turbines import NewTurbines, value_of_building
from geowind.strategy.outlook import Outlook
from geowind.units import Floats

QUALITY_STEP, MULTIPLIER_STEP = 0.005, 0.4


def tabled_value_of_building(new: NewTurbines, start: int, outlook: Outlook) -> Floats:
    """As `value_of_building`, by (site, draw). The mean is within 0.02 % of the investment, but at jumps."""
    multiplier = np.maximum(new.trade_tax_multiplier, outlook.economics.min_trade_tax_multiplier)
    # The reference yield after losses: one number for a type, but for rounding.
    per_quality_mwh = (new.net_mwh / np.maximum(new.site_quality, 1e-9)).round(6).tolist()
    (tax, tax_weights), (quality, weights) = (
        _between(multiplier / MULTIPLIER_STEP),
        _between(new.site_quality / QUALITY_STEP),
    )
    corners = [
        list(zip(per_quality_mwh, new.region.tolist(), tax[across], quality[along], strict=True))
        for across in range(len(tax))
        for along in range(len(quality))
    ]
    found = _at([knot for corner in corners for knot in corner], new, start, outlook)
    shares = (tax_weights[:, None] * weights).reshape(len(corners), -1)
    return np.einsum("cs,csd->sd", shares, found.reshape(*shares.shape, outlook.futures.draws))


def _between(position: Floats) -> tuple[list[list[int]], Floats]:
    """The knots below and, unless every position is on one, above; and their weights."""
    lower, share = np.divmod(position.round(9), 1)
    sides = 1 + share.any()
    return np.array([lower, lower + (share > 0)], dtype=int)[:sides].tolist(), np.array([1 - share, share])[:sides]


def _at(knots: list[tuple[float, str, int, int]], new: NewTurbines, start: int, outlook: Outlook) -> Floats:
    known: dict[Hashable, Floats] = outlook.memory.setdefault((new.type, start), {})
    if missing := [knot for knot in dict.fromkeys(knots) if knot not in known]:
        per_quality_mwh, region, tax, quality = map(np.array, zip(*missing, strict=True))
        quality, multiplier = quality * QUALITY_STEP, tax * MULTIPLIER_STEP
        sites = NewTurbines(new.type, quality * per_quality_mwh, quality, region, multiplier)
        known |= zip(missing, value_of_building(sites, start, outlook), strict=True)
    return np.array([known[knot] for knot in knots])
