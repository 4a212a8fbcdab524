"""The shipped paths of the market price: what was paid, then futures, then published scenarios."""

import numpy as np

from geowind.schema import Section

Path = list[tuple[float, float]]
"""Points (calendar year, EUR/MWh in that year's money)."""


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
