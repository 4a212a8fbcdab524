import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geowind.finance.cashflow import evaluate
from geowind.finance.funding import Funding
from geowind.inputs.presets import read_funding_law, read_preset
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.economics import Economics
from geowind.strategy.layout.option_values import energy_value_eur
from geowind.strategy.new_turbines import (
    NewTurbines,
    building,
    marginal_cost_eur_mwh,
    share_after_waiting,
    value_of_building,
)
from geowind.strategy.old_turbines import OldTurbines, break_even_price_eur_mwh, lifetime_extension, value_of_running
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import Risk, RiskDraws
from geowind.strategy.stopping import Sites, decide
from geowind.turbine import TurbineType
from geowind.wind.losses import Ageing

YEAR = 2027
MARGINAL_HOURS = 950.0
TYPES = TurbineType("large", 6000, 160, 160), TurbineType("small", 4200, 140, 100)
RISK = Risk(
    draws=50, **{key[5:]: f.value for key, f in read_preset("germany-2026", YEAR).items() if key[:5] == "risk."}
)


@cache
def preset_figures(preset):
    return {key[10:]: f.value for key, f in read_preset(preset, YEAR).items() if key.startswith("economics.")}


def outlook(preset="germany-2026", **changes):
    figures = preset_figures(preset)
    return Outlook(YEAR, Economics(**figures | changes), read_funding_law(), Ageing(0.01), RiskDraws.central())


def risky(view):
    return replace(view, risk_draws=RiskDraws.drawn(RISK, seed=1))


def one(value):
    return np.array([value])


def site(built=2002, old_hours=1900.0, new_hours=(3400.0, 2900.0), tariff=85.0):
    funding = Funding(one(tariff), one(tariff), one(built + 21.0), one(built + 21.0))
    old = OldTurbines(
        one(2000.0), one(2 * old_hours), one(0.8), one(built + 0.5), funding, one(4.0), *[one(np.nan)] * 4
    )
    return old, [
        NewTurbines(turbine, one(turbine.rated_kw * hours / 1000), one(0.85), one("other"), one(4.0))
        for turbine, hours in zip(TYPES, new_hours, strict=True)
    ]


def best(old, new, view, allowed=(True, True), risk=RISK):
    in_all_years = np.array([allowed])[..., None]
    return decide(Sites(old, new, in_all_years), view, risk).table.iloc[0]


def old_value(old, stop, view):
    """Running an old turbine `stop` more years, in a plain loop that shares no code with the engine."""
    e, built, funded = view.economics, old.commissioned[0], max(old.funding.end[0] - YEAR, 0)
    book = e.old_capex_eur_kw * 2000 * max(1 - (YEAR - built) / 16, 0)
    first_assessed = old.funding.end[0] - YEAR if e.unfunded_are_assessed else funded
    value, losses, assessments = 0.0, 0.0, []
    for t in range(stop):
        year, age = YEAR + t, YEAR + t + 0.5 - built
        if t >= funded and (t - first_assessed) % e.assessment_years == 0:
            assessments.append((t, e.assessment_eur * (1 + e.inflation) ** t))
            value -= assessments[-1][1] / (1 + e.discount_rate) ** t
            book += assessments[-1][1]
        mwh = old.net_mwh[0] * 0.99**age
        price = max(
            e.market_price_eur_mwh * (1 + e.market_price_growth) ** t, old.funding.base_eur_mwh[0] * (t < funded)
        )
        per_mwh = e.old_opex_eur_mwh if np.isscalar(e.old_opex_eur_mwh) else dict(e.old_opex_eur_mwh)[0.8]
        cost = (e.old_opex_eur_turbine + 2000 * e.old_opex_eur_kw + per_mwh * mwh) * (1 + e.opex_growth) ** t
        cash = mwh * price - cost * (1 + e.old_opex_age_growth) ** max(age - 20, 0)
        charge = e.old_capex_eur_kw * 2000 / 16 * min(max(built + 16 - year, 0), 1)
        charge += sum(cost / e.assessment_years for paid, cost in assessments if t - paid < e.assessment_years)
        charge = book if t == stop - 1 else charge
        book -= charge
        profit = cash - charge - losses
        losses = max(-profit, 0) * e.carry_losses
        corporate = min(max(0.15 - 0.01 * (year - 2027), 0.10), 0.15) if e.carry_losses else 0.15
        value += (cash - max(profit, 0) * (corporate * 1.055 + 0.14)) / (1 + e.discount_rate) ** (t + 1)
    return value - 2000 * e.dismantling_eur_kw * ((1 + e.inflation) / (1 + e.discount_rate)) ** stop


