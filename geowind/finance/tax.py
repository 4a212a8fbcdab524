"""Tax on profit, and the charges that lower it without costing cash."""

import numpy as np

from geowind.units import Bools, Floats, Ints


def german_tax_rate(corporate: Floats, solidarity: float, trade_base: float, multiplier: Floats) -> Floats:
    """Corporate tax with its surcharge, plus the municipality's trade tax. Neither is deductible from the other.

    >>> round(german_tax_rate(0.15, 0.055, 0.035, 4.0), 5)
    0.29825
    """
    return corporate * (1 + solidarity) + trade_base * multiplier


def tax_due(profit: Floats, rate: Floats | float, carry_losses: bool) -> Floats:
    """Tax is never negative. A loss is gone (Piel 2021, eq. 3.1), or carried forward against later profit."""
    if not carry_losses:
        return rate * np.maximum(profit, 0)
    taxed_so_far = np.maximum.accumulate(np.maximum(np.cumsum(profit, axis=-1), 0), axis=-1)
    return rate * np.diff(taxed_so_far, axis=-1, prepend=0)


def straight_line(spending: Floats, years: int, operating: Bools) -> Floats:
    """Depreciate each outlay evenly over the first `years` operating years after it (eq. 3.2)."""
    spending, operating = np.broadcast_arrays(spending, operating)
    served = np.cumsum(operating, axis=-1)
    charge = np.zeros(spending.shape)
    for paid in np.flatnonzero(spending.reshape(-1, spending.shape[-1]).any(axis=0)):
        in_use: Ints = served - served[..., [paid]]
        charge += spending[..., [paid]] / years * (operating & (in_use >= 1) & (in_use <= years))
    return write_off(charge, spending.sum(axis=-1, keepdims=True), operating)


def write_off(charge: Floats, book_value: Floats, operating: Bools) -> Floats:
    """Stop depreciating when operation stops, and charge what is left of the book value to the last year."""
    charge = charge * operating
    served = np.cumsum(operating, axis=-1)
    last_year = operating & (served == served[..., -1:])
    return charge + last_year * (book_value - charge.sum(axis=-1, keepdims=True))


def provision(dismantling: Floats, operating: Bools, rate: float) -> Floats:
    """The yearly addition to the provision for dismantling (eq. 3.3).

    The provision grows evenly over the operating years and is discounted over the years left, so the additions
    come to the whole cost by the last year.
    """
    served = np.cumsum(operating, axis=-1)
    life = np.maximum(served[..., -1:], 1)
    balance = dismantling.sum(axis=-1, keepdims=True) * served / life / (1 + rate) ** (life - served)
    return np.diff(balance, axis=-1, prepend=0)
