import math

import numpy as np
import pandas as pd
import pytest

import geowind
from geowind.models.maintain.model.simulation import OperatingConditions, simulate
from geowind.models.maintain.model.terms import MaintenanceTerms, Strategy
from tests.builders import era5, example

OFFSHORE, ONSHORE = example("offshore-maintenance"), example("onshore-maintenance")
YEAR = 8760
QUICK = {"lives": 10, "years": 2, "sensitivity": {}}


def lives(part=None, crews=None, strategy=None, wind_ms=5.0, years=20, turbines=10, age=0, count=60, **more):
    """One kind of part, with nothing in the way unless it is asked for. A running turbine earns 1 EUR an hour."""
    usual = {"life": {"scale_years": 0.5, "shape": 1}, "inspect_hours": 0, "lead_hours": 400, "replace_hours": 30}
    always = {"count": 50, "people": 2, "wage_eur_h": 50, "response_hours": 20, "start_hour": 0, "shift_hours": 24}
    keys = {
        "distance_km": 0,
        "components": {"part": usual | {"part_eur": 1000, "vessel": "boat"} | (part or {})},
        "vessels": {"boat": {"speed_kmh": 10, "max_wind_ms": 10}},
        "crews": always | {"vessel": "boat"} | (crews or {}),
    }
    wind, earned = np.resize(wind_ms, (1, years * YEAR)), np.arange(years * YEAR + 1.0)[None]
    return simulate(
        MaintenanceTerms(**keys | more),
        Strategy(**strategy or {}),
        OperatingConditions(turbines, age, wind, earned, 1),
        count,
    )


def stopped_hours(found):
    """For each replacement."""
    return found.lost_revenue_eur.sum() / found.replacements.sum()


@pytest.mark.parametrize("shape", [1, 2.4])
def test_availability_and_cost_equal_renewal_theory(shape):
    found = lives({"life": {"scale_years": 0.5, "shape": shape}})
    up, down = 0.5 * YEAR * math.gamma(1 + 1 / shape), 20 + 400 + 30
    assert found.availability[:, 2:].mean() == pytest.approx(up / (up + down), abs=0.0015)
    cycles = 10 * YEAR / (up + down)
    assert found.om_cost_eur[:, 2:].mean() == pytest.approx(cycles * (1000 + 30 * 2 * 50), rel=0.02)
    assert found.lost_revenue_eur == pytest.approx((1 - found.availability) * 10 * YEAR)


def test_parts_in_series_multiply_their_availabilities():
    part = {"life": {"scale_years": 0.1, "shape": 1}, "inspect_hours": 0, "lead_hours": 400, "replace_hours": 30}
    found = lives(components=dict.fromkeys("ab", part | {"part_eur": 0, "vessel": "boat"}), count=10)
    assert found.availability.mean() == pytest.approx((876 / (876 + 450)) ** 2, abs=0.005)


def test_one_crew_gives_the_queue_of_the_machine_repair_model():
    """Takács's formula for ten machines with exponential lives and a fixed repair time."""
    found = lives({"lead_hours": 0, "replace_hours": 400}, {"count": 1, "response_hours": 0}, count=30)
    load = 400 / (0.5 * YEAR)
    terms = sum(math.comb(9, n) * math.prod(math.expm1(i * load) for i in range(1, n + 1)) for n in range(10))
    busy = 1 - 1 / (1 + 10 * load * terms)
    assert found.availability[:, 1:].mean() == pytest.approx(busy / load / 10, abs=0.008)


def test_monitoring_saves_the_wait_for_the_share_that_it_detects():
    slow = {"delay": {"scale_years": 0.3, "shape": 20}}
    watch = {"detected_share": 0.8, "mean_alarm_days": 1}
    assert stopped_hours(lives(slow, monitoring=watch)) == pytest.approx(450, rel=0.01)
    watched = lives(slow, strategy={"monitoring": True}, monitoring=watch)
    assert stopped_hours(watched) == pytest.approx(0.8 * 30 + 0.2 * 450, rel=0.04)


