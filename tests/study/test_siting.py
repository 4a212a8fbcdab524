import numpy as np
import pytest
import shapely

from geowind import load_study
from tests.builders import moved, write_raster, write_shapes


def sites(study, **overrides):
    opened = load_study(study, {key.replace("__", "."): value for key, value in overrides.items()})
    return opened.sites().set_index("id"), " ".join(opened.warnings)


def layer(path, **options):
    return [{"kind": "residential", "path": path, **options}]


def test_the_federal_rules_are_the_default(study):
    table, warnings = sites(study)
    assert table["distance_residential_m"]["near"] == pytest.approx(300)
    assert table["blocked_by"].tolist() == ["residential", "", ""]
    assert table["allowed_in_place"].tolist() == [False, True, True]
    assert "motorway" in table["unchecked"]["free"]
    assert "noise, shadow flicker, species, grid connection" in warnings


def test_a_smaller_candidate_fits(study):
    write_shapes(study.parent / "homes.gpkg", [moved(400)])
    assert sites(study)[0]["largest_allowed"].tolist() == ["small", "large", "large"]


def test_a_rule_can_be_turned_off(study):
    table, warnings = sites(study, rules__distances__residential=False)
    assert table["allowed_in_place"].all()
    assert "No rule uses the layer residential" in warnings


def test_a_rule_set_of_ones_own_with_an_invented_kind_and_a_long_reach(study):
    write_shapes(study.parent / "station.gpkg", [moved(20_000, 270)])
    (study.parent / "mine.toml").write_text("[rules]\nseismic_station = 21000\n")
    layers = [{"kind": "seismic_station", "path": "station.gpkg"}]
    assert sites(study, rules__preset="mine.toml", layers=layers)[0]["allowed_in_place"].tolist() == [False, True, True]


def test_layers_of_one_kind_share_it_and_width_runs_to_the_edge(study):
    write_shapes(study.parent / "more.gpkg", [moved(310)])
    table, _ = sites(study, layers=layer("homes.gpkg") + layer("more.gpkg", width_m=50))
    assert table["distance_residential_m"]["near"] == pytest.approx(285)


def test_the_region_limits_the_fleet_but_a_house_beyond_it_counts(study):
    write_shapes(study.parent / "region.gpkg", [shapely.box(8.05, 53.05, 8.15, 53.101)])
    table, warnings = sites(study, region__path="region.gpkg", layers=layer("homes.gpkg"))
    assert table["blocked_by"].to_dict() == {"near": "residential", "free": ""}
    assert "residential" in table["unchecked"]["free"]
    assert "1 outside the region (young)" in warnings


@pytest.mark.parametrize("region", [{}, {"region__path": "area.gpkg"}])
@pytest.mark.parametrize(
    ("options", "warning"),
    [({"where": "use = 'home'"}, "matches nothing"), ({}, "does not reach the turbines")],
)
def test_far_from_everything_is_not_assumed(study, region, options, warning):
    write_shapes(study.parent / "far.gpkg", [moved(90_000), moved(95_000, 5)], use=["barn", "barn"])
    table, warnings = sites(study, layers=layer("far.gpkg", **options), **region)
    assert table["unchecked"].str.contains("residential").all()
    assert warning in warnings


def test_a_sparse_layer_is_complete_in_the_region(study):
    write_shapes(study.parent / "sparse.gpkg", [moved(40_000, 90), moved(300_000, 130), moved(200_000, 60)])
    table, _ = sites(study, layers=layer("sparse.gpkg"), region__path="area.gpkg")
    assert not table["unchecked"].str.contains("residential").any()


def test_a_raster_says_nothing_where_it_has_no_data(study):
    cells = np.array([[1, 0, 0, 255]] + [[0, 0, 0, 255]] * 3, dtype="uint8")
    write_raster(study.parent / "cover.tif", cells, west=8.0, north=53.2, cell=0.05, nodata=255)
    table, _ = sites(study, layers=layer("cover.tif", values=[1]), region__path="area.gpkg")
    assert table["unchecked"].str.contains("residential").tolist() == [False, False, True]
