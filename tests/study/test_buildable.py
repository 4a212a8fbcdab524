from itertools import permutations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geowind import load_study
from geowind.strategy.layout import by_farm
from geowind.strategy.layout.buildable import Room
from tests.builders import GEOD, at, box, write_farm, write_shapes
from tests.study.test_permitted import LISTED, with_list

GRID = [(east, north) for east in (0, 350, 700) for north in (0, 300, 600)]
POOR = {"economics.award_eur_mwh": 20, "economics.market_price_eur_mwh": 15}
RICH = {"economics.award_eur_mwh": 120}
DIRECTION_DEG = 60


def run(study, changes=(), vary=()):
    settings = {"risk.draws": 100, "repowering.main_direction_deg": DIRECTION_DEG} | dict(changes)
    return load_study(study, settings).run(vary)


@pytest.fixture
def layouts(monkeypatch):
    """The turbines behind each figure of what can be built."""
    found = []
    usual = by_farm.with_room_by_farm

    def recording(plan, room, geometry, siting):
        plan = usual(plan, room, geometry, siting)
        layout = pd.DataFrame(vars(plan.buildable))
        found.append(layout.join(pd.DataFrame(siting.candidates), on="candidate"))
        return plan

    monkeypatch.setattr(by_farm, "with_room_by_farm", recording)
    return found


def offences(layout, old, homes, others=()):
    """By geodesics, and none of geowind's geometry. `others` are points with an 80 m rotor."""
    found = ["a parent twice"] * int(layout["parent"].duplicated().sum())
    for new in layout.itertuples():
        two_heights_m = 2 * new.hub_height_m + new.rotor_diameter_m
        if GEOD.inv(new.lon, new.lat, *old[["lon", "lat"]].iloc[new.parent])[2] > two_heights_m:
            found.append("too far")
        found += ["near a home" for home in homes if GEOD.inv(new.lon, new.lat, home.x, home.y)[2] < two_heights_m]
    towers = [*layout[["lon", "lat", "rotor_diameter_m"]].to_numpy(), *((one.x, one.y, 80) for one in others)]
    for one, other in permutations(towers, 2):
        bearing, _, metres = GEOD.inv(*one[:2], *other[:2])
        angle = np.radians(bearing - DIRECTION_DEG)
        if metres * np.hypot(np.cos(angle) / 2.5, np.sin(angle) / 2) < max(one[2], other[2]):
            found.append("crowded")
    return found


def scattered(folder, seed):
    random = np.random.default_rng(seed)
    write_farm(folder, random.uniform(0, (2000, 1200), (20, 2)), random.uniform(-300, (2300, 1500), (5, 2)))
    return folder / "study.toml", gpd.read_file(folder / "homes.gpkg").geometry


@pytest.mark.parametrize("seed", range(3))
def test_what_can_be_built_is_legal_adds_up_and_holds_what_pays(tmp_path, layouts, seed):
    study, homes = scattered(tmp_path, seed)
    results = run(study, RICH | {"repowering.farm_distance_m": 300})
    old, layout = results.turbines, layouts[0]
    assert old["farm"].nunique() > 1
    assert offences(layout, old, homes) == []
    total_mw = layout["rated_kw"].sum() / 1000
    assert results.summary["totals"]["buildable"] == {"turbines": len(layout), "rated_mw": pytest.approx(total_mw)}
    for table in (old, results.farms, results.totals_by_area):
        assert table["buildable_mw"].sum() == pytest.approx(total_mw)
    paying_mw = results.new_turbines.groupby("farm")["rated_kw"].sum() / 1000
    assert paying_mw.sum() > 0
    assert (results.farms.set_index("farm")["buildable_mw"][paying_mw.index] >= paying_mw - 1e-9).all()
    assert old["can_be_repowered"][old["repowering_year"].notna()].all()


def test_a_plan_that_beats_the_packing_takes_its_place_without_crowding(tmp_path, layouts, monkeypatch):
    study, homes = scattered(tmp_path, 1)
    usual = by_farm.room_by_farm

    def halved(*given):
        return [Room(room.layout.take(slice(0, None, 2)), room.has_position) for room in usual(*given)]

    monkeypatch.setattr(by_farm, "room_by_farm", halved)
    results = run(study, RICH | {"repowering.farm_distance_m": 300})
    assert offences(layouts[0], results.turbines, homes) == []
    assert layouts[0]["rated_kw"].sum() >= results.new_turbines["rated_kw"].sum() > 0