@pytest.mark.parametrize(
    ("conditions", "wait_hours"),
    [
        ({"strategy": {"weekday": "friday"}}, 144**2 / 2 / 168),
        ({"strategy": {"weekday": "friday", "every_weeks": 2}}, 312**2 / 2 / 336),
        ({"crews": {"shift_hours": 8}}, 16**2 / 2 / 24),
        ({"wind_ms": [5.0] * 50 + [15.0] * 50}, 50**2 / 2 / 100),
        ({"distance_km": 70}, 7),
    ],
)
def test_waiting_for_a_slot_a_shift_calm_or_the_boat_equals_its_mean_residual_time(conditions, wait_hours):
    found = lives({"lead_hours": 0, "replace_hours": 0.001}, **conditions)
    assert stopped_hours(found) == pytest.approx(20 + wait_hours, rel=0.02)


def test_services_share_a_boat_and_pay_the_surcharges_of_their_hours():
    never, boat = {"life": {"scale_years": 1000, "shape": 50}}, {"speed_kmh": 10, "max_wind_ms": 10, "day_rate_eur": 7}
    crews = {"shift_hours": 8, "night_surcharge": 0.4, "sunday_surcharge": 0.5}
    more = {"service": {"per_year": 1, "hours": 4}, "vessels": {"boat": boat}, "years": 1, "count": 1}
    found = lives(never, crews, {"weekday": "sunday", "hour": 21, "every_weeks": 26}, turbines=2, **more)
    # The Sunday of the 27th week takes the first turbine: three hours before midnight, and one after.
    assert (found.labour_eur.sum(), found.vessels_eur.sum()) == pytest.approx((100 * (3 * 1.9 + 1.4), 7))
    assert lives(never, crews, {"weekday": "monday"}, turbines=300, **more).vessels_eur.sum() == 7 * 53


def test_a_chartered_vessel_is_paid_for_its_trip_and_each_day_begun():
    crane = {
        "count": 5,
        "speed_kmh": 10,
        "max_wind_ms": 10,
        "mobilisation_hours": 15,
        "trip_eur": 100,
        "day_rate_eur": 7,
    }
    vessels = {"boat": {"speed_kmh": 10, "max_wind_ms": 10}, "crane": crane}
    found = lives({"vessel": "crane"}, vessels=vessels, distance_km=20, count=2)
    assert found.vessels_eur[:, :-1].sum() / found.replacements[:, :-1].sum() == 100 + 3 * 7  # 15 + 2 + 30 + 2 hours


def test_a_crew_is_free_while_a_crane_is_on_its_way():
    def availability(lead_hours, mobilisation_hours):
        boat = {"speed_kmh": 10, "max_wind_ms": 10}
        vessels = {"boat": boat, "crane": boat | {"count": 50, "mobilisation_hours": mobilisation_hours}}
        return lives({"vessel": "crane", "lead_hours": lead_hours}, {"count": 1}, vessels=vessels, count=2).availability

    assert availability(0, 700) == pytest.approx(availability(700, 0))


def test_work_around_the_clock_pays_the_boat_each_day():
    vessels = {"boat": {"speed_kmh": 10, "max_wind_ms": 10, "day_rate_eur": 1}}
    never, service = {"life": {"scale_years": 1000, "shape": 50}}, {"per_year": 1, "hours": 120}
    assert lives(never, vessels=vessels, service=service, turbines=1, years=1, count=1).vessels_eur.sum() == 5


def test_old_parts_fail_at_the_rate_of_their_age():
    part = {"life": {"scale_years": 15, "shape": 2.4}, "lead_hours": 0, "replace_hours": 0}
    first_year = {"crews": {"response_hours": 0}, "years": 1, "turbines": 500}
    original = lives(part | {"age_years": 20}, **first_year).replacements.mean() / 500
    assert original == pytest.approx(1 - math.exp((20 / 15) ** 2.4 - (21 / 15) ** 2.4), rel=0.04)
    renewed = lives(part, age=50, **first_year).replacements.mean() / 500
    assert renewed == pytest.approx(1 / (15 * math.gamma(1 + 1 / 2.4)), rel=0.05)


