import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geowind.finance.cashflow import Project, Terms, evaluate, value_by_stop
from geowind.finance.debt import Annuities, Sculpted, Tenor
from geowind.finance.discounting import internal_rate, present_value
from geowind.finance.tax import after_tax, provision, straight_line

THREE_YEARS = Project(
    operating=np.array([False, True, True, True]),
    revenue=np.array([0, 700, 700, 600.0]),
    opex=np.array([0, 100, 100, 100.0]),
    capex=np.array([800, 0, 0, 0.0]),
    dismantling=np.array([0, 0, 0, 36.3]),
    tax_rate=0.3,
    depreciation_years=2,
)


def test_a_small_case_worked_out_step_by_step():
    flows = evaluate(THREE_YEARS, Terms(0.08, 0.1, False, Sculpted(Tenor(0.05, years=2), dscr=1.5, max_share=1)))
    # The provision stands at 12.1 / 1.1^2 = 10, then 24.2 / 1.1 = 22, then 36.3.
    assert flows.provision == pytest.approx([0, 10, 12, 14.3])
    # 600 - 400 - 10; 600 - 400 - 12; 500 - 14.3
    assert flows.ebit == pytest.approx([0, 190, 188, 485.7])
    assert flows.tax == pytest.approx([0, 57, 56.4, 145.71])
    assert flows.free_cash_flow == pytest.approx([-800, 543, 543.6, 317.99])
    # 543 / 1.5 and 543.6 / 1.5 repay 362 / 1.05 + 362.4 / 1.05^2.
    assert flows.loan.service == pytest.approx([0, 362, 362.4, 0])
    assert flows.loan.balance == pytest.approx([673.4694, 345.1429, 0, 0], abs=1e-4)
    assert flows.tax_shield == pytest.approx([0, 0.3 * 33.6735, 0.3 * 17.2571, 0], abs=1e-4)
    unlevered = npf.npv(0.08, [-800, 543, 543.6, 317.99])
    assert flows.apv == pytest.approx(unlevered + 10.10204 / 1.05 + 5.17714 / 1.05**2)


def test_interest_saves_no_tax_where_none_is_paid():
    poor = Project(**vars(THREE_YEARS) | {"revenue": np.array([0, 400, 400, 100.0])})
    flows = evaluate(poor, Terms(0.08, 0.1, False, Sculpted(Tenor(0.05, 2), 1.5, 1)))
    assert flows.loan.amount > 0
    assert not flows.tax_shield.any()


def test_losses_are_lost_or_carried_forward():
    profit = np.array([-100, 60, 60, -50, 70.0])
    ones, none = np.ones(5), np.zeros(5)
    for carried, tax in ((False, [0, 30, 30, 0, 35]), (True, [0, 0, 10, 0, 10])):
        assert (profit - after_tax(ones, profit, none, (none, none), ones / 2, carried)[1]).tolist() == tax


def test_what_is_left_of_the_book_value_is_written_off_in_the_last_year():
    operating = np.array([False, True, True, True, False])
    assert straight_line(np.array([100, 0, 0, 0, 0.0]), 5, operating).tolist() == [0, 20, 20, 60, 0]


@given(st.integers(1, 25), st.floats(0, 0.1))
def test_the_provision_comes_to_the_whole_cost(years, rate):
    time = np.arange(30)
    assert provision(500.0 * (time == years), (time >= 1) & (time <= years), rate).sum() == pytest.approx(500)


@given(st.lists(st.floats(-50, 500), min_size=1, max_size=25), st.floats(0, 0.15), st.floats(1, 2), st.floats(0, 1))
def test_sculpted_debt_is_repaid_exactly_and_keeps_its_cover(available, rate, dscr, max_share):
    available = np.array([0, *available])
    loan = Sculpted(Tenor(rate, 16), dscr, max_share).loan(available, 2000.0 * (np.arange(available.size) == 0))
    owed = loan.amount
    for service, interest in zip(loan.service[1:], loan.interest[1:], strict=True):
        assert interest == pytest.approx(rate * owed, abs=1e-6)
        owed += rate * owed - service
    assert owed == pytest.approx(0, abs=1e-6)
    assert (loan.service * dscr <= np.maximum(available, 0) + 1e-9).all()
    assert loan.amount <= max_share * 2000 + 1e-9


def test_an_array_of_projects_equals_each_on_its_own():
    revenue = np.random.default_rng(6).uniform(200, 900, (3, 5, 4))
    terms = Terms(0.08, 0.1, True, Sculpted(Tenor(0.05, 2), 1.5, 0.8))
    together = evaluate(Project(**vars(THREE_YEARS) | {"revenue": revenue}), terms).apv
    assert together[2] == pytest.approx(evaluate(Project(**vars(THREE_YEARS) | {"revenue": revenue[2]}), terms).apv)