def test_prices_play_no_part_and_a_stricter_distance_gives_less(tmp_path):
    study, _ = scattered(tmp_path, 4)
    poor = run(study, POOR, ["residential=400:1200:200"])
    assert poor.new_turbines.empty
    assert poor.summary["totals"]["buildable"] == run(study).summary["totals"]["buildable"]
    by_distance = poor.sweep["buildable_mw"]
    assert by_distance.is_monotonic_decreasing
    assert by_distance.iloc[0] > by_distance.iloc[-1]
    alone = run(study, POOR | {"rules.distances.residential": 600})
    assert alone.summary["totals"]["buildable"]["rated_mw"] == pytest.approx(by_distance[1])


@pytest.mark.parametrize(("limit_kw", "turbines"), [(9000, 2), (4000, 0)])
def test_a_grid_limit_binds(tmp_path, limit_kw, turbines):
    study = write_farm(tmp_path, GRID)
    candidate = {"rated_kw": 4200, "rotor_diameter_m": 150, "hub_height_m": 120}
    results = run(study, {"repowering.turbines": [candidate], "repowering.grid_limits_kw": {"Farm t00": limit_kw}})
    assert results.summary["totals"]["buildable"] == {"turbines": turbines, "rated_mw": pytest.approx(4.2 * turbines)}
    assert results.turbines["can_be_repowered"].tolist() == [turbines > 0] * len(GRID)


def test_turbines_outside_the_region_stay_and_one_beside_a_house_has_no_room(tmp_path, layouts):
    outside = [(east, north) for east in (820, 1100) for north in (0, 300, 600)]
    study = write_farm(tmp_path, [*GRID, (-3000, 0), *outside], homes=[(-3000, 0)])
    write_shapes(tmp_path / "region.gpkg", [box(-4000, -100, 760, 700)])
    results = run(study, {"region.path": "region.gpkg", "rules.distances.residential": 700})
    assert results.turbines["can_be_repowered"].tolist() == [True] * len(GRID) + [False]
    assert results.turbines["buildable_mw"].iloc[-1] == 0
    assert len(layouts[0]) > 3
    assert offences(layouts[0], results.turbines, [], [at(*spot) for spot in outside]) == []
    assert "crowded" in offences(layouts[0], results.turbines, [], shapely.points(layouts[0][["lon", "lat"]][:1]))


def test_an_area_can_build_at_least_what_pays_in_it(tmp_path):
    """All old turbines stand in the west, and new ones spread over the border."""
    study = write_farm(tmp_path, GRID)
    halves = [box(-3000, -3000, 720, 3000), box(720, -3000, 4000, 3000)]
    write_shapes(tmp_path / "towns.gpkg", halves, name=["West", "East"])
    results = run(study, RICH | {"boundaries.path": "towns.gpkg"})
    areas = results.totals_by_area.set_index("area")
    assert areas.loc["East", "buildable_mw"] == areas.loc["East", "built_mw"] > 0
    assert areas.loc["West", "buildable_mw"] >= areas.loc["West", "built_mw"] - 1e-9
    assert areas["buildable_mw"].sum() == pytest.approx(results.summary["totals"]["buildable"]["rated_mw"])


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_a_turbine_with_a_permitted_successor_gets_no_second_one(tmp_path, layout):
    study = with_list(tmp_path, [(0, 0), (700, 0), (1400, 0), (6000, 0)], [(0, 50), (6000, 50)], years=2003)
    results = run(study, LISTED | {"repowering.layout": layout})
    assert (results.turbines["buildable_mw"] > 0).tolist() == [False, True, True, False]
    assert results.turbines["can_be_repowered"].all()
    assert results.summary["totals"]["buildable"]["turbines"] == 2


def test_in_place_it_is_the_greatest_rating_on_each_allowed_spot(study):
    small = {"rated_kw": 3000, "rotor_diameter_m": 110, "hub_height_m": 100}
    large = {"rated_kw": 5000, "rotor_diameter_m": 150, "hub_height_m": 120}
    results = run(study, POOR | {"repowering.turbines": [small, large]})
    assert results.turbines["buildable_mw"].tolist() == [0, 5, 5]
    assert results.turbines["can_be_repowered"].tolist() == [False, True, True]
    assert results.summary["totals"]["buildable"] == {"turbines": 2, "rated_mw": 10}
