from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geowind import InputError, compare, load_study
from tests.audit import offences
from tests.builders import at, box, write_farm, write_shapes

GRID = [(east, north) for east in (0, 350, 700) for north in (0, 300, 600)]
QUICK = {"risk.draws": 100}
# A small project earns less in a year than the old turbines do, so it waits for as long as they may run.
SOON_OVER = {"economics__max_extension_years": 5}
HOMES = {"kind": "residential", "path": "homes.gpkg", "coverage": {"path": "area.gpkg"}}


def run(study, **changes):
    return load_study(study, QUICK | {key.replace("__", "."): value for key, value in changes.items()}).run()


def two_heights(new):
    return 2 * (new["hub_height_m"] + new["rotor_diameter_m"] / 2)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    study = write_farm(tmp_path_factory.mktemp("grid"), GRID)
    return study, run(study)


def test_fewer_larger_turbines_replace_a_farm(grid):
    results = run(grid[0], repowering__spacing_rotors=[5, 3])
    assert offences(results, [], spacing=(5, 3)) == []
    (farm,) = results.farms.itertuples()
    assert 3 <= farm.built < farm.dismantled == 9
    assert farm.mw_after > farm.mw_before == 18
    assert farm.geometry.contains(shapely.union_all([*results.turbines.geometry, *results.new_turbines.geometry]))
    assert "with its farm in 2031 (9 old turbines for" in results.turbines["reason"][0]
    assert not results.summary["totals"]["new"]["upper_bound"]
    assert "capacity_is_potential" in [notice["code"] for notice in results.summary["notices"]]


def test_a_comparison_warns_of_near_ties_only_where_plans_differ(grid, tmp_path):
    study, results = grid
    results.write(tmp_path / "a")
    results.write(tmp_path / "same")
    run(study, economics__award_eur_mwh=20, economics__market_price_eur_mwh=15).write(tmp_path / "poor")
    told = [" ".join(compare(tmp_path / "a", tmp_path / other).summary["warnings"]) for other in ("same", "poor")]
    assert ["nearly the same value" in text for text in told] == [False, True]


def test_the_inspector_catches_each_offence(grid):
    _, results = grid
    house = gpd.GeoSeries([results.new_turbines.geometry[0]], crs=4326)
    twice = replace(results, new_turbines=results.new_turbines.assign(replaces="t00"))
    found = " ".join(offences(twice, [(house, two_heights)], spacing=(7, 5)))
    assert all(words in found for words in ("replaced twice", "too far", "crowds", "breaks rule"))


@pytest.mark.parametrize("seed", range(4))
def test_random_farms_break_no_rule_and_their_totals_agree(tmp_path, seed):
    random = np.random.default_rng(seed)
    spots, homes = random.uniform(0, (3500, 1800), (16, 2)), random.uniform(-500, (4000, 2300), (6, 2))
    study = write_farm(tmp_path, spots, homes, years=random.choice([2001, 2004, 2009, 2021], 16))
    direction = {"repowering__main_direction_deg": 50 * seed} if seed else {}
    results = run(study, repowering__farm_distance_m=450, **direction)
    old, new, farms, years = results.turbines, results.new_turbines, results.farms, results.totals_by_year
    assert new["farm"].nunique() > 1
    assert offences(results, [(gpd.read_file(tmp_path / "homes.gpkg"), two_heights)]) == []

    assert (old["gain_eur"] >= 0).all()
    assert farms["value_eur"].sum() == pytest.approx(results.summary["totals"]["value_eur"], abs=1)
    after_mw = (old["rated_kw"][old["dismantling_year"].isna()].sum() + new["rated_kw"].sum()) / 1000
    for table in (farms, results.totals_by_area):
        assert table[["mw_before", "mw_after", "built"]].sum().tolist() == pytest.approx([32, after_mw, len(new)])
        assert table["gwh_after"].sum() == pytest.approx(years["net_gwh"].iloc[-1])
    assert years["turbines"].tolist() == (16 + (years["built"] - years["dismantled"]).cumsum()).tolist()


def test_the_order_of_rows_plays_no_part(tmp_path):
    random = np.random.default_rng(7)
    study = write_farm(tmp_path, random.uniform(0, 2500, (12, 2)), years=random.choice([2002, 2008], 12))
    first = run(study, repowering__farm_distance_m=500)
    fleet = pd.read_csv(tmp_path / "fleet.csv", dtype=str)
    fleet.sample(frac=1, random_state=1).to_csv(tmp_path / "fleet.csv", index=False)
    second = run(study, repowering__farm_distance_m=500)
    assert len(first.new_turbines) > 3
    for name in ("turbines", "new_turbines"):
        pd.testing.assert_frame_equal(
            *(getattr(r, name).set_index("id").sort_index() for r in (first, second)), rtol=1e-6
        )


def test_a_lone_turbine_is_worth_the_same_in_both_layouts(tmp_path):
    study = write_farm(tmp_path, [(0, 0)])
    farm, in_place = (
        run(study, repowering__layout=layout, noise__enabled=False).turbines.iloc[0] for layout in ("farm", "in_place")
    )
    assert (farm.strategy, farm.new_turbine) == (in_place.strategy, in_place.new_turbine) == ("repower", "large")
    assert farm.value_eur == pytest.approx(in_place.value_eur, rel=1e-6)


