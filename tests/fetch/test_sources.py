import zipfile

import geopandas as gpd
import pytest
from shapely import Point

from geowind.fetch.web import FetchError
from tests.fetch import files
from tests.fetch.server import Reply, file, web_page
from tests.fetch.services import EXPORT, PROTECTED, wfs

EXTRACT = files.osm_pbf(files.VILLAGE)


def test_only_the_wind_tables_of_the_newest_export_are_downloaded(server, user):
    user.fetch("turbines")
    with zipfile.ZipFile(user.folder / "data/turbines/mastr-wind.zip") as kept:
        assert kept.namelist() == ["EinheitenWind.xml", "Katalogwerte.xml"]
        assert "SEE4" in kept.read("EinheitenWind.xml").decode("utf-16")
    assert sum(call.sent_bytes for call in server.calls_to(EXPORT)) < len(files.mastr_export()) / 5


def test_without_ranges_the_whole_export_is_announced_and_not_kept(server, user):
    server.routes[EXPORT] = file(files.mastr_export(), ranges=False)
    user.fetch("turbines")
    assert "turbines: 6 MB" in user.heard
    assert {path.name for path in (user.folder / "data/turbines").iterdir()} == {"mastr-wind.zip", "receipt.json"}


def test_an_export_that_changes_midway_is_not_pieced_together(server, user):
    server.first[EXPORT] = [file(files.mastr_export()[:-1] + b"\1")]
    with pytest.raises(FetchError, match="changed during the download"):
        user.fetch("turbines")


@pytest.mark.parametrize(
    ("source", "path", "route", "message"),
    [
        ("boundary", "/vg250.zip", file(files.vg250()[:-100]), "damaged"),
        ("boundary", "/vg250.zip", file(files.zipped({"DE_VG250.gpkg": "text"})), "damaged"),
        ("turbines", "/Datendownload", web_page(), "other than the data"),
        ("turbines", EXPORT, file(files.mastr_export()[:-100]), "damaged"),
        ("turbines", EXPORT, file(files.zipped({"EinheitenWind.xml": "x"})), "lacks"),
        ("atlas", "/cdn", web_page(), "web page"),
        ("atlas", "/cdn", file(files.atlas(100)[:-1000]), "damaged"),
        ("osm", "/index-v1.json", Reply(b'{"features": []}'), "no extract"),
        ("osm", "/europe/drenthe", file(EXTRACT[:-5]), "damaged"),
        ("osm", "/europe/drenthe", file(web_page().body), "damaged"),
        ("osm", "/europe/drenthe", Reply(), "damaged"),
        ("protected", "/wfs", web_page(), "other than the data"),
        ("protected", "/wfs", Reply(b"<ExceptionReport><Text>No such layer</Text></ExceptionReport>"), "No such layer"),
        ("protected", "/wfs", wfs({"Nationalparke": []}), "does not offer Naturschutzgebiete"),
        ("protected", "/wfs", wfs(PROTECTED, most=2, pages=False), "repeats or skips"),
    ],
)
def test_a_bad_reply_never_becomes_data(server, user, source, path, route, message):
    server.routes[path] = route
    with pytest.raises(FetchError, match=message):
        user.fetch(source)
    assert not (user.folder / "data" / source).exists()
    assert not (user.folder / "study.toml").exists()


def test_the_fewest_extracts_are_taken_and_cover_only_what_they_hold(server, user):
    user.fetch("osm")
    assert {path.name for path in user.folder.glob("data/osm/*.pbf")} == {"niedersachsen.osm.pbf", "drenthe.osm.pbf"}
    covered = gpd.read_file(user.folder / "data/osm/coverage.gpkg").geometry[0]
    assert covered.contains(Point(7.1, 52.65))  # abroad
    assert not covered.contains(Point(7.13, 52.54))  # near, but in no extract
    assert not covered.contains(Point(8, 52.65))  # in an extract, but far
    assert not server.calls_to("/vg250.zip")


@pytest.mark.parametrize("counts", [True, False])
def test_protected_areas_are_paged_whatever_the_servers_own_limit(server, user, counts):
    server.routes["/wfs"], server.first["/wfs"] = wfs(PROTECTED, most=2, counts=counts), [web_page(403)]
    user.fetch("protected")
    reserves = gpd.read_file(user.folder / "data/protected/nature_reserve.gpkg")
    assert list(reserves["name"]) == ["Moor 0", "Moor 1", "Moor 2"]
    assert reserves.geometry[0].bounds == pytest.approx(PROTECTED["Naturschutzgebiete"][0].bounds)
    assert len(gpd.read_file(user.folder / "data/protected/natura2000.gpkg")) == 2
    assert gpd.read_file(user.folder / "data/protected/coverage.gpkg").total_bounds[0] == pytest.approx(7.15, abs=1e-3)
    assert "GeoNutzV" in (user.folder / "sources.md").read_text(encoding="utf-8")
    assert not server.calls_to("/schema")


def test_a_kind_with_an_empty_part_is_left_unchecked(server, user):
    server.routes["/wfs"] = wfs(PROTECTED | {"Vogelschutzgebiete": []})
    user.fetch("protected")
    study = (user.folder / "study.toml").read_text(encoding="utf-8")
    assert "natura2000 will not be checked" in user.heard
    assert "natura2000" not in study
    assert "national_park" in study  # none is near, but one lies further out


@pytest.mark.parametrize(
    "spoil",
    [lambda page: page[:-30], lambda page: b'<!DOCTYPE a [<!ENTITY e "Heath">]>' + page.replace(b"Moor", b"&e;")],
    ids=["cut short", "with an entity"],
)
def test_a_spoilt_page_is_asked_for_again(server, user, spoil):
    server.first["/wfs"] = [None, lambda call: Reply(spoil(wfs(PROTECTED)(call).body))]
    user.fetch("protected")
    assert user.waited == [2]
    assert gpd.read_file(user.folder / "data/protected/nature_reserve.gpkg")["name"][0] == "Moor 0"
