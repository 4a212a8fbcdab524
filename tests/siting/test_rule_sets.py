from pathlib import Path

import numpy as np
import pytest

from geowind import InputError
from geowind.inputs.files import LAYERS
from geowind.inputs.rule_sets import read_kinds, read_rule_set, read_state_rules
from geowind.siting.rules import Survey, screen
from geowind.turbine import TurbineType

TURBINE = TurbineType("tip at 200 m", 4200, 150, 125)
STATES = [f"{key:02}" for key in range(1, 17)]


def verdicts(rule_set, states=("",), year=2030, **distances_m):
    """A wind area is given by how far inside it each site lies."""
    states, surveys = np.array(states), {}
    for kind, given in distances_m.items():
        metres, covered_m = np.broadcast_to(np.array(given, dtype=float), states.shape), np.full(states.size, np.inf)
        surveys[kind] = (
            Survey(np.maximum(-metres, 0), covered_m, metres) if kind == "wind_area" else Survey(metres, covered_m)
        )
    return screen(rule_set.for_repowering().rules, [TURBINE], surveys, states).in_year(year)


def today(*states, **more):
    return verdicts(read_state_rules(states), states, **more)


def own(folder, text):
    (folder / "mine.toml").write_text(text)
    return read_rule_set("mine.toml", folder / "study.toml")


@pytest.mark.parametrize("path", sorted((LAYERS / "rules").glob("*.toml")), ids=lambda path: path.stem)
def test_every_shipped_rule_says_where_it_comes_from(path):
    rules = read_rule_set(path.stem, Path("study.toml")).rules
    assert all(rule.source and rule.date and rule.kind in read_kinds() for rule in rules)


def test_each_state_has_its_own_set_and_the_targets_of_the_law():
    sets = [read_state_rules([state]) for state in STATES]
    assert len({rule_set.title for rule_set in sets}) == 16
    assert [100 * rule_set.land_targets[2032] for rule_set in sets] == pytest.approx(
        [2.0, 0.5, 2.2, 0.5, 1.8, 2.2, 2.2, 1.8, 1.8, 1.8, 0.5, 2.2, 2.1, 2.0, 2.2, 2.2]
    )


def test_each_turbine_meets_the_rules_of_its_state():
    """North Rhine-Westphalia, Bavaria, Brandenburg and none."""
    assert today("05", "09", "12", "", residential=900).allowed[:, 0].tolist() == [True, False, False, True]


def test_a_wind_area_lifts_a_states_distance_but_not_the_federal_one():
    screening = today("12", "12", "12", residential=[900, 900, 399], wind_area=[-5, 5, 5])
    assert screening.allowed[:, 0].tolist() == [False, True, False]


def test_the_privilege_outside_wind_areas_ends_with_the_permits_of_2030_which_start_in_2032():
    assert [today("05", year=year, wind_area=-5).allowed.item() for year in (2032, 2033)] == [True, False]


def test_rotor_in_and_rotor_out(tmp_path):
    rotor_in = own(tmp_path, '[rules]\nwind_area = "rotor_radius"')
    assert verdicts(rotor_in, ["", ""], wind_area=[74, 76]).allowed[:, 0].tolist() == [False, True]
    assert today("05", year=2033, wind_area=1).allowed.item()


def test_review_zones_flag_without_blocking():
    screening = today("05", "05", "05", red_kite=[499, 1199, 1201], weather_radar=[9000, 9000, 4000])
    assert screening.allowed[:, 0].tolist() == [False, True, True]
    assert screening.kinds_where(screening.to_review, np.zeros(3, dtype=int))[1:] == ["red_kite", "weather_radar"]


def test_the_whole_rotor_keeps_off_a_road_of_some_width():
    rules = read_state_rules(["05"]).rules
    centre_line = {"motorway": Survey(np.array([127.0, 128.0]), np.full(2, np.inf), bare_lines=True)}
    assert screen(rules, [TURBINE], centre_line, np.full(2, "05")).allowed[:, 0].tolist() == [
        False,
        True,
    ]  # 40 + 75 + 12.5


def test_a_users_set_extends_another(tmp_path):
    rule_set = own(
        tmp_path,
        'extends = "brandenburg"\n[rules]\nstate_distance = false\nforest = { distance = 50, until_year = 2030 }',
    )
    assert verdicts(rule_set, ["", "", ""], residential=[900, 399, 900], forest=[60, 60, 40]).allowed[
        :, 0
    ].tolist() == [True, False, False]
    assert verdicts(rule_set, year=2031, forest=40).allowed.item()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "mine.toml"', "leads back to it"),
        ('extends = "federal"\n[rules]\nresidental = false', 'Did you mean "residential"'),
        ("[rules]\nroad = { distance = 5, from_year = 2032, until_year = 2030 }", "would never hold"),
        ('extends = "bavria"', 'Did you mean "bavaria"'),
        ("[rules]\nroad = { distance = 5, efect = 'review' }", "effect"),
    ],
)
def test_mistakes_in_a_rule_set_are_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        own(tmp_path, text)
