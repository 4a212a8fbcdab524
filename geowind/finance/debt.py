"""Debt whose service follows the cash flow (Piel 2021, 2.3.3)."""

from dataclasses import dataclass

import numpy as np

from geowind.finance.discounting import discount_factors
from geowind.units import Bools, Floats


@dataclass(frozen=True)
class DebtTerms:
    interest_rate: float
    years: int
    dscr: float
    """The debt service cover ratio that the lender asks for."""
    max_share: float
    """The most that is lent, as a share of the investment."""


@dataclass(frozen=True)
class Loan:
    """Paid out at index 0. `balance` is what is owed at the end of each year."""

    service: Floats
    interest: Floats
    balance: Floats

    @property
    def amount(self) -> Floats:
        return self.balance[..., 0]


def sculpt(available: Floats, operating: Bools, investment: Floats, terms: DebtTerms) -> Loan:
    """Lend the present value of ``available / DSCR`` over the first operating years, or less if capped.

    Interest is charged on the outstanding balance, as a bank does, not at the end as on a zero-coupon bond.
    """
    repaying = operating & (np.cumsum(operating, axis=-1) <= terms.years)
    capacity = repaying * np.maximum(available, 0) / terms.dscr
    factors = discount_factors(terms.interest_rate, capacity.shape[-1])
    affordable = (capacity * factors).sum(axis=-1, keepdims=True)
    amount = np.minimum(affordable, terms.max_share * investment[..., None])
    service = capacity * amount / np.where(affordable > 0, affordable, 1)
    balance = np.maximum(amount - np.cumsum(service * factors, axis=-1), 0) / factors
    interest = np.zeros(balance.shape)
    interest[..., 1:] = terms.interest_rate * balance[..., :-1]
    return Loan(service, interest, balance)