def expected_values(old, view):
    """For each planned stop: the values of all the years in which the turbine may end, each times its chance."""
    failure = view.economics.failure
    values, running, failed_eur = [old_value(old, 0, view)], 1.0, 0.0
    for stop in range(1, 36):
        value = old_value(old, stop, view)
        values.append(failed_eur + running * value)
        age = YEAR + stop - 0.5 - old.commissioned[0]
        odds = failure.chance / (1 - failure.chance) * (1 + failure.age_growth) ** (age - 25)
        odds *= (min(2000, failure.largest_kw) / 600) ** failure.size_exponent
        failed_eur += running * odds / (1 + odds) * value
        running /= 1 + odds
    return values


def enumerate_options(old, new, allowed, view):
    """Every stop that is planned, and every start within 25 years."""
    e, funded = view.economics, int(max(old.funding.end[0] - YEAR, 0))
    last = math.inf if e.max_extension_years is None else funded + e.max_extension_years
    old_eur = expected_values(old, view)
    options = {(funded, None): old_eur[funded]}
    for stop in range(int(min(max(e.lead_years + 25, 26) if e.waiting_delays_successors else 35, last)) + 1):
        if stop > funded:
            options[stop, None] = old_eur[stop]
        start = max(stop, e.lead_years)
        if any(allowed) and start <= 25 and (stop >= funded or stop == start):
            projects = [
                evaluate(building(turbine, YEAR + start, view), e.terms(financed=True)).apv[0, 0]
                for turbine, fits in zip(new, allowed, strict=True)
                if fits
            ]
            new_eur = max(projects) / (1 + e.discount_rate) ** start
            if e.waiting_delays_successors:
                real = (1 + e.inflation) / (1 + e.discount_rate)
                new_eur *= (1 - real ** (25 - start + e.lead_years)) / (1 - real**25)
            options[stop, start] = old_eur[stop] + new_eur
    return options, funded


cases = st.fixed_dictionaries(
    {
        "built": st.integers(1995, 2025),
        "old_hours": st.floats(600, 3200),
        "new_hours": st.tuples(st.floats(1800, 4200), st.floats(1800, 4200)),
        "tariff": st.floats(45, 95),
    }
)
presets = st.sampled_from(["germany-2026", "piel-2019"])
fits = st.tuples(st.booleans(), st.booleans())


@settings(max_examples=40)
@given(cases, presets, fits, st.floats(10, 120), st.floats(-0.05, 0.05), st.integers(1, 12), st.integers(0, 4))
def test_the_choice_equals_plain_enumeration(case, preset, allowed, price, growth, horizon, lead):
    view = outlook(
        preset, market_price_eur_mwh=price, market_price_growth=growth, horizon_years=horizon, lead_years=lead
    )
    old, new = site(**case)
    options, funded = enumerate_options(old, new, allowed, view)
    (stop, start), value = max(options.items(), key=lambda option: option[1])
    choice = best(old, new, view, allowed)

    assert choice["value_eur"] == pytest.approx(value, abs=0.01)
    assert choice["extension_years"] == max(min(stop, horizon) - funded, 0)
    assert choice.fillna(0)["dismantling_year"] == (YEAR + stop if stop <= horizon else 0)
    assert choice.fillna(0)["later_repowering_year"] == (YEAR + start if start and start > horizon else 0)
    if choice["strategy"] == "shut_down":
        assert (choice["value_shut_down_eur"], choice["gain_eur"]) == pytest.approx((value, 0), abs=0.01)
    else:
        assert choice["gain_eur"] == pytest.approx(value - options[funded, None], abs=0.01)
    if start is None or start > horizon:
        assert pd.isna(choice["repowering_year"])
        outlasts = stop > horizon <= funded
        assert choice["strategy"] == ("funded" if outlasts else "extend" if stop > funded else "shut_down")
    else:
        assert (choice["dismantling_year"], choice["repowering_year"]) == (YEAR + stop, YEAR + start)
        assert choice["strategy"] == ("repower" if start == lead else "extend_then_repower")


