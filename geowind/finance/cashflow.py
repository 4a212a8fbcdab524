"""The cash-flow engine (Piel 2021, 2.3), on arrays of any shape whose last axis is time.

Index 0 is the valuation date and holds what is paid at once; index t holds year t, paid at its end.
"""

from dataclasses import dataclass

import numpy as np

from geowind.finance.debt import DebtTerms, Loan, sculpt
from geowind.finance.discounting import present_value
from geowind.finance.tax import provision, straight_line, tax_due
from geowind.units import Bools, Floats


@dataclass(frozen=True)
class Project:
    """Nominal amounts, all positive, that broadcast against each other. Revenue and OPEX count while operating."""

    operating: Bools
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

    discount_rate: float
    """The unlevered cost of equity."""
    provision_rate: float
    carry_losses: bool
    debt: DebtTerms | None = None


@dataclass(frozen=True)
class CashFlows:
    revenue: Floats
    opex: Floats
    depreciation: Floats
    provision: Floats
    ebit: Floats
    tax: Floats
    """As if there were no debt."""
    free_cash_flow: Floats
    loan: Loan | None
    tax_shield: Floats
    apv: Floats


def evaluate(project: Project, terms: Terms) -> CashFlows:
    """Value a project by its adjusted present value (eq. 6.1): free cash flow, plus the tax that interest saves."""
    operating = project.operating
    revenue, opex = project.revenue * operating, project.opex * operating
    depreciation = straight_line(project.capex, project.depreciation_years, operating) + project.earlier_depreciation
    provided = provision(project.dismantling * (not project.provided_for), operating, terms.provision_rate)
    ebit = revenue - opex - depreciation - provided
    tax = tax_due(ebit, project.tax_rate, terms.carry_losses)
    free_cash_flow = revenue - opex - tax - project.capex - project.dismantling
    apv = present_value(free_cash_flow, terms.discount_rate)

    loan, tax_shield = None, np.zeros(tax.shape)
    if terms.debt:
        loan = sculpt(revenue - opex - tax, operating, project.capex.sum(axis=-1), terms.debt)
        # Interest saves only tax that would have been paid, which the paper's "rate x interest" overlooks.
        tax_shield = tax - tax_due(ebit - loan.interest, project.tax_rate, terms.carry_losses)
        apv = apv + present_value(tax_shield, terms.debt.interest_rate)
    return CashFlows(revenue, opex, depreciation, provided, ebit, tax, free_cash_flow, loan, tax_shield, apv)
