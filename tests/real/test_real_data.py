import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from rasterio import features

from geowind import load_study
from geowind.inputs.fleet import read_fleet
from geowind.inputs.reanalysis import Reanalysis
from tests.audit import offences
from tests.builders import GEOD
from tests.measures import curve_errors, maker_curves, yearly_errors


@pytest.mark.parametrize(("name", "turbines"), [("aachen", 104), ("berlin", 144), ("dithmarschen", 356)])
def test_the_studies_run(real, tmp_path, name, turbines):
    results = load_study(real / f"studies/{name}.toml").run()
    results.write(tmp_path)
    table = results.turbines
    assert len(table) == turbines
    assert 1500 < 1000 * table["net_mwh"].sum() / table["rated_kw"].sum() < 2900
    assert (table["gain_eur"] >= 0).all()


@pytest.mark.parametrize(("site", "years", "limit"), [("horns-rev", 4, 0.1), ("la-haute-borne", 2, 0.2)])
def test_uncalibrated_yields_are_near_the_metered_ones(real, site, years, limit):
    assert (yearly_errors(real, site)["error"].abs() < limit).tolist() == [True] * years


def test_the_parametric_curve_is_close_to_the_makers(real):
    errors = curve_errors(maker_curves(real))
    assert len(errors) == 18
    assert errors.median() < 0.03
    assert errors.quantile(0.9) < 0.08


def test_aachens_railway_distances_equal_brute_force(real):
    sites = load_study(real / "studies/aachen.toml").sites().query("distance_railway_m < 3000").iloc[::4]
    rails = gpd.read_file(real / "data/aachen/aachen_rails.shp", where="type = 'rail'", bbox=(5.9, 50.4, 6.5, 51))
    dense = shapely.get_coordinates(shapely.segmentize(rails.geometry.array, 5e-5))
    brute_m = [
        GEOD.inv(*np.tile(site, (len(dense), 1)).T, *dense.T)[2].min() for site in sites[["lon", "lat"]].to_numpy()
    ]
    assert len(brute_m) > 5
    assert sites["distance_railway_m"].to_numpy() == pytest.approx(brute_m, rel=1e-3)


def test_lorup_is_checked_only_where_its_tiles_are(real):
    sites = load_study(real / "studies/lorup.toml").sites().to_crs(25832)
    package = real / "data/lorup/lorup_lod1_footprints.gpkg"
    homes = gpd.read_file(package, layer="buildings", where="function LIKE '31001_1%'").union_all()
    tiles = gpd.read_file(package, layer="tiles_present").union_all()
    blocked = sites.distance(homes) < 499
    assert len(sites) == 47
    assert (sites["allowed_in_place"] == ~blocked).all()
    assert (sites["unchecked"].str.contains("dwelling") == (~sites.buffer(499).within(tiles) & ~blocked)).all()


def test_the_national_register_is_read_whole(real):
    turbines = read_fleet(real / "data/germany/turbines.csv").turbines
    assert len(turbines) == 29_333
    assert turbines["flags"].str.contains("hub height estimated").sum() >= 509


@pytest.mark.parametrize(("files", "hours"), [("aachen/merra2/*", 71), ("formats/MERRA2_*", 72)])
def test_merra_2_by_variable_and_by_day(real, files, hours):
    record = Reanalysis(sorted((real / "data").glob(files)))
    block = record.read(np.array([0, 7]))
    assert (record.product, record.heights_m, block.time.size) == ("MERRA-2", [2, 10, 50], hours)
    assert block.speeds_ms[2].mean() < block.speeds_ms[10].mean() < block.speeds_ms[50].mean()


def test_wakes_at_horns_rev_are_within_two_points_of_pywake(real):
    """The figures are those of benchmarks/pywake_horns_rev.py, for Jensen's model in the same wind."""
    assert load_study(real / "studies/horns-rev.toml").energy()["wake_loss"].mean() == pytest.approx(0.0995, abs=0.02)


def test_no_new_turbine_in_aachen_breaks_a_rule(real):
    """Under today's rules, and with an award at which much is built."""
    data, study = real / "data/aachen", real / "studies/aachen.toml"
    results = load_study(
        study,
        {"economics.award_eur_mwh": 73, "rules.preset": "north-rhine-westphalia", "rules.distances.residential": 600},
    ).run()
    with rasterio.open(data / "clc-aachen_clipped.tif") as raster:
        classes = raster.read(1)
        homes, water = (
            gpd.GeoSeries(
                [
                    shapely.geometry.shape(s)
                    for s, _ in features.shapes(classes, np.isin(classes, values), transform=raster.transform)
                ],
                crs=raster.crs,
            )
            for values in ([1, 2], [40, 41])
        )
    roads = gpd.read_file(data / "aachenRoads.shp")
    metres = [
        (homes, 600),
        (water, 0),
        (roads[roads["type"].str.startswith("motorway")], 40 + 75 + 12.5),
        (roads[roads["type"] == "primary"], 20 + 75 + 4),
        (roads[roads["type"].isin(["secondary", "tertiary"])], 75 + 3),
        (gpd.read_file(data / "aachen_rails.shp", where="type = 'rail'"), 75 + 5),
        (gpd.read_file(data / "Natura2000_aachenClipped.shp"), 0),
        (gpd.read_file(data / "aachen_zones.shp", where="DESIGNATE LIKE '%Nature Reserve%'"), 0),
    ]
    register = read_fleet(data / "turbines.csv").turbines
    outside = register[~register["id"].isin(results.turbines["id"])]
    assert len(results.new_turbines) > 30
    assert offences(results, [(shapes, lambda _, m=m: m) for shapes, m in metres], outside) == []