def test_shares_add_up_to_the_value_of_the_new_turbines(tmp_path):
    """Without wakes, each new turbine is worth what it would be on a lone spot."""
    lone = run(write_farm(tmp_path, [(0, 0)]), energy__losses__wake=0.1, repowering__layout="in_place").turbines.iloc[0]
    results = run(
        write_farm(tmp_path, GRID),
        energy__losses__wake=0.1,
        noise__enabled=False,
        economics__turbulence_charge=0,
        repowering__turbines=[{"name": "large", "rated_kw": 6000, "rotor_diameter_m": 160, "hub_height_m": 160}],
    )
    assert results.turbines["value_new_turbine_eur"].sum() == pytest.approx(
        len(results.new_turbines) * lone.value_new_turbine_eur, rel=1e-3
    )


def test_a_short_move_saves_a_blocked_spot(tmp_path):
    study = write_farm(tmp_path, [(0, 0)], homes=[(0, 300)])
    results = run(study)
    assert results.turbines.loc[0, ["allowed_in_place", "strategy"]].tolist() == [False, "repower"]
    assert (
        "no position nearby is known to pass the rules (here: residential"
        in run(study, repowering__radius_m=30).turbines["reason"][0]
    )


def test_a_funded_turbine_stays_while_its_neighbours_go(tmp_path):
    study = write_farm(tmp_path, [(0, 0), (400, 0), (1300, 0)], years=[2003, 2003, 2024])
    fleet = study.parent / "fleet.csv"
    fleet.write_text(fleet.read_text().replace("2000,80,80,2024", "5600,160,160,2024"))
    assert run(study).turbines["strategy"].tolist()[1:] == ["repower", "funded"]


def test_turbines_beyond_the_region_keep_their_room(tmp_path):
    study = write_farm(tmp_path, [(0, 0), (0, 260), (0, -260), (500, 0), (-500, 0)])
    write_shapes(tmp_path / "region.gpkg", [box(-450, -200, 450, 200)])
    assert run(study, region={"path": "region.gpkg"}).new_turbines.empty


def test_a_grid_limit_holds_in_every_year(grid):
    study, free = grid
    years = run(study, repowering__grid_limits_kw={"Farm t00": 18_000}, **SOON_OVER).totals_by_year
    assert free.totals_by_year["rated_mw"].max() > 18 >= years["rated_mw"].max()
    assert years["built"].sum() >= 2
    with pytest.raises(InputError, match='Did you mean "Farm t00"'):
        run(study, repowering__grid_limits_kw={"Farm t0": 18_000})


def test_a_height_limit_leaves_the_lower_type(grid):
    study, free = grid
    write_shapes(study.parent / "low.gpkg", [box(-2000, -2000, 3000, 3000)])
    limited = run(
        study, layers=[HOMES, {"kind": "low_flying", "path": "low.gpkg", "max_tip_height_m": 200}], **SOON_OVER
    )
    assert (set(free.new_turbines["model"]), set(limited.new_turbines["model"])) == ({"large"}, {"small"})


def test_a_wind_area_may_lie_five_heights_away_and_is_needed_from_2033(tmp_path):
    study, area = write_farm(tmp_path, [(0, 0)]), box(800, -200, 1100, 200)
    layer = {"kind": "wind_area", "path": "areas.gpkg", "coverage": {"path": "area.gpkg"}}
    write_shapes(tmp_path / "areas.gpkg", [area])
    assert run(study, layers=[HOMES, layer], year=2029).new_turbines.within(area).tolist() == [True]
    write_shapes(tmp_path / "areas.gpkg", [box(1300, -200, 1600, 200)])
    assert run(study, layers=[HOMES, layer], year=2029).new_turbines.empty
    assert run(study, layers=[HOMES, layer], year=2028).new_turbines["year"].tolist() == [2032]


def test_farms_by_distance_or_by_the_users_column(tmp_path):
    study = write_farm(tmp_path, [(0, 0), (900, 0), (1800, 0), (3000, 0)])
    pd.read_csv(tmp_path / "fleet.csv").assign(Windpark=["A", "B", "B", "A"]).to_csv(
        tmp_path / "fleet.csv", index=False
    )
    assert load_study(study).fleet()["farm"].tolist() == ["B", "B", "B", "A"]
    assert load_study(study, {"repowering.group_by": "farm"}).fleet()["farm"].tolist() == ["A", "B", "B", "A"]


def test_totals_follow_any_boundaries(grid):
    study, _ = grid
    write_shapes(
        study.parent / "parishes.gpkg", [box(-999, -999, 200, 2000), box(200, -999, 500, 2000)], GEN=["West", "Middle"]
    )
    results = run(study, boundaries={"path": "parishes.gpkg"})
    table = results.totals_by_area.set_index("area")
    assert table["turbines_before"].to_dict() == {"West": 3, "Middle": 3, "outside the boundaries": 3}
    assert table.loc["West", "built"] == (results.new_turbines["lon"] < at(200, 0).x).sum()


