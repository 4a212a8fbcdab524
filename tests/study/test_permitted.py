import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geowind import InputError, load_study
from geowind.siting.successors import SuccessorRule, known_successors
from geowind.study.check import check
from tests.builders import GEOD, at, write_farm

YEAR = datetime.date.today().year + 1
PAYING = {"year": YEAR, "economics.award_eur_mwh": 90}
LISTED = PAYING | {"fleet.planned": "planned.csv"}


def units(spots, **columns):
    points = [at(*spot) for spot in spots]
    table = {
        "id": [f"p{number}" for number in range(len(spots))],
        "lon": [point.x for point in points],
        "lat": [point.y for point in points],
        "rated_kw": 6000,
        "hub_height_m": 160,
        "rotor_diameter_m": 160,
        "planned_date": f"{YEAR + 2}-10-01",
    }
    return pd.DataFrame(table | columns)


def with_list(folder, old, planned, years=2010, **columns):
    study = write_farm(folder, old, years=years)
    units(planned, **columns).to_csv(folder / "planned.csv", index=False)
    return study


def add_to_fleet(folder, rows):
    fleet = pd.read_csv(folder / "fleet.csv", dtype=str)
    pd.concat([fleet, rows]).to_csv(folder / "fleet.csv", index=False)


def successors(study, overrides):
    return load_study(study, overrides)._inputs.permitted.successors["known_successor"].tolist()


def test_a_past_year_has_the_turbines_that_stood_then(tmp_path):
    study = write_farm(tmp_path, [(0, 0)])
    rows = units(
        [(1000 * number, 0) for number in range(1, 7)],
        commissioned=["2001-05-01"] * 5 + ["2024-05-01"],
        status=[*["Endgültig stillgelegt"] * 3, "", "Vorübergehend stillgelegt", "In Betrieb"],
        retired=["2024-03-01", "2022-12-31", "", "2023-01-01", "", ""],
        DatumBeginnVoruebergehendeStilllegung=["", "", "", "", "2025-02-01", ""],
    )
    add_to_fleet(tmp_path, rows)
    fleet = load_study(study, {"year": 2023}).fleet().set_index("id")
    assert fleet.index.tolist() == ["t00", "p0", "p3", "p4"]
    assert fleet["retired"].notna().tolist() == [False, False, True, False]
    assert "shut down since" in fleet["flags"]["p0"]
    assert "taken as operating" not in fleet["flags"]["p0"]
    assert load_study(study, {"year": YEAR}).fleet()["id"].tolist() == ["t00", "p5"]


@pytest.mark.parametrize(
    ("status", "counts"),
    [("In Planung", True), ("genehmigt", True), ("beantragt", False), ("nicht genehmigt", False)],
)
def test_the_registers_own_planned_units_count_if_they_have_a_permit(tmp_path, status, counts):
    study = write_farm(tmp_path, [(0, 0)])
    add_to_fleet(tmp_path, units([(100, 0)], status=status))
    assert load_study(study, PAYING).fleet()["id"].tolist() == ["t00"]
    assert successors(study, PAYING) == ["p0" * counts]
    assert successors(study, PAYING | {"fleet.planned": False}) == [""]


def test_a_past_year_knows_no_later_permit_or_turbine(tmp_path):
    spots = [(0, 0), (3000, 0), (6000, 0), (9000, 0)]
    dates = {"planned_date": "2025-06-01", "permit_date": ["2022-06-01", "2023-06-01", ""]}
    study = with_list(tmp_path, spots, spots[:3], years=2001, **dates)
    add_to_fleet(tmp_path, units([(9000, 100)], id="built", commissioned="2024-05-01", status="In Betrieb"))
    assert successors(study, LISTED | {"year": 2023}) == ["p0", "", "", ""]


def test_check_tells_what_counts_and_what_does_not(tmp_path):
    spots = [(100, 0), (2000, 0), (0, 900), (0, 1800)]
    study = with_list(tmp_path, [(0, 0)], spots, status=["", "", "abgelehnt", ""], planned_date=["", "", "", "2020"])
    add_to_fleet(tmp_path, units([(2010, 0)], id="built", commissioned=2025))
    (found,) = (one for one in check(load_study(study, LISTED)._inputs) if one.subject == "Permitted turbines")
    assert "2 turbines with 12.0 MW" in found.holds[0]
    assert "estimated for 1 turbine (p0)" in found.lacks[0]
    assert "1 not planned (p2); 1 already among the fleet (p1)" in found.lacks[1]


