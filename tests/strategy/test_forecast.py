"""The hazard model and its ranges, against closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from geowind.inputs.presets import read_forecast_model
from geowind.strategy.forecast import Prospects, chances, competing, successor_mw
from geowind.strategy.likely import LinkedFates

YEARS = 6
STEADY = read_forecast_model().model_copy(
    update={
        "repowering": {"constant": np.log(0.06)},
        "shutdown": {"constant": np.log(0.02)},
        "permitted_chance_a_year": 0.6,
    }
)


def of_one(possible=True, chance_to_pay=1.0, permitted_from=np.inf, limit=1000):
    prospects = Prospects(*(np.array([value]) for value in (possible, chance_to_pay, permitted_from, limit)))
    found = chances({"constant": np.ones((1, YEARS))}, prospects, STEADY)
    return found.gone[0], found.repowered[0]


def test_steady_hazards_give_the_exponential_law():
    gone, repowered = of_one()
    assert gone == pytest.approx(stats.expon(scale=1 / 0.08).cdf(range(YEARS + 1)))
    assert repowered == pytest.approx(0.75 * gone)


def test_changing_hazards_match_a_race_of_two_clocks():
    repowering, shutdown = np.array([0.05, 0.4, 0.1]), np.array([0.3, 0.02, 0.2])
    rng = np.random.default_rng(0)
    first, second = (
        np.interp(rng.exponential(size=400_000), np.cumsum([0, *hazard]), range(4), right=9)
        for hazard in (repowering, shutdown)
    )
    found = competing(repowering[None], shutdown[None])
    assert found.gone[0] == pytest.approx([(np.minimum(first, second) <= t).mean() for t in range(4)], abs=0.003)
    assert found.repowered[0] == pytest.approx([((first < second) & (first <= t)).mean() for t in range(4)], abs=0.003)


def test_an_impossible_repowering_has_no_chance():
    gone, repowered = of_one(possible=False)
    assert (repowered == 0).all()
    assert gone[-1] == pytest.approx(1 - np.exp(-0.02 * YEARS))


def test_a_limit_makes_it_certain_that_the_turbine_is_gone():
    gone, _ = of_one(limit=2)
    assert gone.tolist() == pytest.approx([0, 1 - np.exp(-0.08), 1, 1, 1, 1, 1])


def test_a_permitted_successor_counts_from_its_year_even_where_nothing_else_fits():
    gone, repowered = of_one(possible=False, permitted_from=2)
    assert 1 - gone[2:5] == pytest.approx(np.exp(-0.02 * np.arange(2, 5)) * [1, 0.4, 0.16])
    assert repowered == pytest.approx(gone)


@given(st.booleans(), st.floats(0, 1), st.sampled_from([-1, 0, 3, np.inf]), st.integers(0, 8))
def test_chances_only_rise_and_the_repowered_are_among_the_gone(possible, chance_to_pay, permitted_from, limit):
    gone, repowered = of_one(possible, chance_to_pay, permitted_from, limit)
    assert (np.diff([gone, repowered]) >= 0).all()
    assert ((repowered >= 0) & (repowered <= gone) & (gone <= 1)).all()


def test_successors_are_no_larger_than_the_room():
    model = STEADY.model_copy(update={"new_mw_for_one_mw": 3, "new_mw_exponent": 0.5})
    assert successor_mw(np.array([4.0, 4.0]), np.array([9.0, 5.0]), model).tolist() == [6, 5]


@pytest.mark.parametrize(("correlation", "independent"), [(0, 600), (1, 60)])
def test_the_range_is_binomial_in_whatever_goes_independently(correlation, independent):
    fates = LinkedFates(np.zeros(600, dtype=int), np.arange(600) // 10, correlation)
    mean, low, high = np.ravel(fates.count(np.full((600, 1), 0.3), pace_sd=0))
    each = 600 / independent
    assert mean == pytest.approx(180)
    assert [low, high] == pytest.approx(each * stats.binom(independent, 0.3).ppf([0.1, 0.9]), abs=each)


def test_an_uncertain_pace_keeps_a_large_fleets_range_wide():
    fates = LinkedFates(np.zeros(50_000, dtype=int), np.arange(50_000), 0)
    _, low, high = np.ravel(fates.count(np.full((50_000, 1), 0.02), pace_sd=0.2))
    assert [low, high] == pytest.approx(1000 * stats.gamma(25, scale=1 / 25).ppf([0.1, 0.9]), rel=0.02)


@given(st.lists(st.sampled_from([0, 1e-12, 0.03, 0.5, 1 - 1e-12, 1]), min_size=1, max_size=8))
def test_a_range_holds_the_mean_and_lies_between_the_certain_and_the_possible(chance):
    chance = np.array(chance, dtype=float)
    fates = LinkedFates(np.zeros(chance.size, dtype=int), np.arange(chance.size) // 3, 0.4)
    mean, low, high = np.ravel(fates.count(chance[:, None], pace_sd=0.4))
    assert (chance == 1).sum() <= low <= mean <= high <= (chance > 0).sum()
