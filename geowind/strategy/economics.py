"""The figures behind the decision. Money is in euros of the first year decided; presets give values and sources."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from geowind.finance.cashflow import Terms
from geowind.finance.debt import Sculpted, Tenor
from geowind.schema import NonNegative, Positive, Rate, Section, Share
from geowind.strategy.failure import Failure
from geowind.units import Floats, Ints

PLANNING_YEARS = 35
"""Every year up to this one is tried as an old turbine's last. What it could earn later is next to nothing today."""
LATEST_START = 25
"""Years until the latest new turbine that is tried: five more than any funding lasts."""


def number_or_points(given: Any, check: ValidatorFunctionWrapHandler) -> Any:
    try:
        value = check(given)
    except ValueError:
        value = []
    if isinstance(value, list) and (not value or (np.diff([x for x, _ in value]) <= 0).any()):
        raise ValueError("give a number in range, or a list of [x, value] pairs with x ascending")
    return value


Points = Annotated[NonNegative | list[tuple[float, NonNegative]], WrapValidator(number_or_points)]
SharePoints = Annotated[Share | list[tuple[float, Share]], WrapValidator(number_or_points)]
Years = Annotated[int, Field(ge=1, le=50, strict=True)]
Price = Annotated[float, Field(ge=0, le=2000, strict=True)]


def look_up(figure: float | list[tuple[float, float]], at: Floats | Ints) -> Floats:
    """A figure that is one number, or points joined by straight lines and level beyond them."""
    if isinstance(figure, list):
        return np.interp(at, [x for x, _ in figure], [value for _, value in figure])
    return np.full(np.shape(at), figure)


class SizeEffects(Section):
    """How the investment per kW differs from that of a reference turbine."""

    eur_kw_per_mw: float = 0
    eur_kw_per_w_m2: float = 0
    eur_kw_per_hub_m: float = 0
    reference_mw: float = 0
    reference_w_m2: float = 0
    reference_hub_m: float = 0


class Economics(Section):
    horizon_years: Years
    lead_years: Annotated[int, Field(ge=0, le=15, strict=True)]

    market_price_eur_mwh: Price
    market_price_path: list[tuple[float, Positive]] | None = None
    """Points (year, price) that give the price its course. It starts from `market_price_eur_mwh`."""
    market_price_growth: Rate
    """After the path's last point."""
    monthly_price_sd: Annotated[Share, Field(le=0.5)] = 0.0
    award_eur_mwh: Price
    award_growth: Rate
    two_sided_premium: bool = False
    opt_out_years: Annotated[int, Field(ge=0, le=20, strict=True)] = 0
    bill_factors: bool = False
    review_counts_wear: bool = False
    municipal_payment: bool = False

    life_years: Years
    waiting_delays_successors: bool = False
    """Whether a repowering that waits is charged for putting off the site's next ones too."""
    turbulence_charge: Annotated[Share, Field(le=0.1)] = 0.0
    capex_eur_kw: Points
    capex_size_effects: SizeEffects
    capex_growth: Rate
    early_opex_eur_kw: NonNegative
    early_opex_eur_mwh: Points
    late_opex_eur_kw: NonNegative
    late_opex_eur_mwh: Points
    opex_growth: Rate

    old_opex_eur_turbine: NonNegative
    old_opex_eur_kw: NonNegative
    old_opex_eur_mwh: Points
    old_opex_age_growth: Rate
    old_capex_eur_kw: NonNegative
    assessment_eur: NonNegative
    assessment_years: Years
    unfunded_are_assessed: bool = False
    """Whether a turbine that already runs without funding had its assessment when funding ended."""
    failure: Failure = Failure()
    max_extension_years: Annotated[int, Field(ge=0, le=50, strict=True)] | None = None
    max_age_years: Positive | None = None

    dismantling_eur_kw: NonNegative
    inflation: Rate

    discount_rate: Rate
    interest_rate: Rate
    debt_years: Years
    dscr: Annotated[float, Field(ge=1, strict=True)]
    max_debt_share: Annotated[float, Field(ge=0, le=1, strict=True)]

    corporate_tax_rate: SharePoints
    solidarity_surcharge: Share
    trade_tax_base_rate: Share
    trade_tax_multiplier: Annotated[float, Field(ge=0, le=12, strict=True)]
    min_trade_tax_multiplier: Annotated[float, Field(ge=0, le=12, strict=True)]
    carry_losses: bool
    depreciation_years: Years
    provision_rate: Share

    @property
    def planning_years(self) -> int:
        """How far ahead the decision looks. The horizon only says how much of that is told, unless it is longer still.

        Where waiting is charged, new turbines count until the earliest one ends, and so the old one does too.
        """
        years = self.lead_years + self.life_years if self.waiting_delays_successors else PLANNING_YEARS
        return max(years, LATEST_START + 1, self.horizon_years)

    @property
    def starts(self) -> range:
        """In how many years a new turbine might start."""
        return range(self.lead_years, LATEST_START + 1)

    def terms(self, financed: bool) -> Terms:
        debt = Sculpted(Tenor(self.interest_rate, self.debt_years), self.dscr, self.max_debt_share)
        return Terms(self.discount_rate, self.provision_rate, self.carry_losses, debt if financed else None)
