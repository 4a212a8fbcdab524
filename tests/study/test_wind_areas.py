"""Wind areas, held against an inspector that uses geodesics and none of geowind's geometry."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geowind import compare, load_study
from geowind.errors import InputError
from geowind.siting.wind_areas import hectares
from geowind.strategy.layout.empty_land import paying_part
from tests import by_hand
from tests.audit import area_offences
from tests.builders import at, box, write_shapes
from tests.noise_inspector import level_db, with_night_levels

LOCAL = "+proj=aeqd +lon_0=8.1 +lat_0=53.1 +ellps=WGS84"
HOMES = [(3500, 1150), (-3000, -3000)]
AREAS = {
    "Old farm": box(-400, -400, 900, 400),
    "Meadow": box(3000, 0, 4000, 700),
    "Too near": box(-3100, -2900, -2900, -2700),
}
LAYER = '\n[[layers]]\nkind = "wind_area"\npath = "areas.gpkg"\n'
QUICK = by_hand.SETTINGS | {"noise.enabled": True, "repowering.radius_m": 400, "repowering.search_step_m": 100}


def write_plan(folder, areas=AREAS):
    """An old turbine and a young one stand in the first area, and one that nothing can replace stands outside."""
    dates = ["2003-01-01", "2024-01-01", "2024-01-01"]
    spots = [(-300, 0), (800, 0), (0, 3000)]
    study = by_hand.write_fleet(folder, spots, HOMES, commissioned=dates, tariff_eur_mwh=[None, 400, 400])
    write_shapes(folder / "areas.gpkg", areas.values(), Gebietsname=list(areas))
    write_shapes(folder / "region.gpkg", [box(-5000, -5000, 5000, 5000)])
    study.write_text(study.read_text() + LAYER + '\n[region]\npath = "region.gpkg"\n')
    return study


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return write_plan(tmp_path_factory.mktemp("plan"))


@pytest.fixture(scope="module")
def results(plan):
    return load_study(plan, QUICK).run()


def points(places):
    return gpd.GeoSeries([at(*place) for place in places], crs=4326)


def test_each_area_has_its_row_with_hectares_and_todays_turbines(results):
    areas = results.wind_areas.set_index("name")
    assert areas["area_ha"].tolist() == pytest.approx([104, 70, 4], rel=1e-3)
    assert areas["rotor_in_ha"].tolist() == pytest.approx([1150 * 650 / 1e4, 850 * 550 / 1e4, 0.25], rel=5e-3)
    assert areas["counted_ha"].tolist() == pytest.approx(areas["area_ha"].tolist())
    assert areas[["turbines_before", "mw_before", "staying_mw"]].to_numpy().tolist() == [
        [2, 4, 2],
        [0, 0, 0],
        [0, 0, 0],
    ]
    assert (areas.loc["Too near", "buildable_mw"], areas.loc["Too near", "limited_by"]) == (0, "residential")
    assert results.turbines["wind_area"].tolist() == ["Old farm", "Old farm", ""]
    assert results.turbines["loses_privilege"].tolist() == [False, False, True]


def test_the_plan_is_held_against_the_region_and_the_states_targets(results):
    totals = results.summary["wind_areas"]
    assert totals["share"] == pytest.approx(178 / 10_000, rel=2e-3)
    assert totals["targets"] == {"2027": 0.017, "2032": 0.022}  # WindBG, Anlage: Lower Saxony
    assert "wind_areas_bind_later" in [notice["code"] for notice in results.summary["notices"]]


def test_the_inspector_finds_every_layout_legal(results):
    two_tip_heights = [(points(HOMES), lambda new: 2 * (new["hub_height_m"] + new["rotor_diameter_m"] / 2))]
    assert area_offences(results, two_tip_heights) == []
    meadow = results.area_turbines.query("wind_area == 'Meadow'")
    # A grid of 400 m along the wind by 320 m across it holds six, south of the home's 480 m.
    assert len(meadow) >= 6


def test_the_inspector_can_fail(results):
    moved = results.area_turbines.assign(lon=results.area_turbines["lon"].iloc[0], lat=53.1)
    assert area_offences(type(results)(**vars(results) | {"area_turbines": moved}), [])


def test_the_home_keeps_its_night_limit(results):
    home = points(HOMES[:1]).get_coordinates().set_axis(["lon", "lat"], axis=1)
    staying = with_night_levels(results.turbines[results.turbines["dismantling_year"].isna()])
    further = results.area_turbines
    assert level_db(further.assign(sound_power_db=106.6), home)[0] > 45
    assert 37 < level_db(pd.concat([staying, results.new_turbines, further]), home)[0] < 41.5
    assert results.wind_areas.set_index("name").loc["Meadow", "night_mode_turbines"] > 0


def test_turbines_on_empty_land_are_in_no_total_of_repowering(plan, results):
    further = results.area_turbines
    assert set(results.new_turbines.columns) <= set(further.columns)
    assert results.summary["totals"]["new"]["rated_mw"] == results.new_turbines["rated_kw"].sum() / 1000 == 6
    by_area = further.groupby("wind_area")["rated_kw"].sum() / 1000
    assert results.wind_areas.set_index("name")["buildable_mw"][by_area.index].tolist() == by_area.tolist()


def test_a_lone_turbine_in_a_small_area_has_its_value_by_hand(tmp_path):
    study = write_plan(tmp_path, {"Spot": box(4000, -4100, 4100, -4000)})
    settings = QUICK | {"noise.enabled": False}
    results = load_study(study, settings).run()
    (turbine,) = results.area_turbines.itertuples()
    assert turbine.value_eur == pytest.approx(by_hand.new_value(turbine), abs=400)
    unpaid = load_study(study, settings | {"economics.capex_eur_kw": 5000}).run().wind_areas.iloc[0]
    assert (unpaid["buildable_mw"], unpaid["paying_mw"]) == (6, 0)


def test_a_rule_that_keeps_the_rotor_inside_binds_and_shrinks_what_counts(plan):
    results = load_study(plan, QUICK | {"rules.distances.wind_area": "rotor_radius", "noise.enabled": False}).run()
    assert results.wind_areas["counted_ha"].tolist() == results.wind_areas["rotor_in_ha"].tolist()
    edges = gpd.GeoSeries(list(AREAS.values()), crs=4326).to_crs(LOCAL).boundary.union_all()
    assert results.area_turbines.to_crs(LOCAL).distance(edges).min() >= 80
    assert "wind_areas_bind" in [notice["code"] for notice in results.summary["notices"]]


def test_two_drafts_are_compared_area_by_area(tmp_path, results):
    draft = {"Wiese": box(3000, 0, 4000, 350), "New": box(0, -3000, 300, -2700)}
    results.write(tmp_path / "first")
    load_study(write_plan(tmp_path, draft), QUICK).run().write(tmp_path / "second")
    table = compare(tmp_path / "first", tmp_path / "second").tables["compared_areas"]
    hectares_by_run = table.pivot(index="wind_area", columns="run", values="area_ha").round().fillna(-1)
    assert hectares_by_run.T.to_dict("list") == {
        "Meadow / Wiese": [70, 35],
        "New": [-1, 9],
        "Old farm": [104, -1],
        "Too near": [4, -1],
    }


def test_areas_that_hold_nothing_are_written_and_a_later_run_without_areas_takes_them_away(tmp_path):
    study = write_plan(tmp_path, {"": AREAS["Too near"], "Line": shapely.LineString([at(0, 0), at(9, 9)])})
    load_study(study, QUICK).run().write(tmp_path / "out")
    table = pd.read_csv(tmp_path / "out/wind_areas.csv")
    assert table[["name", "buildable_mw"]].to_numpy().tolist() == [["Wind area 1", 0], ["Line", 0]]
    study.write_text(study.read_text().replace(LAYER, ""))
    load_study(study, QUICK).run().write(tmp_path / "out")
    assert not (tmp_path / "out/wind_areas.csv").exists()


def test_a_missing_name_column_is_named(plan):
    with pytest.raises(InputError, match=r'no column "Gebietname".*Gebietsname'):
        load_study(plan, QUICK | {"layers.2.name": "Gebietname"}).run()


def test_shared_land_counts_once_and_a_shared_edge_costs_no_strip():
    shapes = np.array([box(0, 0, 1000, 1000), box(1000, 0, 2000, 1000), box(500, 0, 1000, 1000)])
    found = hectares(shapes, box(0, 0, 1500, 1000))
    assert found.drawn == pytest.approx([100, 100, 50], rel=1e-3)
    assert found.rotor_out == pytest.approx([100, 50, 0], abs=0.05)
    assert found.rotor_in == pytest.approx([925 * 850 / 1e4, 500 * 850 / 1e4, 0], abs=0.05)


def test_a_turbine_that_takes_more_from_its_neighbours_than_it_earns_does_not_pay():
    alone_eur = np.array([10.0, 9.0, 5.0])
    assert paying_part(3, lambda standing: alone_eur - 2 * (standing.sum() - 1)).tolist() == [True, True, False]
    assert not paying_part(3, lambda _: -alone_eur).any()


def test_an_area_far_from_the_boundaries_takes_the_nearest_turbines_municipality(tmp_path):
    study = write_plan(tmp_path, {"Corner": box(4700, -4900, 4900, -4700)})
    write_shapes(tmp_path / "towns.gpkg", [box(-500, 2500, 500, 3500)], GEN=["Town"], AGS=["03454099"])
    results = load_study(study, QUICK | {"boundaries.path": "towns.gpkg", "noise.enabled": False}).run()
    assert set(results.area_turbines["municipality"]) == {"03454033"}


def test_without_a_region_a_far_area_gets_its_hectares_and_no_layout(tmp_path):
    study = write_plan(tmp_path, {"Far": box(30_000, 0, 30_500, 400), "Spot": box(4000, -4100, 4100, -4000)})
    study.write_text(study.read_text().replace('[region]\npath = "region.gpkg"', ""))
    results = load_study(study, QUICK).run()
    results.write(tmp_path / "out")
    far, spot = results.wind_areas.itertuples()
    assert (far.area_ha, far.limited_by) == (pytest.approx(20, rel=1e-3), "not_laid_out")
    assert (np.isnan(far.buildable_mw), spot.buildable_mw) == (True, 6)
    assert results.summary["wind_areas"]["share"] is None


@pytest.mark.parametrize("others", [{}, {"Spot": box(4000, -4100, 4100, -4000)}], ids=["alone", "beside another"])
def test_an_area_beyond_the_wind_data_has_a_layout_and_no_energy(tmp_path, others):
    study = write_plan(tmp_path, {"Far": box(90_000, 0, 90_100, 100), **others})
    write_shapes(tmp_path / "region.gpkg", [box(-5000, -5000, 95_000, 5000)])
    results = load_study(study, QUICK).run()
    results.write(tmp_path / "out")
    far, *rest = results.wind_areas.itertuples()
    assert (far.buildable_mw, np.isnan(far.buildable_gwh), np.isnan(far.paying_mw)) == (6, True, True)
    assert all(area.buildable_gwh > 0 for area in rest)
    assert "wind_areas_without_wind" in [notice["code"] for notice in results.summary["notices"]]
