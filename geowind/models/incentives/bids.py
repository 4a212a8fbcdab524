"""What a site must bid, and what its award then costs. Both come from the cash flows by which `geowind run` decides.

An award is stated as `economics.award_eur_mwh` is: at the reference site, and for a start in the study's first year.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geowind.finance.cashflow import Project, evaluate
from geowind.finance.debt import Annuities, Sculpted, Tenor
from geowind.finance.funding import Correction
from geowind.finance.roots import break_even
from geowind.strategy.new_turbines import NewTurbines, at_fixed_price, building
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import Risk
from geowind.units import Floats

CONFIDENCE = 0.9  # Koukal and Piel 2017, section 4.3
_FIRST_TRY_EUR_MWH = 100.0
_MOST_DOUBLINGS = 10
_HALVINGS = 7


def without_correction(outlook: Outlook) -> Outlook:
    """The same contract, with a factor of 1 on every site and so without the reviews of section 36h."""
    level = Correction(from_year=0, site_quality=[1.0], factor=[1.0], floors={"south": 1.0, "other": 1.0})
    return replace(outlook, law=outlook.law.model_copy(update={"corrections": [level]}))


def break_even_award_eur_mwh(new: NewTurbines, outlook: Outlook, risk: Risk) -> Floats:
    """The least award at which the owner, who also counts on the market, values the earliest project at nothing.

    It is 0 where the market alone pays for the turbine.
    """
    terms = outlook.economics.terms(financed=True)
    return _least(lambda award: risk.score(evaluate(_project(new, award, outlook), terms).apv, -1), new.net_mwh.size)


def financeable_award_eur_mwh(new: NewTurbines, outlook: Outlook, debt_share: float) -> Floats:
    """The least award at which a bank, which counts on the guaranteed price alone, lends a share of the investment.

    ``sum of CFADS_t / DSCR / (1 + r)^t = debt_share * CAPEX``, at the expected yield (Piel 2021, eqs. 5.2 and 5.3).
    """
    figures = outlook.economics
    no_market = replace(outlook.central(), economics=figures.model_copy(update={"market_price_eur_mwh": 0.0}))
    uncapped = Sculpted(Tenor(figures.interest_rate, figures.debt_years), figures.dscr, max_share=np.inf)
    terms = replace(figures.terms(financed=True), debt=uncapped)

    def spare_eur(award: Floats) -> Floats:
        project = _project(new, award, no_market)
        loan = evaluate(project, terms).loan
        assert loan is not None
        return (loan.amount - debt_share * project.capex.sum(axis=-1)).mean(axis=-1)

    return _least(spare_eur, new.net_mwh.size)


def support_eur(new: NewTurbines, award_eur_mwh: Floats, outlook: Outlook) -> Floats:
    """What an award adds to the revenue from the market, as the expected mean of the funded years.

    It is net of what a two-sided premium takes back, and includes the refund of a compulsory municipal payment.
    """
    awarded, unfunded = (_project(new, award, outlook).revenue for award in (award_eur_mwh, 0 * award_eur_mwh))
    return (awarded - unfunded)[..., 1 : outlook.law.years + 1].mean(axis=(-2, -1))


def compensation_eur_mwh(new: NewTurbines, outlook: Outlook, debt_share: float) -> Floats:
    """The least fixed price that satisfies owners and lenders, each with a confidence of 90 %.

    ``P(APV >= 0) >= 0.9`` and ``P(least yearly DSCR >= 1) >= 0.9``, with annuities for `debt_share` of the investment
    (Koukal and Piel 2017, section 4.3).
    """
    figures = outlook.economics
    project = at_fixed_price(new, outlook)
    tenor = Tenor(figures.interest_rate, min(figures.debt_years, figures.life_years))
    terms = replace(figures.terms(financed=True), debt=Annuities(((debt_share, tenor),)) if debt_share else None)

    def cautious_apv(price: Floats) -> Floats:
        return np.quantile(evaluate(project(price), terms).apv, 1 - CONFIDENCE, axis=-1)

    def cautious_cover(price: Floats) -> Floats:
        flows = evaluate(project(price), terms)
        assert flows.loan is not None
        spare_eur = (flows.available - flows.loan.service)[..., 1 : tenor.years + 1]
        return np.quantile(spare_eur.min(axis=-1), 1 - CONFIDENCE, axis=-1)

    guess = np.full(new.net_mwh.size, _FIRST_TRY_EUR_MWH)
    for_owners = break_even(cautious_apv, guess)
    return np.fmax(for_owners, break_even(cautious_cover, guess)) if debt_share else for_owners


def _project(new: NewTurbines, award_eur_mwh: Floats, outlook: Outlook) -> Project:
    """The earliest project. A bidder knows its own award, so each site's takes the place of the drawn ones."""
    figures = outlook.economics.model_copy(update={"award_eur_mwh": 1.0})
    risk_draws = replace(outlook.risk_draws, award=award_eur_mwh[:, None, None])
    return building(new, outlook.year + figures.lead_years, replace(outlook, economics=figures, risk_draws=risk_draws))


def _least(value: Callable[[Floats], Floats], sites: int) -> Floats:
    """The least award from 0 up at which a rising value is not negative.

    The value is level while the award lies below the market price, where the secant method would stray. So the root is
    bracketed by bisection, and then interpolated.
    """
    low = np.zeros(sites)
    high = np.full(sites, _FIRST_TRY_EUR_MWH)
    at_low = value(low)
    at_high = value(high)
    needs_award = at_low < 0
    for _ in range(_MOST_DOUBLINGS):
        if (at_high >= 0).all():
            break
        high = np.where(at_high < 0, 2 * high, high)
        at_high = value(high)
    for _ in range(_HALVINGS if needs_award.any() else 0):
        middle = (low + high) / 2
        at_middle = value(middle)
        short = at_middle < 0
        low, at_low = np.where(short, (middle, at_middle), (low, at_low))
        high, at_high = np.where(short, (high, at_high), (middle, at_middle))
    share = np.divide(at_low, at_low - at_high, out=np.ones(sites), where=at_high > at_low)
    return np.where(needs_award, low + np.minimum(share, 1) * (high - low), 0.0)
