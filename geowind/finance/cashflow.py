"""The cash-flow engine (Piel 2021, 2.3), on arrays of the shape (..., draw, time).

Index 0 of time is the valuation date and holds what is paid at once; index t holds year t, paid at its end.
"""

from dataclasses import dataclass

import numpy as np

from geowind.finance.debt import Annuities, Loan, Sculpted
from geowind.finance.discounting import present_value
from geowind.finance.tax import provision, straight_line, tax_due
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
    depreciation: Floats
    provision: Floats | float
    ebit: Floats
    tax: Floats
    """As if there were no debt."""
    available: Floats
    """For debt service: revenue less OPEX and that tax."""
    free_cash_flow: Floats
    loan: Loan | None
    tax_shield: Floats | float
    apv: Floats

    @property
    def to_equity(self) -> Floats:
        flows = self.free_cash_flow + self.tax_shield
        return flows + self.loan.drawdown - self.loan.service if self.loan else flows


def evaluate(project: Project, terms: Terms, charges: CashFlows | None = None) -> CashFlows:
    """Value a project by its adjusted present value (eq. 6.1): free cash flow, plus the tax that interest saves.

    `charges` is an earlier result for the same outlays, whose depreciation and provision are then reused.
    """
    operating = project.operating
    margin = (project.revenue - project.opex) * operating
    if charges:
        depreciation, provided = charges.depreciation, charges.provision
    else:
        depreciation = (
            straight_line(project.capex, project.depreciation_years, operating) + project.earlier_depreciation
        )
        provided = 0.0 if project.provided_for else provision(project.dismantling, operating, terms.provision_rate)
    ebit = margin - (depreciation + provided)
    tax = tax_due(ebit, project.tax_rate, terms.carry_losses)
    available = margin - tax
    free_cash_flow = available - (project.capex + project.dismantling)
    apv = present_value(free_cash_flow, terms.discount_rate)
    if terms.debt is None:
        return CashFlows(depreciation, provided, ebit, tax, available, free_cash_flow, None, 0.0, apv)

    loan = terms.debt.loan(available, np.asarray(project.capex))
    # Interest saves only tax that would have been paid, which the paper's "rate x interest" overlooks.
    tax_shield = tax - tax_due(ebit - loan.interest, project.tax_rate, terms.carry_losses)
    apv = apv + present_value(tax_shield, loan.rate)
    return CashFlows(depreciation, provided, ebit, tax, available, free_cash_flow, loan, tax_shield, apv)


def capm(risk_free_rate: Floats | float, market_return: Floats | float, beta: Floats | float) -> Floats | float:
    """The cost of equity by the capital asset pricing model (eq. 6.2).

    >>> round(capm(0.008, 0.074, 1.27), 4)
    0.0918
    """
    return risk_free_rate + (market_return - risk_free_rate) * beta
