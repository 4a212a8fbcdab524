"""Farms of mixed age, and what the horizon tells of their plans."""

import numpy as np
import pytest

from geowind import load_study
from tests.audit import offences
from tests.builders import write_farm

QUICK = {"risk.draws": 20, "economics.award_eur_mwh": 75, "economics.market_price_eur_mwh": 55}


def run(study, horizon, settings=None):
    return load_study(study, QUICK | {"economics.horizon_years": horizon} | (settings or {})).run()


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """One farm, whose western turbines are unfunded and whose eastern ones are large and funded until 2041."""
    spots = [(east, north) for east in (0, 400, 800, 1200) for north in (0, 350)]
    study = write_farm(tmp_path_factory.mktemp("mixed"), spots, years=[2002] * 4 + [2021] * 4)
    fleet = study.parent / "fleet.csv"
    fleet.write_text(fleet.read_text().replace("2000,80,80,2021", "4200,130,130,2021"))
    return study


@pytest.fixture(scope="module")
def whole(mixed):
    return run(mixed, 25)


def test_a_farm_of_mixed_age_is_repowered_in_stages_that_keep_their_spacing(whole):
    old, new = whole.turbines, whole.new_turbines
    assert old["farm"].nunique() == 1
    (first,) = old["repowering_year"][:4].dropna().unique()
    (second,) = old["repowering_year"][4:].dropna().unique()
    assert first + 5 < second
    assert set(new["year"]) == {first, second}
    assert new["id"].is_unique
    assert offences(whole, []) == []


def assert_same_course(short, long, last_year):
    for value in ("value_eur", "value_p10_eur", "value_new_turbine_eur"):
        assert short[value].tolist() == pytest.approx(long[value].tolist(), nan_ok=True)
    for year in ("dismantling_year", "repowering_year"):
        assert short[year].equals(long[year].where(long[year] <= last_year))
    assert short["repowering_year"].fillna(short["later_repowering_year"]).equals(long["repowering_year"])
    assert short["later_repowering_year"].notna().any()


def test_a_shorter_horizon_changes_no_value_and_no_year_within_it(mixed, whole):
    short = run(mixed, 8)
    assert_same_course(short.turbines, whole.turbines, 2035)
    told = whole.new_turbines.query("year <= 2035")
    assert np.array_equal(short.new_turbines[["id", "lon", "lat", "year"]], told[["id", "lon", "lat", "year"]])
    assert "repowering_beyond_horizon" in [notice["code"] for notice in short.summary["notices"]]


def test_nor_does_it_in_place(mixed):
    short, long = (run(mixed, horizon, {"repowering.layout": "in_place"}).turbines for horizon in (8, 25))
    assert_same_course(short, long, 2035)


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_a_turbine_that_closes_now_keeps_the_value_of_a_successor_beyond_the_horizon(tmp_path, layout):
    study = write_farm(tmp_path, [(0, 0)], years=1995)
    dear = {"economics.old_opex_eur_kw": 400, "repowering.layout": layout}
    short, long = (run(study, horizon, dear).turbines for horizon in (2, 4))
    assert_same_course(short, long, 2029)
    (old,) = short.itertuples()
    assert (old.strategy, old.dismantling_year, old.later_repowering_year) == ("shut_down", 2027, 2031)
    assert old.value_eur == old.value_shut_down_eur > old.value_extend_eur > 0