@given(
    cases,
    presets,
    fits,
    st.sampled_from(["market_price_eur_mwh", "award_eur_mwh"]),
    st.floats(0, 150),
    st.floats(0, 40),
)
def test_a_higher_price_never_lowers_a_value(case, preset, allowed, key, price, rise):
    low, high = (best(*site(**case), risky(outlook(preset, **{key: p})), allowed) for p in (price, price + rise))
    values = low.filter(regex="^value_(?!.*p[19]0)").dropna().index.drop("value_new_turbine_eur", errors="ignore")
    assert (high[values] >= low[values] - 1e-6).all()


def test_a_new_turbine_worked_out_by_hand():
    # No tax, debt or growth: an annuity of 20 funded years and 5 on the market.
    rates = ["corporate_tax_rate", "trade_tax_base_rate", "opex_growth", "capex_growth", "award_growth", "inflation"]
    level = dict.fromkeys(rates, 0.0)
    costs = {f"{part}_opex_eur_{unit}": cost for part in ("early", "late") for unit, cost in (("kw", 30), ("mwh", 9))}
    view = outlook(
        market_price_eur_mwh=40, award_eur_mwh=60, discount_rate=0.05, dismantling_eur_kw=50, **level, **costs
    )
    view = replace(view, ageing=Ageing(0))
    mwh, premium = 6 * 3400, 60 * (1.16 + 1.07) / 2 - 40
    capex = 6000 * (1793 - 81.21 * 0.5 - 1.66 * (6e6 / (math.pi * 80**2) - 280) + 2.91 * 19)
    expected = (mwh * 31 - 6000 * 30) * (1 - 1.05**-25) / 0.05 + mwh * premium * (1 - 1.05**-20) / 0.05
    flows = evaluate(building(site()[1][0], 2030, view), view.economics.terms(financed=True))
    assert flows.apv == pytest.approx(expected - capex - 6000 * 50 / 1.05**25)


def test_an_extension_that_reaches_the_horizon_has_no_dismantling_year():
    choice = best(*site(built=1994, old_hours=3500), outlook(), allowed=(False, False))
    assert (choice["strategy"], choice["extension_years"], choice["extension_open_ended"]) == ("extend", 10, True)
    assert pd.isna(choice["dismantling_year"])


def test_a_users_age_limit_ends_it():
    choice = best(*site(built=2002, old_hours=3500), outlook(max_age_years=28), allowed=(False, False))
    assert (choice["extension_years"], choice["dismantling_year"]) == (4, 2031)
    assert best(*site(built=1995), outlook(max_age_years=28), allowed=(False, False))["strategy"] == "shut_down"


def test_a_first_year_that_loses_money_does_not_stop_the_search():
    view = outlook("piel-2019", market_price_eur_mwh=21, market_price_growth=0.2)
    old, new = site()
    assert old_value(old, 1, view) < old_value(old, 0, view)
    assert best(old, new, view, allowed=(False, False))["extension_years"] == 5


def test_the_risk_columns_equal_a_loop_over_the_draws():
    view, (old, new) = risky(outlook(failure={})), site(old_hours=MARGINAL_HOURS)
    draws = np.array(
        [
            value_of_running(
                old,
                replace(view, risk_draws=RiskDraws(*(part[[draw]] for part in vars(view.risk_draws).values()))),
            )
            for draw in range(RISK.draws)
        ]
    )[:, 0, :, 0]
    stop = 1 + draws[:, 1:].mean(axis=0).argmax()
    choice = best(old, new, view, allowed=(False, False))
    assert (choice["strategy"], choice["extension_years"]) == ("extend", stop)
    assert choice["value_eur"] == pytest.approx(draws[:, stop].mean())
    assert choice[["value_p10_eur", "value_p90_eur"]].tolist() == pytest.approx(np.percentile(draws[:, stop], [10, 90]))
    assert 0.3 < choice["confidence"] == (draws[:, stop] > draws[:, 0]).mean() < 0.9


def test_a_cautious_owner_shuts_down_what_pays_only_on_average():
    cautious = RISK.model_copy(update={"decide_by": "p10"})
    assert best(*site(old_hours=MARGINAL_HOURS), risky(outlook()), (False, False), cautious)["strategy"] == "shut_down"
    assert best(*site(old_hours=MARGINAL_HOURS), risky(outlook()), (False, False))["strategy"] == "extend"


