import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geowind.finance.cashflow import Project, Terms, evaluate
from geowind.finance.debt import DebtTerms, sculpt
from geowind.finance.tax import provision, straight_line, tax_due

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
    flows = evaluate(THREE_YEARS, Terms(0.08, 0.1, False, DebtTerms(0.05, years=2, dscr=1.5, max_share=1)))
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
    flows = evaluate(poor, Terms(0.08, 0.1, False, DebtTerms(0.05, 2, 1.5, 1)))
    assert flows.loan.amount > 0
    assert not flows.tax_shield.any()


def test_losses_are_lost_or_carried_forward():
    profit = np.array([-100, 60, 60, -50, 70.0])
    assert tax_due(profit, 0.5, carry_losses=False).tolist() == [0, 30, 30, 0, 35]
    assert tax_due(profit, 0.5, carry_losses=True).tolist() == [0, 0, 10, 0, 10]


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
    loan = sculpt(available, np.arange(available.size) > 0, np.array(2000.0), DebtTerms(rate, 16, dscr, max_share))
    owed = loan.amount
    for service, interest in zip(loan.service[1:], loan.interest[1:], strict=True):
        assert interest == pytest.approx(rate * owed, abs=1e-6)
        owed += rate * owed - service
    assert owed == pytest.approx(0, abs=1e-6)
    assert (loan.service * dscr <= np.maximum(available, 0) + 1e-9).all()
    assert loan.amount <= max_share * 2000 + 1e-9


def test_an_array_of_projects_equals_each_on_its_own():
    revenue = np.random.default_rng(6).uniform(200, 900, (3, 5, 4))
    terms = Terms(0.08, 0.1, True, DebtTerms(0.05, 2, 1.5, 0.8))
    together = evaluate(Project(**vars(THREE_YEARS) | {"revenue": revenue}), terms).apv
    assert together[2, 3] == pytest.approx(
        evaluate(Project(**vars(THREE_YEARS) | {"revenue": revenue[2, 3]}), terms).apv
    )
