"""The cash-flow engine (Piel 2021, section 2.3), on arrays of the shape (..., draw, time).

Index 0 of time is the valuation date and holds what is paid at once; index t holds year t, paid at its end.
"""

from dataclasses import dataclass

import numpy as np

from geowind.finance.debt import Annuities, Loan, Sculpted
from geowind.finance.discounting import discount_factors, present_value
from geowind.finance.tax import after_tax, provision, straight_line, tax_saved
from geowind.units import Floats


@dataclass(frozen=True)
class Project:
    """Nominal amounts that broadcast against each other. Revenue and OPEX are those of a full year."""

    operating: Floats
    """The share of each year in which the turbines run."""
    revenue: Floats
    opex: Floats
    capex: Floats
    dismantling: Floats
    tax_rate: Floats | float
    depreciation_years: int
    earlier_depreciation: Floats | float = 0.0
    """Charges for what was bought before the valuation date."""
    provided_for: bool = False
    """Whether the dismantling was deducted from tax before the valuation date."""


@dataclass(frozen=True)
class Terms:
    """How a project is taxed, financed and discounted."""

    discount_rate: Floats | float
    """The unlevered cost of equity."""
    provision_rate: Floats | float
    carry_losses: bool
    debt: Sculpted | Annuities | None = None


@dataclass(frozen=True)
class CashFlows:
    project: Project
    depreciation: Floats
    """Of what is bought from the valuation date on."""
    provision: Floats | float
    ebit: Floats
    available: Floats
    """The cash flow available for debt service (CFADS): revenue less OPEX and `tax`."""
    loan: Loan | None
    tax_shield: Floats | float
    apv: Floats

    @property
    def tax(self) -> Floats:
        """As if there were no debt."""
        return (self.project.revenue - self.project.opex) * self.project.operating - self.available

    @property
    def free_cash_flow(self) -> Floats:
        """``FCF = revenue - OPEX - tax - CAPEX - dismantling``, as if there were no debt (Piel 2021, eq. 2.1)."""
        return self.available - self.project.capex - self.project.dismantling

    @property
    def to_equity(self) -> Floats:
        """The owners' cash flow: ``FCF + tax shield + drawdown - debt service``."""
        return self.free_cash_flow + (self.tax_shield + (self.loan.drawdown - self.loan.service) if self.loan else 0)


def evaluate(project: Project, terms: Terms, earlier: CashFlows | None = None) -> CashFlows:
    """Value a project by its adjusted present value (APV): the NPV without debt, plus the tax that interest saves.

    For each year ``t``, in nominal money (Piel 2021, eqs. 2.1, 2.2 and 6.1, after Myers 1974)::

        EBIT_t = revenue_t - OPEX_t - depreciation_t - provision_t
        FCF_t  = revenue_t - OPEX_t - tax_t - CAPEX_t - dismantling_t
        APV    = sum of FCF_t / (1 + r_u)^t  +  sum of shield_t / (1 + r_d)^t

    ``r_u`` is the unlevered cost of equity and ``r_d`` the cost of debt. No WACC is used, as the share of debt changes
    from year to year. `earlier` is a result for the same outlays, whose depreciation and provision are then reused.
    """
    operating = project.operating
    nothing = np.zeros(project.operating.shape[-1])
    if earlier:
        depreciation = earlier.depreciation
        provided = earlier.provision
    else:
        depreciation = straight_line(project.capex, project.depreciation_years, operating)
        provided = 0.0 if project.provided_for else provision(project.dismantling, operating, terms.provision_rate)
    charges = (depreciation, provided + (project.earlier_depreciation + nothing))
    rate = project.tax_rate + nothing
    ebit, available = after_tax(operating, project.revenue, project.opex, charges, rate, terms.carry_losses)
    inflow = present_value(available, terms.discount_rate)
    investment = present_value(project.capex, terms.discount_rate)
    decommissioning = present_value(project.dismantling, terms.discount_rate)
    apv = inflow - (investment + decommissioning)
    if terms.debt is None:
        return CashFlows(project, depreciation, provided, ebit, available, None, 0.0, apv)

    loan = terms.debt.loan(available, project.capex)
    shield = tax_saved(ebit, loan.interest, rate, terms.carry_losses)
    apv = apv + present_value(shield, loan.rate)
    return CashFlows(project, depreciation, provided, ebit, available, loan, shield, apv)


def value_by_stop(project: Project, terms: Terms, book_value: Floats | float = 0.0) -> Floats:
    """What `evaluate` gives if a project without debt stops after each count of years, by (..., draw, stop).

    `project` runs through all years, and its `dismantling` is the cost at the end of each, already provided for.
    `book_value` is what is left to depreciate of earlier outlays. A stop after year ``s`` changes that year alone: the
    outlays at its end are spared, and the book value ``B_s`` is written off::

        V_s = sum over t <= s of CFADS_t / (1 + r)^t  -  sum over t < s of CAPEX_t / (1 + r)^t
              + (min(tax_s, tau * B_s) - dismantling_s) / (1 + r)^s

    So one pass values every stop.
    """
    flows = evaluate(project, terms)
    factors = discount_factors(terms.discount_rate, project.operating.shape[-1])
    spent_before = np.cumsum(project.capex, axis=-1) - project.capex
    left = book_value + spent_before - np.cumsum(flows.depreciation + project.earlier_depreciation, axis=-1)
    at_the_stop = np.minimum(flows.tax, project.tax_rate * left) + (project.capex - project.dismantling)
    return np.cumsum((flows.available - project.capex) * factors, axis=-1) + at_the_stop * factors


def capm(risk_free_rate: Floats | float, market_return: Floats | float, beta: Floats | float) -> Floats | float:
    """The cost of equity by the capital asset pricing model (Piel 2021, eq. 6.2).

    ``r = r_f + (r_m - r_f) * beta``, with the risk-free rate ``r_f`` and the market's return ``r_m`` as fractions.

    >>> round(capm(0.008, 0.074, 1.27), 4)
    0.0918
    """
    return risk_free_rate + (market_return - risk_free_rate) * beta