def test_the_example_is_within_half_a_point_of_the_papers_availability():
    strategies = {"corrective": {}, "condition_based": {"monitoring": True}}
    changes = {
        "lives": 20,
        "strategies": strategies,
        "sensitivity.distance_km": [100],
        "sensitivity.life_factor": [2.0],
    }
    outcome = geowind.maintain(OFFSHORE, changes)
    assert outcome.summary["availability"] == pytest.approx(
        {"corrective": 0.9819, "condition_based": 0.9881}, abs=0.005
    )
    steps = outcome.tables["sensitivity"].groupby(["input", "strategy"])["total_cost_eur"].diff().dropna()
    rising = outcome.tables["sensitivity"]["input"][steps.index] == "distance_km"
    assert ((steps > 0) == rising).all()


def test_reanalysis_and_hourly_prices_meet_hour_by_hour(tmp_path):
    """Prices are high only in the hours in which there is no wind, so nothing is lost."""
    wind = era5(hours=YEAR + 1, start="2018-12-31 23:00")
    wind.to_netcdf(tmp_path / "wind.nc")
    prices = pd.Series(np.where(wind["u100"][:, 0, 0] < 1.5, 900, 0), wind["time"].to_index(), name="price")
    prices.to_csv(tmp_path / "prices.csv")
    site = {
        "wind.path": str(tmp_path / "wind.nc"),
        "turbines.lon": 8.1,
        "turbines.lat": 53.1,
        "turbines.hub_height_m": 80,
    }

    def lost_eur(revenue):
        return geowind.maintain(ONSHORE, QUICK | site | {"revenue": revenue}).summary["lost_revenue_eur"]["corrective"]

    assert lost_eur({"hourly_prices": str(tmp_path / "prices.csv")}) == 0 < lost_eur({"tariff_eur_mwh": 50})
    both = {"revenue": {"hourly_prices": str(tmp_path / "prices.csv"), "later_eur_mwh": 70}}
    told = geowind.maintain(ONSHORE, QUICK | site | both).summary["warnings"]
    assert "revenue.later_eur_mwh is not used beside hourly_prices." in told


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"components.gearbox.vessel": "ship"}, r"no \[vessels.ship\]"),
        ({"distance_km": 400}, "needs the whole shift"),
        ({"sensitivity.distance_km": [400]}, "400 km and back"),
        ({"revenue.tariff_years": 1}, "for the years after it"),
        ({"revenue.hourly_prices": "prices.csv"}, "would go unused"),
        ({"wind.path": "wind.nc"}, "needs turbines.lon"),
        ({"for_study": "corective"}, 'Did you mean "corrective"'),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(geowind.InputError, match=message):
        geowind.maintain(ONSHORE, QUICK | changes)


def test_a_study_takes_availability_and_upkeep_from_the_tables_first_age_on(study):
    def shut_down_and_extend(changes):
        level = {
            "economics.old_opex_age_growth": 0,
            "economics.old_opex_eur_mwh": 0,
            "economics.old_opex_eur_turbine": 0,
            "rules.distances.residential": 9000,  # so that no later repowering counts in the value
        }
        return geowind.load_study(study, level | changes).run().turbines["value_extend_eur"][:2].tolist()

    geowind.maintain(ONSHORE, QUICK).write(study.parent)
    table = pd.read_csv(study.parent / "upkeep.csv").assign(availability=0.9, upkeep_eur_kw=30 / 1.02)
    assert (table["age"].tolist(), table["price_year"][0]) == ([20, 21], 2026)
    table.to_csv(study.parent / "upkeep.csv", index=False)
    tabled = shut_down_and_extend({"economics.upkeep_table": "upkeep.csv", "economics.old_opex_eur_kw": 40})
    stated = shut_down_and_extend(
        {"energy.losses.availability": 0.1, "energy.downtime_by_age": 0, "economics.old_opex_eur_kw": 20 + 30}
    )
    assert tabled == pytest.approx(stated)

    table.assign(rated_kw=9000).to_csv(study.parent / "upkeep.csv", index=False)
    other_size = {"economics.upkeep_table": "upkeep.csv"}
    assert shut_down_and_extend(other_size) == shut_down_and_extend({})
    told = " ".join(geowind.load_study(study, other_size).run().summary["warnings"])
    assert "for turbines of 9,000 kW" in told
    assert "a year replace" not in told
