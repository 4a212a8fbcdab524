"""Paths of the market price. The shipped ones are what was paid, then futures, then published scenarios."""

import numpy as np

from geowind.schema import Section
from geowind.units import Floats, Ints

Path = list[tuple[float, float]]
"""Points (calendar year, EUR/MWh in that year's money)."""


def price_course(path: Path | None, growth: float, first_year: int, years: Ints) -> Floats:
    """The price in some years, as a multiple of the first year's.

    It follows the path's points in straight lines, and grows at a steady rate after the last.

    >>> price_course([(2027, 100), (2029, 60)], 0.1, 2027, np.array([2028, 2030])).round(2).tolist()
    [0.8, 0.66]
    """
    points = np.transpose(path or [(first_year, 1.0)])
    along_the_path = np.interp(years, *points) / np.interp(first_year, *points)
    return along_the_path * (1 + growth) ** np.maximum(years - max(points[0, -1], first_year), 0)


class LongTerm(Section):
    year: int
    from_year: int
    base_eur_mwh: dict[str, float]


class MarketPrices(Section):
    past_market_value: Path
    futures: Path
    capture_share: list[tuple[float, float]]
    long_term: LongTerm

    def path(self, scenario: str, inflation: float) -> Path:
        """``price = capture share * base price``. The long-term base price rises with inflation."""
        long_term = self.long_term
        years = np.arange(self.futures[0][0], self.capture_share[-1][0] + 1)
        scenario_base = [
            (year, long_term.base_eur_mwh[scenario] * (1 + inflation) ** (year - long_term.year))
            for year in years[years >= long_term.from_year]
        ]
        base_eur_mwh = np.interp(years, *np.transpose(self.futures + scenario_base))
        share = np.interp(years, *np.transpose(self.capture_share))
        return [*self.past_market_value, *zip(years.tolist(), (share * base_eur_mwh).round(1).tolist(), strict=True)]