def test_futures_keep_the_mean_and_have_the_stated_spread():
    risk_draws = RiskDraws.drawn(RISK.model_copy(update={"draws": 4000}), seed=2)
    for name, part in vars(risk_draws).items():
        assert part.mean(axis=0) == pytest.approx({"yield_scores": 0, "luck": 0.5}.get(name, 1), abs=1e-9)
    assert (risk_draws.long_term_yield.std(), risk_draws.price[:, 30].std()) == pytest.approx((0.15, 0.25), rel=0.04)
    assert np.corrcoef(np.log(risk_draws.price[:, 30:32]).T)[0, 1] == pytest.approx(0.8, abs=0.02)
    assert abs(np.corrcoef(risk_draws.weather[:, 3:5].T)[0, 1]) < 0.05


@pytest.mark.parametrize("built", [1998, 2009])
def test_the_choice_flips_at_the_break_even_price(built):
    old, new = site(built=built, old_hours=1500.0)
    (price,) = break_even_price_eur_mwh(old, risky(outlook()))
    around = [risky(outlook(market_price_eur_mwh=float(price * share))) for share in (0.99, 1.01)]
    assert [best(old, new, view, (False, False))["strategy"] for view in around] == ["shut_down", "extend"]


def test_at_its_marginal_cost_a_project_is_worth_nothing():
    view, new = risky(outlook(market_price_eur_mwh=0, award_growth=0.0, review_counts_wear=False)), site()[1][0]
    view = replace(view, risk_draws=replace(view.risk_draws, award=np.ones((1, 1)), long_term_yield=np.ones((1, 1))))
    award = marginal_cost_eur_mwh(new, view)[0] / ((1.16 + 1.07) / 2)
    paid = replace(view, economics=view.economics.model_copy(update={"award_eur_mwh": award}))
    assert value_of_building(new, 4, paid).mean() == pytest.approx(0, abs=100)


def test_a_two_sided_premium_gives_up_high_prices_unless_the_owner_opts_out():
    def price(**changes):
        level = {"award_eur_mwh": 60, "award_growth": 0.0, "review_counts_wear": False}
        view, new = outlook(two_sided_premium=True, **level, **changes), site()[1][0]
        return building(new, 2030, view).revenue[0, 0] / (new.net_mwh * 0.99 ** (np.arange(26) - 0.5))

    rising = {"market_price_eur_mwh": 45, "market_price_growth": 0.03}
    assert price(**rising)[[1, 20, 21]] == pytest.approx([66.9, 66.9, 45 * 1.03**23])
    assert price(**rising, opt_out_years=10)[[10, 11]] == pytest.approx([66.9, 45 * 1.03**13])
    assert price(market_price_eur_mwh=90, opt_out_years=10)[1] == pytest.approx(90)


@pytest.mark.parametrize("preset", ["germany-2026", "piel-2019", "eeg-2027-bill"])
def test_the_table_of_new_turbines_values_is_near_the_engine(preset):
    random, view = np.random.default_rng(0), risky(outlook(preset))
    quality, regions = random.uniform(0.35, 1.7, 300), random.choice(["other", "south"], 300)
    new = NewTurbines(TYPES[0], 21_000 * quality, quality, regions, random.uniform(2, 6, 300))
    error_eur = (BuildingTable(view).value(new, 3) - value_of_building(new, 3, view)).mean(axis=1)
    # Under the bill the engine's value jumps where a draw opts out, and the table smooths that.
    assert np.quantile(np.abs(error_eur), 0.5 if "bill" in preset else 1) < 2e-4 * 1800 * TYPES[0].rated_kw


@pytest.mark.parametrize(("built", "assessed_in"), [(2003, [2034, 2044]), (2006, [2027, 2037]), (2010, [2031, 2041])])
def test_an_assessment_is_due_when_funding_ends_and_every_ten_years_after(built, assessed_in):
    def years(**changes):
        paid = lifetime_extension(site(built=built)[0], outlook(**changes)).capex[0, 0]
        return (YEAR + np.flatnonzero(paid)[:2]).tolist()

    assert years() == assessed_in
    assert years(unfunded_are_assessed=False)[0] == max(built + 21, YEAR)


