"""Tax on profit, and the charges that lower it without costing cash.

`operating` is the share of each year in which the turbines run. The loops run over one series of years; numba
broadcasts them over all others.
"""

from typing import Any

import numba

from geowind.compiled import broadcast
from geowind.units import Floats


def german_tax_rate(corporate: Floats, solidarity: float, trade_base: float, multiplier: Floats) -> Floats:
    """Corporate tax with its surcharge, plus the municipality's trade tax. Neither is deductible from the other.

    ``tau = corporate * (1 + solidarity) + trade_base * multiplier``, all as fractions: a multiplier (Hebesatz) of 400 %
    is 4 (section 23 KStG, section 4 SolZG, sections 11 and 16 GewStG).

    >>> round(german_tax_rate(0.15, 0.055, 0.035, 4.0), 5)
    0.29825
    """
    return corporate * (1 + solidarity) + trade_base * multiplier


def after_tax(
    operating: Floats, revenue: Floats, opex: Floats, charges: tuple[Floats, Floats], rate: Floats, carry_losses: bool
) -> tuple[Floats, Floats]:
    """EBIT, and the cash that is left of revenue after OPEX and tax. `charges` lower the profit but cost no cash.

    ``EBIT_t = (revenue_t - OPEX_t) * operating_t - charges_t`` and ``tax_t = tau * max(EBIT_t, 0)``, with the tax rate
    ``tau`` (Piel 2021, eqs. 2.2 and 3.1). With `carry_losses`, earlier losses are first taken off the EBIT.
    """
    return _after_tax(operating, revenue, opex, *charges, rate, carry_losses)


def tax_saved(profit: Floats, interest: Floats, rate: Floats, carry_losses: bool) -> Floats:
    """The tax shield of debt: the tax without interest, less the tax with it.

    ``shield_t = tau * (max(EBIT_t, 0) - max(EBIT_t - I_t, 0))``, with the tax rate ``tau`` and the interest ``I``. With
    `carry_losses`, each of the two terms carries its own losses forward. Piel 2021, eq. 6.1, has ``tau * I_t``, which
    also counts tax that was never due.
    """
    return _tax_saved(profit, interest, rate, carry_losses)


def straight_line(spending: Floats, years: int, operating: Floats) -> Floats:
    """Depreciate each outlay evenly over the next `years` of operation; write off the rest at the end.

    ``depreciation_t = outlay / years * operating_t``, until nothing is left of the outlay (Piel 2021, eq. 3.2).
    """
    return _straight_line(spending, operating, years)


def provision(dismantling: Floats, operating: Floats, rate: Floats | float) -> Floats:
    """The yearly addition to the provision for dismantling (after Piel 2021, eq. 3.3).

    After ``s`` of ``L`` operating years, the provision stands at ``B(s) = C * (s / L) / (1 + r)^(L - s)``, with the
    cost of dismantling ``C`` and the discount rate ``r``. A year adds the growth of ``B``, so the additions come to the
    whole cost by the last year.
    """
    return _provision(dismantling, operating, rate)


def _loop(series: int, scalar: str, results: int = 1) -> Any:
    """Compile a loop that takes some series and one scalar, and fills its last arguments."""
    types = ", ".join([*["f8[:]"] * series, scalar, *["f8[:]"] * results])
    layout = "(t)," * series + "()->" + ",".join(["(t)"] * results)
    return broadcast(types, layout)


@numba.njit(inline="always")
def _taxable(profit: float, losses: float, carry_losses: bool) -> tuple[float, float]:
    """Tax is never negative. A loss is gone (Piel 2021, eq. 3.1), or carried forward against later profit."""
    return max(profit - losses, 0.0), max(losses - profit, 0.0) if carry_losses else 0.0


@_loop(6, "b1", results=2)
def _after_tax(
    operating: Floats,
    revenue: Floats,
    opex: Floats,
    depreciation: Floats,
    other_charges: Floats,
    rate: Floats,
    carry_losses: bool,
    ebit: Floats,
    cash: Floats,
) -> None:
    losses = 0.0
    for year in range(len(operating)):
        margin = (revenue[year] - opex[year]) * operating[year]
        ebit[year] = margin - depreciation[year] - other_charges[year]
        taxable, losses = _taxable(ebit[year], losses, carry_losses)
        cash[year] = margin - rate[year] * taxable


@_loop(3, "b1")
def _tax_saved(profit: Floats, interest: Floats, rate: Floats, carry_losses: bool, saved: Floats) -> None:
    losses = losses_with_debt = 0.0
    for year in range(len(profit)):
        taxable, losses = _taxable(profit[year], losses, carry_losses)
        with_debt, losses_with_debt = _taxable(profit[year] - interest[year], losses_with_debt, carry_losses)
        saved[year] = rate[year] * (taxable - with_debt)


@_loop(2, "f8")
def _straight_line(spending: Floats, operating: Floats, years: float, charge: Floats) -> None:
    charge[:] = 0
    last = len(operating) - 1
    while last >= 0 and operating[last] == 0:
        last -= 1
    for paid in range(last + 1):
        left = spending[paid]
        yearly = spending[paid] / years
        if left != 0:
            # What is paid at the end of a full year of operation serves from the next one on.
            for year in range(paid + (operating[paid] == 1), last):
                step = min(yearly * operating[year], left)
                charge[year] += step
                left -= step
            charge[last] += left


@_loop(2, "f8")
def _provision(dismantling: Floats, operating: Floats, rate: float, added: Floats) -> None:
    life = operating.sum()
    target = dismantling.sum() / life / (1 + rate) ** life if life > 0 else 0.0
    served = balance = 0.0
    for year in range(len(operating)):
        share = operating[year]
        served += share
        target *= 1.0 if share == 0 else 1 + rate if share == 1 else (1 + rate) ** share
        added[year] = target * served - balance
        balance = target * served
