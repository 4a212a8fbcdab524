import io
import zipfile

import pytest
import shapely

from geowind.errors import InputError
from geowind.fetch.bkg import find_region
from geowind.fetch.region import Region
from tests.builders import write_shapes
from tests.fetch import files


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    archive, path = zipfile.ZipFile(io.BytesIO(files.vg250())), tmp_path_factory.mktemp("bkg") / "vg250.gpkg"
    path.write_bytes(archive.read(archive.namelist()[0]))
    return path


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("emsland", "03454"),
        ("Kreis Emsland", "03454"),
        ("3454", "03454"),
        ("Stadt Osnabrueck", "03404"),
        ("Landkreis Osnabrück", "03459"),
        ("Lower Saxony", "03"),
        ("Berlin", "11"),
    ],
)
def test_an_area_is_found_by_name_or_key(package, text, key):
    assert Region.drawn(text) is None
    assert find_region(package, text).key == key


def test_an_area_is_its_land(package):
    assert find_region(package, "Emsland").shape.bounds == pytest.approx(files.EMSLAND.bounds)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Osnabrück", r"03404  Osnabrück \(Kreisfreie Stadt\)\n  03459  Osnabrück \(Landkreis\)"),
        ("Hannover", "03241  Region Hannover"),
        ("Emslnad", 'Did you mean "Emsland"'),
        ("99999", "a key such as 03454"),
        ("", "no German state or district"),
    ],
)
def test_an_unclear_name_lists_the_choices(package, text, message):
    with pytest.raises(InputError, match=message):
        find_region(package, text)


@pytest.mark.parametrize("text", ["7,52,8", "8,52,7,53", "7,2;52,6;7,4;52,7", "380000,5800000,390000,5810000"])
def test_a_bad_box_is_refused(text):
    with pytest.raises(InputError, match="WEST,SOUTH,EAST,NORTH"):
        Region.drawn(text)


def test_a_boundary_file_is_read_in_its_own_system(tmp_path):
    region = Region.drawn(str(write_shapes(tmp_path / "plan.shp", [files.EMSLAND], "EPSG:25832")))
    assert region.name == "plan"
    assert region.shape.bounds == pytest.approx(files.EMSLAND.bounds, abs=1e-4)


def test_the_surroundings_reach_10_km():
    north = Region("", "", shapely.box(7, 52, 7.1, 52.1)).surroundings.bounds[3]
    assert (north - 52.1) * 111_270 == pytest.approx(10_000, rel=0.01)


def test_a_box_with_its_axes_swapped_is_refused(user):
    with pytest.raises(InputError, match="outside Germany"):
        user.fetch(region="52.6,7.2,52.7,7.3")


def test_a_box_across_the_border_says_what_is_missing(user):
    user.fetch("boundary", region="7.05,52.6,7.25,52.7")
    assert "50% of the region is sea or lies abroad" in user.heard