def test_one_owners_grid_limit_does_not_bind_the_neighbour(tmp_path):
    study, path = write_farm(tmp_path, [(0, 0), (0, 500), (900, 0), (900, 500)]), tmp_path / "fleet.csv"
    pd.read_csv(path).assign(farm=list("AABB"), grid_limit_kw=[6000, None, None, None]).to_csv(path, index=False)
    assert run(study, **SOON_OVER).farms.set_index("farm")["mw_after"].to_dict() == {"A": 6, "B": 12}
    pd.read_csv(path).assign(grid_limit_kw=[6000, 9000, None, None]).to_csv(path, index=False)
    with pytest.raises(InputError, match='"A" differ in grid_limit_kw'):
        run(study)


def test_no_new_turbine_moves_into_another_state(tmp_path):
    study = write_farm(tmp_path, [(0, 0)], homes=[(-400, 0), (-300, 300), (-300, -300), (0, 380), (0, -380), (-100, 0)])
    write_shapes(tmp_path / "states.gpkg", [box(-999, -999, 50, 999), box(50, -999, 999, 999)], AGS=[3, 12])
    assert len(run(study).new_turbines) == 1
    results = run(study, boundaries={"path": "states.gpkg"})
    assert results.new_turbines.empty
    assert results.totals_by_area["key"].tolist() == ["03"]


@pytest.mark.parametrize("rules", [{}, {"rules.preset": "lower-saxony"}, {"rules.distances.airport": 100}])
def test_a_height_limit_stays_one_under_any_rules(tmp_path, rules):
    study = write_farm(tmp_path, [(0, 0)])
    write_shapes(tmp_path / "low.gpkg", [box(-2000, -2000, 2000, 2000)])
    opened = load_study(study, {"layers": [{"kind": "airport", "path": "low.gpkg", "max_tip_height_m": 200}], **rules})
    assert opened.sites()["largest_allowed"].tolist() == ["small"]
    assert opened.sweep("airport=0:100:100")["allowed_in_place"].tolist() == [1, 1]


def test_of_turbines_that_close_anyway_only_a_new_ones_parent_is_repowered(tmp_path):
    study = write_farm(tmp_path, [(0, 0), (800, 0), (1600, 0)], years=1995)
    changes = {"economics__old_opex_eur_kw": 400, "economics__award_eur_mwh": 90}
    results = run(study, repowering__grid_limits_kw={"Farm t00": 6000}, **changes)
    assert len(results.new_turbines) == 1
    old = results.turbines.set_index("id")
    parent = old.loc[results.new_turbines["replaces"][0]]
    others = old.drop(parent.name)
    assert (parent["strategy"], others["strategy"].tolist()) == ("repower", ["shut_down"] * 2)
    assert "24 months" in parent["flags"]
    assert parent["gain_eur"] == pytest.approx(parent["value_new_turbine_eur"])
    assert (others["gain_eur"] == 0).all()


def test_turbulence_costs_its_share_of_the_energys_value_for_each_close_neighbour(tmp_path):
    """Two turbines, three rotors apart, are each half way to the full charge."""
    study = write_farm(tmp_path, [(0, 0), (0, 480)])
    fixed = {
        "repowering__radius_m": 0,
        "repowering__spacing_rotors": [2, 2],
        "repowering__turbines": [{"name": "large", "rated_kw": 6000, "rotor_diameter_m": 160, "hub_height_m": 160}],
        "noise__enabled": False,
    }
    free, charged, poorer = (
        run(study, **fixed, economics__turbulence_charge=charge, energy__losses__wake=wake).turbines
        for charge, wake in ((0, 0), (0.02, 0), (0, 0.1))
    )
    assert (charged["strategy"] == "repower").all()
    tenth_eur = (free["value_new_turbine_eur"] - poorer["value_new_turbine_eur"]).sum()
    charge_eur = (free["value_new_turbine_eur"] - charged["value_new_turbine_eur"]).sum()
    assert charge_eur == pytest.approx(0.02 * 0.5 * tenth_eur / 0.1, rel=0.03)


def test_a_plan_is_valued_with_the_wakes_that_it_is_reported_with(tmp_path):
    """A funded farm stands 3.2 km upwind. Its wake costs the new turbine what a flat loss of that size would."""
    upwind = [(-3200, north) for north in (-300, -100, 100, 300)]
    study = write_farm(tmp_path, [(0, 0), *upwind], years=[2003, 2025, 2025, 2025, 2025])
    fixed = {"repowering__radius_m": 0, "noise__enabled": False, "economics__horizon_years": 4}
    waked = run(study, **fixed)
    (wake_loss,) = waked.new_turbines["wake_loss"]
    flat, free = (run(write_farm(tmp_path, [(0, 0)]), **fixed, energy__losses__wake=loss) for loss in (wake_loss, 0))
    waked_eur, flat_eur, free_eur = (one.turbines["value_new_turbine_eur"][0] for one in (waked, flat, free))
    assert free_eur - flat_eur > 20_000
    assert free_eur - waked_eur == pytest.approx(free_eur - flat_eur, rel=0.1)