def test_debt_sculpted_at_a_confidence_meets_its_cover_that_often():
    available = np.random.default_rng(8).normal(100, 20, (10_000, 8)) * (np.arange(8) > 2)
    capex = np.array([0, 300, 700, 0, 0, 0, 0, 0.0])
    loan = Sculpted(Tenor(0.06, 4, grace_years=2), dscr=1.3, max_share=1, confidence=0.75).loan(available, capex)
    assert (available[:, 3:7] / loan.service[0, 3:7] >= 1.3 - 1e-12).mean(axis=0) == pytest.approx(0.75, abs=2e-4)
    assert npf.npv(0.06, loan.drawdown[0] - loan.service[0]) == pytest.approx(0, abs=1e-9)
    assert loan.drawdown[0, :3] == pytest.approx(loan.amount * [0, 0.3, 0.7])
    assert loan.balance[0, 6] == pytest.approx(0, abs=1e-9)


def test_annuity_tranches_equal_numpy_financial():
    tranches = (0.4, Tenor(0.089, 14, grace_years=3)), (0.3, Tenor(0.072, 10))
    loan = Annuities(tranches).loan(np.zeros(20), 1000.0 * (np.arange(20) == 0))
    first, second = -npf.pmt(0.089, 14, 400 * 1.089**3), -npf.pmt(0.072, 10, 300)
    assert loan.service[[1, 4, 11, 18]] == pytest.approx([second, first + second, first, 0])
    assert loan.interest[2] == pytest.approx(400 * 1.089 * 0.089 - npf.ipmt(0.072, 2, 10, 300))
    assert loan.balance[17] == pytest.approx(0, abs=1e-9)


@given(st.floats(100, 2000), st.lists(st.floats(20, 300), min_size=3, max_size=25), st.floats(-0.05, 0.2))
def test_npv_and_irr_agree_with_numpy_financial(investment, returns, rate):
    flows = np.array([-investment, *returns])
    assert present_value(flows, rate) == pytest.approx(npf.npv(rate, flows), abs=1e-8)
    assert internal_rate(flows) == pytest.approx(npf.irr(flows), abs=1e-8)


def test_irr_with_a_late_cost_or_without_a_root():
    dismantled = [-1000, *[120] * 20, -300]
    assert internal_rate(np.array(dismantled)) == pytest.approx(npf.irr(dismantled))
    assert internal_rate(np.array([-100, -5.0])) == -1
    assert np.isnan(internal_rate(np.array([100, 5.0])))


def test_a_part_year_of_operation_takes_its_part_of_the_charges():
    operating = np.array([0, 0.25, 1, 1, 0.75])
    assert straight_line(np.array([0, 100, 0, 0, 0.0]), 2, operating) == pytest.approx([0, 12.5, 50, 37.5, 0])
    assert provision(np.array([0, 0, 0, 0, 30.0]), operating, 0.0) == pytest.approx([0, 2.5, 10, 10, 7.5])


def yearly(low, high):
    return st.lists(st.floats(low, high), min_size=8, max_size=8).map(np.array)


@given(
    yearly(0, 900), yearly(0, 300), st.lists(st.booleans(), min_size=8, max_size=8), st.integers(1, 9), st.booleans()
)
def test_all_stops_in_one_pass_equal_a_project_for_each(revenue, outlay, spent, depreciation_years, carry_losses):
    time = np.arange(8)
    terms = Terms(0.07, 0.05, carry_losses)
    book_value = 600.0
    charges = np.array([0, 150, 150, 150, 150, 0, 0, 0.0])
    dismantling = 80 * 1.03**time
    same = {"revenue": revenue, "opex": 250.0 + 0 * time, "tax_rate": 0.35 - 0.01 * time, "provided_for": True}
    same["depreciation_years"] = depreciation_years
    whole = Project(
        1.0 * (time > 0), capex=outlay * spent, dismantling=dismantling, earlier_depreciation=charges, **same
    )
    by_stop = value_by_stop(whole, terms, book_value)
    for stop in range(7):
        written_off = charges * (time < stop) + (time == stop) * charges[stop:].sum()
        stopped = Project(
            operating=1.0 * (time > 0) * (time <= stop),
            capex=whole.capex * (time < stop),
            dismantling=dismantling * (time == stop),
            earlier_depreciation=written_off,
            **same,
        )
        assert by_stop[stop] == pytest.approx(evaluate(stopped, terms).apv, abs=1e-6)
