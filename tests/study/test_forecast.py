"""The forecast of whole studies."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

from geowind import load_study
from geowind.study.explain import explain
from tests.builders import at, box, write_farm, write_shapes

SPOTS = [(0, 0), (400, 0), (0, 400), (400, 400), (6000, 0)]
BUILT = [2003, 2003, 2003, 2018, 2003]
QUICK = {"risk.draws": 50}
CHANCES = ["chance_gone", "chance_repowered"]


def run(study, vary=(), **changes):
    """Without the sensitivity, which takes most of the time."""
    overrides = QUICK | {key.replace("__", "."): value for key, value in changes.items()}
    with mock.patch("geowind.study.stages.tabulation.sensitivity"):
        return load_study(study, overrides).run(vary)


def likely(results):
    return results.summary["totals"]["likely"]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    study = write_farm(tmp_path_factory.mktemp("forecast"), SPOTS, homes=[(200, -1500)], years=BUILT)
    return study, load_study(study, QUICK).run()


def test_all_outputs_tell_the_same_chances(farm, tmp_path):
    _, results = farm
    results.write(tmp_path)
    forecast = pd.read_csv(tmp_path / "forecast.csv")
    assert list(forecast) == ["id", "year", *CHANCES]
    assert forecast.groupby("id")["year"].agg(list).tolist() == [list(range(2027, 2038))] * 5
    last = forecast.query("year == 2037")
    assert pd.read_csv(tmp_path / "turbines.csv")[CHANCES].to_numpy().tolist() == last[CHANCES].to_numpy().tolist()
    gone = forecast.groupby("year")["chance_gone"].sum().to_numpy()
    assert results.totals_by_year["likely_gone_mw"].to_numpy() == pytest.approx(2 * gone, abs=1e-3)
    totals = likely(results)
    assert (totals["year"], totals["repowered"]) == (2037, pytest.approx(last["chance_repowered"].sum(), abs=1e-3))
    assert results.totals_by_area["likely_new_mw"].sum() == pytest.approx(totals["new_mw"], abs=1e-3)
    assert totals["new_mw_low"] < totals["new_mw"] < totals["new_mw_high"] <= results.turbines["buildable_mw"].sum()
    told = explain(tmp_path, "t00").texts("odds")
    assert f"gone by the start of 2037 is {last['chance_gone'].iloc[0]:.0%}." in " ".join(told)


def test_an_old_turbine_in_a_farm_is_likelier_to_be_repowered_than_a_young_or_a_lone_one(farm):
    in_farm, _, _, young, lone = farm[1].turbines["chance_repowered"]
    assert in_farm > max(young, lone)
    yearly = np.diff(farm[1].forecast.query("id == 't03'")["chance_repowered"])
    assert (np.diff(yearly) > 0).all()


def test_the_horizon_does_not_change_a_chance(farm):
    shorter = run(farm[0], economics__horizon_years=2).forecast
    assert shorter[CHANCES].to_numpy() == pytest.approx(farm[1].forecast.query("year <= 2029")[CHANCES].to_numpy())


def test_neither_does_the_order_of_the_rows(farm, tmp_path):
    pd.read_csv(farm[0].with_name("fleet.csv"), dtype=str).iloc[::-1].to_csv(tmp_path / "turned.csv", index=False)
    turned = run(farm[0], fleet__path=str(tmp_path / "turned.csv")).turbines.sort_values("id")
    assert turned[CHANCES].to_numpy() == pytest.approx(farm[1].turbines[CHANCES].to_numpy())


def test_a_turbine_alone_in_its_region_keeps_its_neighbours(farm, tmp_path):
    region = write_shapes(tmp_path / "region.gpkg", [box(-900, -900, 200, 200)])
    (alone,) = run(farm[0], region__path=str(region)).turbines["chance_repowered"]
    assert alone == pytest.approx(farm[1].turbines["chance_repowered"][0], rel=0.2)


def test_low_prices_mean_less_repowering_and_more_shutdowns(farm):
    usual, low_award, both_low = (
        likely(run(farm[0], economics__award_eur_mwh=award, economics__market_price_eur_mwh=price))
        for award, price in ((70, 45), (30, 45), (5, 10))
    )
    assert usual["repowered"] > low_award["repowered"] > 0.01 > both_low["repowered"]
    assert both_low["gone"] > 1.2 * (low_award["gone"] - low_award["repowered"])


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_stricter_distances_mean_less_and_at_last_no_repowering(farm, layout):
    sweep = run(farm[0], ["residential=500:8500:4000"], repowering__layout=layout).sweep
    assert sweep["likely_repowered"][0] > sweep["likely_repowered"][1] > sweep["likely_repowered"][2] == 0
    assert sweep["likely_new_mw_high"][2] == 0 < sweep["likely_gone"][2]


def test_the_papers_five_more_years_end_a_turbine_for_certain(farm):
    forecast = run(farm[0], economics__preset="piel-2019").forecast.query("id == 't00'").set_index("year")
    assert forecast["chance_gone"][2031] < forecast["chance_gone"][2032] == 1


def test_a_lease_that_ends_makes_it_certain(farm, tmp_path):
    fleet = pd.read_csv(farm[0].with_name("fleet.csv"), dtype=str).iloc[:1].assign(lease_end="2029-12-31")
    fleet.to_csv(tmp_path / "leased.csv", index=False)
    results = run(farm[0], fleet__path=str(tmp_path / "leased.csv"))
    assert (results.forecast["chance_gone"] == 1).tolist() == [year >= 2030 for year in range(2027, 2038)]
    assert likely(results)["gone_low"] == likely(results)["gone_high"] == 1


def test_a_permitted_successor_is_likely_but_may_come_late(farm, tmp_path):
    spot = at(6000, 100)
    unit = {"id": "new", "lon": spot.x, "lat": spot.y, "rated_kw": 6000, "hub_height_m": 160, "rotor_diameter_m": 160}
    pd.DataFrame([unit | {"planned_date": "2029-10-01", "permit_date": "2026-01-01"}]).to_csv(
        tmp_path / "planned.csv", index=False
    )
    forecast = (
        run(farm[0], fleet__planned=str(tmp_path / "planned.csv")).forecast.query("id == 't04'").set_index("year")
    )
    assert forecast["chance_gone"][2029] < 0.2
    assert 0.6 < forecast["chance_repowered"][2030] < 0.95 < forecast["chance_repowered"][2034]
