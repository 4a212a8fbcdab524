import geopandas as gpd
import pandas as pd
import pytest

from tests.builders import at, box, write_shapes

ALLOWED, UNCHECKED, BLOCKED = "Allowed", "Allowed, but some rules are not checked", "Blocked"


@pytest.fixture
def turbines(tmp_path):
    """Four in a row, 2 km apart, in Gauss-Krüger coordinates."""
    spots = [at(east_m, 0) for east_m in (0, 2000, 4000, 6000)]
    return write_shapes(tmp_path / "wea.shp", spots, "EPSG:31467", Name=list("abcd"), P=2.0, fid=7, ibn="2003-06-25")


def utm(shape):
    return gpd.GeoSeries([shape], crs=4326).to_crs(25832)[0]


def test_layers_of_the_project_are_checked_as_they_are_shown(qgis, turbines, tmp_path):
    homes = write_shapes(tmp_path / "homes.gpkg", [at(0, 300), at(2000, 100)], "EPSG:3035", use=["home", "barn"])
    x, y = utm(at(4000, 500)).coords[0]
    pond = f"CurvePolygon(CircularString({x} {y - 100}, {x + 100} {y}, {x} {y + 100}, {x - 100} {y}, {x} {y - 100}))"
    x, y = utm(at(2000, -900)).coords[0]
    knotted = f"CurvePolygon(({x} {y}, {x + 50} {y - 50}, {x + 50} {y}, {x} {y - 50}, {x} {y}))"
    (own := tmp_path / "own.toml").write_text('[rules]\nresidential = "2 * tip_height"')
    parameters = {
        "TURBINES": qgis("add", name="WEA", source=turbines),
        "ID_FIELD": "Name",
        "POWER_FIELD": "P",
        "RULE_FILE": own,
        "HUB_HEIGHT": 120,
        "ROTOR_DIAMETER": 150,
        "REGION": qgis("add", name="Kreis", source="Polygon?crs=EPSG:4326", shapes=[box(-999, -2000, 6100, 2000).wkt]),
        "LAYER_1": qgis("add", name="Häuser", source=homes, where="use = 'home'"),
        "KIND_1": "residential",
        "LAYER_7": qgis("add", name='Teiche "Süd" <\\&>', source="CurvePolygon?crs=EPSG:25832", shapes=[pond, knotted]),
        "DISTANCE_7": "max(450, rotor_radius)",
        "OUTPUT": tmp_path / "out",
    }
    done = qgis("run", algorithm="rules", parameters=parameters)
    assert done["ok"], done["error"]
    sites = pd.read_csv(tmp_path / "out/sites.csv", index_col="id", keep_default_na=False)
    assert sites.loc["a", "distance_residential_m"] == pytest.approx(300, abs=1)
    assert sites.loc[["b", "c"], "distance_teiche_süd_m"].tolist() == pytest.approx([900, 400], abs=1)
    assert sites["blocked_by"].tolist() == ["residential", "", "teiche_süd", ""]
    assert (sites["rated_kw"] == 2000).all()
    assert (sites["commissioned"] == "2003-06-25").all()
    assert done["layers"]["Turbine spots"]["drawn"] == [BLOCKED, ALLOWED, BLOCKED, UNCHECKED]
    assert done["layers"]["Exclusion zones"]["drawn"] == ["Settlements", "Teiche süd"]
    assert pd.read_csv(tmp_path / "out/blocking.csv")["distance_m"][0] == 2 * (120 + 75)
    assert [warning for warning in done["warnings"] if "has a filter" in warning] == [
        'Warning: "Häuser" has a filter or a selection. Features used: 1.'
    ]


def test_geowinds_errors_name_the_layer_and_the_dialogs_field(qgis, turbines, tmp_path):
    layer = qgis("add", name="WEA", source=turbines, select=[0, 1])
    parameters = {"TURBINES": layer, "LAYER_1": layer, "DISTANCE_1": "5", "OUTPUT": tmp_path / "out"}
    done = qgis("run", algorithm="rules", parameters=parameters, selected=["TURBINES"])
    assert done["error"].startswith('The layer "WEA"')
    assert "Pick the field with the rated power" in done["error"]
    assert "Traceback" not in done["error"]
    assert not done["layers"]
    assert done["warnings"] == ['Warning: "WEA" has a filter or a selection. Features used: 2.']


@pytest.mark.parametrize(
    ("entered", "refusal"),
    [
        ({"KIND_1": "other"}, "Choose its kind, or give it a distance"),
        ({"LAYER_1": None}, "at least one layer"),
        ({"DISTANCE_2": "500"}, "but no layer"),
        ({"LAYER_2": "WEA", "KIND_2": "road", "DISTANCE_2": "500"}, "differ in their distance"),
        ({"HUB_HEIGHT": 120}, "both the hub height and the rotor diameter"),
        ({"PRESET": "bavaria", "RULE_FILE": "own.toml"}, "not both"),
        ({"LAYER_1": "adrift"}, '"adrift" has no coordinate system'),
    ],
)
def test_entries_that_would_be_ignored_are_refused(qgis, turbines, tmp_path, entered, refusal):
    qgis("add", name="WEA", source=turbines)
    write_shapes(adrift := tmp_path / "adrift.shp", [at(0, 0)]).with_suffix(".prj").unlink()
    qgis("add", name="adrift", source=adrift)
    parameters = {"TURBINES": "WEA", "LAYER_1": "WEA", "KIND_1": "road", "OUTPUT": tmp_path / "out"} | entered
    error = qgis("run", algorithm="rules", parameters=parameters)["error"]
    assert refusal in error
    assert "Traceback" not in error


def test_without_a_region_a_layer_checks_only_what_it_spans(qgis, turbines, tmp_path):
    homes = write_shapes(tmp_path / "homes.gpkg", [at(-1500, -1500), at(0, 700), at(3500, 1500)])
    entered = {"TURBINES": turbines, "POWER_FIELD": "P", "PRESET": "lower-saxony-2019", "OUTPUT": "TEMPORARY_OUTPUT"}
    entered |= {"LAYER_1": homes, "KIND_1": "residential", "DISTANCE_1": 800}
    done = qgis("run", algorithm="rules", parameters=entered)
    assert done["ok"], done["error"]
    sites = pd.read_csv(f"{done['outputs']['OUTPUT']}/sites.csv", keep_default_na=False)
    assert sites["allowed_in_place"].tolist() == [False, True, True, True]
    assert sites["unchecked"].str.contains("residential").tolist() == [False, False, True, True]
    assert any("residential for 2 turbines" in warning for warning in done["warnings"])
