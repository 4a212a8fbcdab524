from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geowind import InputError
from geowind.inputs.rule_sets import read_rule_set
from geowind.siting.formula import Formula
from geowind.siting.rules import Rule, Survey, screen
from geowind.turbine import TurbineType

LARGE, SMALL = TurbineType("large", 4200, 150, 120), TurbineType("small", 2000, 80, 60)


def verdicts(formula, distances_m, covered_m=np.inf):
    distances_m = np.array(distances_m, dtype=float)
    surveys = {"residential": Survey(distances_m, np.broadcast_to(covered_m, distances_m.shape))}
    return screen(
        [Rule("residential", Formula(formula), "study", "")], [LARGE, SMALL], surveys, np.full(distances_m.size, "")
    )


def test_lower_saxony_gives_the_metres_of_table_23():
    rules = read_rule_set("lower-saxony-2019", Path("study.toml")).rules
    assert {rule.kind: rule.distance.metres(LARGE) for rule in rules} == {
        "residential": 390,
        "water": 50,
        "weather_radar": 5000,
        "power_line": 225,
        "railway": 292.5,
        "motorway": 40,
        "federal_road": 20,
        "road": 20,
        "airport": 5000,
    }


def test_arithmetic():
    assert Formula("min(1000, 3 * (hub_height + rotor_diameter / 2) - -15)").metres(LARGE) == 600


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "2 ** 8",
        "tip_height.real",
        "1 / 0",
        "-5",
        "2H",
        "True",
        "max()",
        "",
        "1e999",
        "1+" * 200,
        "1,5",
    ],
)
def test_all_else_is_refused(text):
    with pytest.raises(InputError):
        Formula(text).metres(LARGE)


def test_a_mistyped_word_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "tip_height"'):
        Formula("2 * tipheight").metres(LARGE)


@given(st.text() | st.lists(st.sampled_from([*"()+-*/,0 9.", "max", "tip_height"])).map("".join))
def test_any_text_gives_a_distance_or_our_error(text):
    with suppress(InputError):
        assert Formula(text).metres(LARGE) >= 0


def test_where_the_largest_does_not_fit_a_smaller_may():
    screening = verdicts("2 * tip_height", [390, 389, 199])
    assert screening.allowed.tolist() == [[True, True], [False, True], [False, False]]
    assert screening.best_fit().tolist() == [0, 1, 1]


def test_zero_means_not_inside():
    assert verdicts("0", [0, 0.01]).allowed[:, 0].tolist() == [False, True]


def test_a_rule_that_reaches_beyond_the_coverage_is_unchecked_unless_it_is_already_broken():
    screening = verdicts("2 * tip_height", [1000, 100], covered_m=300)
    assert screening.unchecked[..., 0].tolist() == [[True, False], [False, False]]
    assert screening.settlement_checked[0].tolist() == [False, True]
    assert not screening.allowed[1].any()


@given(st.lists(st.tuples(st.floats(0, 3000), st.floats(-1, 3000)), min_size=1), st.floats(0, 9), st.floats(0, 9))
def test_a_stricter_rule_never_allows_more(sites, heights, more):
    distances_m, covered_m = np.array(sites).T
    mild, strict = (verdicts(f"{n} * tip_height", distances_m, covered_m) for n in (heights, heights + more))
    assert (strict.allowed <= mild.allowed).all()
