import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geowind import InputError, load_study
from geowind.siting.stated import StatedDistances
from geowind.study.check import check
from tests.builders import GEOD, at, write_farm

RULE = {"rules.distances.dwelling": 600}
NO_LAYERS = RULE | {"layers": [], "economics.award_eur_mwh": 90}
APART = [(0, 0), (3000, 0), (6000, 0)]


def stating(folder, spots, homes=((9000, 9000),), **columns):
    study = write_farm(folder, spots, homes)
    fleet = pd.read_csv(folder / "fleet.csv", dtype=str)
    fleet.assign(**{f"distance_{kind}_m": cells for kind, cells in columns.items()}).to_csv(
        folder / "fleet.csv", index=False
    )
    return study


def offsets_m(table, spot):
    point = at(*spot)
    return GEOD.inv(table["lon"], table["lat"], np.full(len(table), point.x), np.full(len(table), point.y))[2]


def test_a_stated_distance_blocks_or_clears_its_spot_and_an_empty_cell_is_unknown(tmp_path):
    sites = load_study(stating(tmp_path, APART, dwelling=[599, 600, ""]), NO_LAYERS).sites()
    assert sites["blocked_by"].tolist() == ["dwelling", "", ""]
    assert ["dwelling" in kinds for kinds in sites["unchecked"]] == [False, False, True]
    np.testing.assert_array_equal(sites["distance_dwelling_m"], [599, 600, np.nan])


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_new_turbines_stay_on_ground_that_is_known_to_be_clear(tmp_path, layout):
    study = stating(tmp_path, APART, dwelling=[500, 750, ""])
    results = load_study(study, NO_LAYERS | {"repowering.layout": layout}).run()
    assert results.turbines["repowering_year"].notna().tolist() == [False, True, True]
    assert results.turbines["provisional"].tolist() == [False, False, True]
    new = results.new_turbines.set_index("replaces")
    offset_m = offsets_m(new.loc[["t01"]], APART[1])[0]
    assert offset_m <= 150.01
    assert new["distance_dwelling_m"]["t01"] == pytest.approx(750 - offset_m, abs=0.1)
    assert np.isnan(new["distance_dwelling_m"]["t02"])


def test_sweeps_slider_and_check_know_the_column(tmp_path):
    study = load_study(stating(tmp_path, APART, dwelling=[500, 750, ""]), NO_LAYERS | {"map.slider": True})
    swept = study.sweep("dwelling=400:800:200", decide=True)
    assert swept["allowed_in_place"].tolist() == swept["new_turbines"].tolist() == [3, 2, 1]
    assert swept["allowed_unchecked"].tolist() == [1, 1, 1]
    assert "has no effect" not in " ".join(study.warnings)
    assert study.blocking().set_index("kind")["blocked"]["dwelling"] == 1
    study.run().write(tmp_path / "out")
    assert 'type="range"' in (tmp_path / "out/map.html").read_text()
    (layers,) = (found for found in check(study._inputs) if found.subject == "Layers and rules")
    assert "dwelling: stated for 2 of 3 turbines; rule: 600" in layers.holds


def test_beside_a_layer_the_shorter_distance_counts(tmp_path):
    path = stating(tmp_path, APART, homes=[(0, 200)], residential=[900, 250, ""])
    study = load_study(path, {"economics.award_eur_mwh": 90, "noise.enabled": False, "repowering.radius_m": 300})
    turbines = study.run().turbines
    assert turbines["distance_residential_m"].tolist() == pytest.approx([200, 250, np.hypot(6000, 200)], rel=1e-3)
    # The house that the layer lacks may lie on any side of the second turbine.
    assert turbines["repowering_year"].notna().tolist()[1:] == [False, True]
    assert "(t01), distance_residential_m is shorter than the layer shows" in " ".join(study.warnings)


def test_results_as_a_fleet_keep_their_verdicts_and_give_way_to_a_layer(tmp_path):
    spots = [(0, 0), (3000, 0), (19_000, 0), (40_000, 0)]
    study = write_farm(tmp_path, spots, homes=[(0, 200)])
    first = load_study(study).sites()
    assert np.isinf(first["distance_residential_m"][2:]).all()
    first.drop(columns="geometry").to_csv(tmp_path / "sites.csv", index=False)
    again = load_study(study, {"fleet.path": "sites.csv", "layers": []}).sites()
    assert again["blocked_by"].tolist() == ["residential", "", "", ""]
    assert ["residential" in kinds for kinds in again["unchecked"]] == [False, False, False, True]
    write_farm(tmp_path, spots, homes=[(0, 2000)])
    assert load_study(study, {"fleet.path": "sites.csv"}).sites()["allowed_in_place"].all()


@pytest.mark.parametrize("cell", ["-5", "far", "-inf"])
def test_a_bad_distance_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=f'row 3: "{cell}" cannot be right under "distance_dwelling_m"'):
        load_study(stating(tmp_path, APART, dwelling=[500, cell, ""])).sites()


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"dweling": [500, 600]}, "No rule uses the fleet's column distance_dweling_m"),
        ({"dwelling": [0.5, 0.75]}, "looks like kilometres"),
        ({"dwelling": [100, 2000]}, "(t01), distance_dwelling_m is longer than a neighbour's allows"),
    ],
)
def test_doubtful_columns_are_warned_of(tmp_path, columns, words):
    study = load_study(stating(tmp_path, [(0, 0), (300, 0)], **columns), NO_LAYERS)
    study.sites()
    assert words in " ".join(study.warnings)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_the_bounds_hold_the_true_distance_and_are_the_best_that_any_turbine_gives(seed):
    random = np.random.default_rng(seed)
    houses, old, positions = (random.uniform(-1200, 1200, (count, 2)) for count in (3, 5, 20))

    def apart_m(first, second):
        return np.linalg.norm(first[:, None] - second, axis=2)

    def lon_lat(spots):
        return shapely.get_coordinates([at(*spot) for spot in spots]).T

    stated_m = apart_m(old, houses).min(axis=1)
    stated_m[0] = np.nan
    home = apart_m(positions, old).argmin(axis=1)
    found = StatedDistances(*lon_lat(old), stated_m).around(*lon_lat(positions), home, None, None)
    true_m = apart_m(positions, houses).min(axis=1)
    assert (found.covered_m <= true_m + 0.1).all()
    assert (found.distance_m >= true_m - 0.1).all()
    best_m = np.nanmax(stated_m - apart_m(positions, old), axis=1)
    assert found.covered_m.clip(0) == pytest.approx(best_m.clip(0), abs=0.1)
