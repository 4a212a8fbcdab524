import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geowind.strategy.failure import Failure, with_failures

LUCK = (np.arange(100) + 0.5) / 100


def test_the_odds_grow_with_age_and_fall_with_size_up_to_the_largest():
    failure = Failure(chance=0.2, age_growth=0.1, size_exponent=-2, largest_kw=1200)
    chance = failure.in_a_year(np.array([25, 27, 25, 25, 25]), np.array([600, 600, 300, 1200, 5000]))
    assert chance / (1 - chance) == pytest.approx([0.25, 0.25 * 1.21, 1, 0.25 / 4, 0.25 / 4])


@given(st.integers(0, 1000))
def test_the_mean_is_that_over_all_years_in_which_a_turbine_may_end(seed):
    random = np.random.default_rng(seed)
    by_stop_eur = random.normal(0, 100, (1, 6, LUCK.size))
    chance = [0, *random.uniform(0, 0.5, 5)]
    found_eur = with_failures(by_stop_eur, np.array([chance]), LUCK)[0].mean(axis=1)
    mean_eur = by_stop_eur[0].mean(axis=1)
    for stop in range(6):
        running, expected_eur = 1.0, 0.0
        for year in range(stop):
            expected_eur += running * chance[year] * mean_eur[year]
            running *= 1 - chance[year]
        assert found_eur[stop] == pytest.approx(expected_eur + running * mean_eur[stop])


def test_each_draw_ends_with_its_own_failure():
    """20 of 100 turbines fail after the first year, and half of the rest after the second."""
    by_stop_eur = np.broadcast_to(np.array([-5.0, 10, 20, 30])[:, None], (1, 4, LUCK.size))
    draws_eur = with_failures(by_stop_eur, np.array([[0, 0.2, 0.5, 0.9]]), LUCK)[0, 3]
    assert np.sort(draws_eur) == pytest.approx([10] * 20 + [20] * 40 + [30] * 40)