def test_a_list_without_a_planned_turbine_is_refused(tmp_path):
    study = with_list(tmp_path, [(0, 0)], [(100, 0)], status="In Betrieb")
    with pytest.raises(InputError, match=r"planned\.csv holds no planned turbine"):
        successors(study, LISTED)
    with pytest.raises(InputError, match=r"nowhere\.csv"):
        successors(study, {"fleet.planned": "nowhere.csv"})


def test_new_layouts_keep_their_spacing_and_feel_the_wakes_but_todays_yields_stay(tmp_path):
    around = [(-330, 0), (330, 0), (0, 330)]
    around += [(-900, north_m) for north_m in range(-600, 601, 300)]  # upwind of every position
    study = with_list(tmp_path, [(0, 0)], around, planned_date=f"{YEAR}-10-01")
    alone = load_study(study, PAYING).run()
    among = load_study(study, LISTED).run()
    assert among.turbines["net_mwh"].tolist() == alone.turbines["net_mwh"].tolist()
    (new,) = among.new_turbines.itertuples()
    assert min(GEOD.inv(new.lon, new.lat, at(*spot).x, at(*spot).y)[2] for spot in around) >= 320
    assert new.wake_loss > alone.new_turbines["wake_loss"][0]
    assert among.summary["permitted"]["rated_mw"] == 48
    assert among.totals_by_year["permitted_mw"].eq(48).all()
    assert among.summary["totals"]["new"]["turbines"] == 1


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_a_turbine_with_a_known_successor_ends_then_and_gets_no_other(tmp_path, layout):
    old = [(0, 0), (0, 700), (0, 200), (6000, 0)]
    study = with_list(tmp_path, old, [(100, 0), (6000, 100)], years=[YEAR - 15, 2003, YEAR - 2, 2003])
    results = load_study(study, LISTED | {"repowering.layout": layout, "economics.horizon_years": 25}).run()
    turbines = results.turbines.set_index("id")
    assert turbines["known_successor"].tolist() == ["p0", "", "", "p1"]
    known = turbines.loc[["t00", "t03"]]
    assert known["strategy"].eq("repower").all()
    assert known["known_successor_year"].tolist() == known["repowering_year"].tolist() == [YEAR + 2] * 2
    assert known["dismantling_year"].le(YEAR + 2).all()
    assert known["value_eur"].tolist() == known["value_repower_eur"].tolist()
    assert known["reason"]["t00"].startswith(f"Replaced in {YEAR + 2} by the permitted turbine p0")
    assert "t01" in set(results.new_turbines["replaces"])
    assert not {"t00", "t03"} & set(results.new_turbines["replaces"])
    unit = at(100, 0)
    assert min(GEOD.inv(new.lon, new.lat, unit.x, unit.y)[2] for new in results.new_turbines.itertuples()) >= 320
    assert results.summary["permitted"]["replaced"] == {"turbines": 2, "rated_mw": 4}
    results.write(tmp_path / "out")


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_a_fleet_whose_every_turbine_has_a_successor(tmp_path, layout):
    study = with_list(tmp_path, [(0, 0)], [(100, 0)])
    results = load_study(study, LISTED | {"repowering.layout": layout}).run()
    assert results.turbines["strategy"].tolist() == ["repower"]
    assert results.new_turbines.empty
    assert results.sensitivity["repower"].eq(1).all()


def test_homes_hear_the_permitted_turbines_afterwards_only(tmp_path):
    study = write_farm(tmp_path, [(0, 0)], homes=[(2500, 0)])
    units([(2000, 0)]).to_csv(tmp_path / "planned.csv", index=False)
    without, heard = (load_study(study, overrides).run().receptors.iloc[0] for overrides in (PAYING, LISTED))
    assert heard["level_db"] == without["level_db"]
    assert heard["level_db_after"] > without["level_db_after"] + 6


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_successors_are_those_that_a_plain_search_finds(seed):
    random = np.random.default_rng(seed)
    old = units(random.uniform(0, 900, (8, 2)), rotor_diameter_m=random.uniform(40, 150, 8))
    old["commissioned"] = pd.to_datetime(random.integers(2005, 2025, 8).astype(str))
    new = units(random.uniform(0, 900, (3, 2)), rotor_diameter_m=random.uniform(100, 175, 3))
    new["year"] = random.integers(2027, 2030, 3)
    expected = []
    for one in old.itertuples():
        fitting = [
            (unit.year, metres, unit.Index)
            for unit in new.itertuples()
            if (metres := GEOD.inv(one.lon, one.lat, unit.lon, unit.lat)[2]) < 2 * unit.rotor_diameter_m
            and unit.rotor_diameter_m > one.rotor_diameter_m
            and unit.year - one.commissioned.year >= 10
        ]
        expected.append(min(fitting)[2] if fitting else -1)
    assert known_successors(old, new, SuccessorRule(2, 10)).tolist() == expected
