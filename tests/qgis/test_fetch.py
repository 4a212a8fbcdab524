"""Every service is a local stand-in from tests/fetch."""

import pandas as pd
import pytest
import shapely

from geowind.fetch.addresses import DEFAULTS
from tests.builders import write_shapes
from tests.fetch.server import Server, web_page
from tests.fetch.services import install


@pytest.fixture
def server(qgis):
    with Server() as server:
        paths = install(server)
        addresses = {f"GEOWIND_URL_{name.upper()}": server.url + paths[name] for name in DEFAULTS}
        qgis("reset", variables=addresses | {"NO_PROXY": "*", "no_proxy": "*"})
        yield server


def test_a_district_is_fetched_and_decided_with_the_planners_own_layers(qgis, server, tmp_path):
    folder = tmp_path / "Kreis Emsland & Süd"
    fetched = qgis("run", algorithm="fetch", parameters={"DISTRICT": "Emsland", "YEARS": "2019", "OUTPUT": folder})
    assert fetched["ok"], fetched["error"]
    assert fetched["outputs"]["OUTPUT_STUDY"] == str(folder / "study.toml")
    assert list(fetched["layers"]) == ["Fetched region"]
    assert fetched["stages"][:6] == ["boundary", "turbines", "atlas", "protected", "osm", "wind"]
    assert "non-commercial" in fetched["log"]

    server.calls.clear()
    area = write_shapes(tmp_path / "plan.gpkg", [shapely.box(7.40, 52.80, 7.405, 52.803)], name=["Nord"])
    entered = {"DISTRICT": folder, "WIND_AREAS": area, "SETTLEMENT_DISTANCE": "200", "OUTPUT": tmp_path / "out"}
    entered |= {"REGION": write_shapes(tmp_path / "Teilplan.gpkg", [shapely.box(7.19, 52.59, 7.41, 52.81)])}
    done = qgis("run", algorithm="decide", parameters=entered | {"DRAWS": 20, "SLIDER": False})
    assert done["ok"], done["error"]
    assert not server.calls
    turbines = pd.read_csv(tmp_path / "out/turbines.csv", index_col="id", keep_default_na=False)
    assert turbines.loc["SEE1", "distance_residential_m"] == pytest.approx(0.002 * 111_280, rel=0.01)
    assert "residential" not in turbines.loc["SEE1", "blocked_by"]  # twice the tip height would block it
    assert "nature_reserve" in turbines.loc["SEE2", "blocked_by"]
    assert set(turbines["yield_basis"]) == {"corrected_atlas"}
    assert pd.read_csv(tmp_path / "out/wind_areas.csv")["name"].tolist() == ["Nord"]


def test_a_failing_service_is_named_for_a_region_of_the_project(qgis, server, tmp_path):
    server.routes["/index-v1.json"] = web_page(404)
    shape = shapely.box(7.2, 52.6, 7.3, 52.7).wkt
    region = qgis("add", name="Nord/Süd", source="Polygon?crs=EPSG:4326", shapes=[shape])
    done = qgis("run", algorithm="fetch", parameters={"REGION": region, "DRY_RUN": True, "OUTPUT": tmp_path})
    assert done["error"].startswith("Not everything could be fetched.\n  osm: ")
    assert "turbines: " in done["log"]
    assert [path.name for path in tmp_path.glob("data/[!.]*")] == ["boundary"]


def test_one_region_must_be_given(qgis, server, tmp_path):
    assert "Either name a district" in qgis("run", algorithm="fetch", parameters={"OUTPUT": tmp_path})["error"]
    assert not server.calls
