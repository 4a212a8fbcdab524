"""What holds for every site: prices, law and the Monte Carlo draws."""

from dataclasses import dataclass, replace

import numpy as np

from geowind.finance.funding import FundingLaw
from geowind.finance.price_paths import price_course
from geowind.finance.tax import german_tax_rate
from geowind.strategy.economics import Economics, look_up
from geowind.strategy.risk import RiskDraws
from geowind.units import Floats, Ints
from geowind.wind.losses import Ageing


@dataclass(frozen=True)
class Outlook:
    year: int
    economics: Economics
    law: FundingLaw
    ageing: Ageing
    risk_draws: RiskDraws

    def central(self) -> "Outlook":
        return replace(self, risk_draws=RiskDraws.central())

    def grown(self, amount: Floats | float, growth: float, years: Ints | int) -> Floats:
        """An amount of the first year, in other calendar years."""
        return amount * (1.0 + growth) ** (np.asarray(years) - self.year)

    def price_path(self, years: Ints) -> Floats:
        """The market price of each draw and calendar year, as a multiple of the first year's expected one."""
        course = price_course(self.economics.market_price_path, self.economics.market_price_growth, self.year, years)
        return course * self.risk_draws.price[:, years - self.year + 1]

    def with_steady_price(self) -> "Outlook":
        """Without the path: the price grows at one rate from the first year on."""
        return replace(self, economics=self.economics.model_copy(update={"market_price_path": None}))

    def without_cost_of_waiting(self) -> "Outlook":
        """For a project whose year is given, and not chosen."""
        return replace(self, economics=self.economics.model_copy(update={"waiting_delays_successors": False}))

    def wind(self, years: Ints, yield_sd: Floats | None) -> Floats:
        """The energy of each site, draw and calendar year, as a multiple of the expected one."""
        return self.risk_draws.yield_factor(yield_sd) * self.risk_draws.weather[:, years - self.year + 1]

    def tax_rate(self, trade_tax_multiplier: Floats, years: Ints) -> Floats:
        figures = self.economics
        corporate = look_up(figures.corporate_tax_rate, years.astype(float))
        multiplier = np.maximum(trade_tax_multiplier, figures.min_trade_tax_multiplier)
        return german_tax_rate(corporate, figures.solidarity_surcharge, figures.trade_tax_base_rate, multiplier)