def under_contract(price_eur_mwh, end, **case):
    old, new = site(**case)
    return replace(old, contract_price_eur_mwh=one(float(price_eur_mwh)), contract_end=one(float(end))), new


def runs_on(old, new, price_eur_mwh):
    view = risky(outlook(market_price_eur_mwh=float(price_eur_mwh)))
    return best(old, new, view, (False, False))["strategy"] == "extend"


@pytest.mark.parametrize(
    ("contract", "expected"),
    [((90, 2029), 0), ((90, np.nan), 0), ((10, np.nan), np.nan)],
    ids=["high", "high and endless", "low and endless"],
)
def test_no_market_price_matters_where_the_contract_decides(contract, expected):
    old, new = under_contract(*contract)
    assert break_even_price_eur_mwh(old, risky(outlook())) == pytest.approx([expected], nan_ok=True)
    assert [runs_on(old, new, price) for price in (0, 400)] == [expected == 0] * 2


@settings(max_examples=40)
@given(st.integers(1995, 2012), st.floats(600, 3000), st.floats(0, 60), st.floats(2027, 2040))
def test_under_any_contract_the_choice_flips_at_the_break_even_price(built, hours, contract_eur_mwh, end):
    old, new = under_contract(contract_eur_mwh, end, built=built, old_hours=hours)
    (price,) = break_even_price_eur_mwh(old, risky(outlook()))
    assert runs_on(old, new, 1.01 * price)
    assert price == 0 or not runs_on(old, new, 0.99 * price)


@settings(max_examples=25)
@given(cases, presets, st.floats(10, 90), st.integers(1, 17), st.integers(0, 15), st.sampled_from(["mean", "p10"]))
def test_a_longer_horizon_only_tells_more(case, preset, price, horizon, lead, decide_by):
    risk = RISK.model_copy(update={"decide_by": decide_by})
    draws = RiskDraws.drawn(RISK.model_copy(update={"draws": 20}), seed=1)
    views = (outlook(preset, market_price_eur_mwh=price, horizon_years=n * horizon, lead_years=lead) for n in (1, 2))
    short, long = (
        best(*site(**case), replace(view, risk_draws=draws), (True, False), risk).fillna(0) for view in views
    )
    values = ["value_eur", "value_p10_eur", "value_p90_eur", "value_new_turbine_eur", "repowering_gain_eur"]
    assert short[values].tolist() == pytest.approx(long[values].tolist())
    for year in ("dismantling_year", "repowering_year"):
        assert short[year] == (long[year] if long[year] <= YEAR + horizon else 0)
    assert len({choice["repowering_year"] + choice["later_repowering_year"] for choice in (short, long)}) == 1
    if short["strategy"] != "funded":
        assert short["value_eur"] == short[f"value_{short['strategy']}_eur"]


def test_a_wake_costs_an_old_turbine_its_share_of_the_years_that_it_is_likely_to_run():
    view = outlook(failure={"chance": 0.1}, max_extension_years=6)
    (old, _), (poorer, _) = site(old_hours=3000.0), site(old_hours=2700.0)
    alone = decide(Sites(old, [], np.zeros((1, 0, 1), dtype=bool)), view, RISK)
    lost_until_eur = np.subtract(expected_values(old, view), expected_values(poorer, view)) / 0.1
    expected_eur = [lost_until_eur[6] - lost_until_eur[start] for start in range(7)]
    assert energy_value_eur(old, alone, view)[0, :8] == pytest.approx([*expected_eur, 0])


def test_a_later_start_loses_what_an_endless_chain_of_like_turbines_would():
    """In real terms each turbine is worth the same, so the chain is one every 25 years from the start on."""
    figures = outlook().economics
    real = 1.02 / (1 + figures.discount_rate)
    starts = range(4, 26)
    chains = [sum(real ** (start + 25 * number) for number in range(200)) for start in starts]
    charged = [real**start * share_after_waiting(start, figures) for start in starts]
    assert np.diff(charged) == pytest.approx(np.diff(chains))
    assert charged[0] == pytest.approx(real**4)


def test_a_later_start_is_charged_for_waiting_unless_the_preset_says_otherwise():
    new = site()[1][0]
    charged, free = (value_of_building(new, 9, outlook(waiting_delays_successors=on)) for on in (True, False))
    real = 1.02 / 1.0494
    assert charged == pytest.approx(free * (1 - real**20) / (1 - real**25))
