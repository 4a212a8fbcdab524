import geopandas as gpd
import numpy as np
import pytest
import shapely

from geowind import load_study
from geowind.inputs.fleet import read_fleet
from geowind.inputs.reanalysis import Reanalysis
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
    (block,) = record.blocks(np.array([0, 7]))
    assert (record.product, record.heights_m, block.time.size) == ("MERRA-2", [2, 10, 50], hours)
    assert block.speeds_ms[2].mean() < block.speeds_ms[10].mean() < block.speeds_ms[50].mean()
