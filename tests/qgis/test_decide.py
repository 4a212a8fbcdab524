import json
import shutil
import tomllib

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

from geowind import load_study
from geowind.report.wording import STRATEGY_LABELS
from tests.builders import at, box, era5, write_raster, write_shapes
from tests.phrases import translations

QUICK = {"DRAWS": 20, "SLIDER": False}
# Writes a layer that the plugin does not know, and lacks most that it does.
STAND_IN = """#!/bin/sh
for out; do :; done
cp "$0.gpkg" "$out/results.gpkg"
"""


@pytest.fixture
def entered(qgis, tmp_path):
    """Two old turbines 3 km apart, and an atlas of 7.5 m/s."""
    sizes = {"Anlage": ["West", "Ost"], "P": 2.0, "Turm": 80, "rotor": 80, "ibn": "2003-06-25"}
    turbines = write_shapes(tmp_path / "wea.shp", [at(0, 0), at(3000, 0)], "EPSG:31467", **sizes)
    return QUICK | {
        "TURBINES": qgis("add", name="WEA", source=turbines),
        "ID_FIELD": "Anlage",
        "POWER_FIELD": "P",
        "HUB_FIELD": "Turm",
        "ATLAS": qgis("add_raster", name="Atlas", source=write_raster(tmp_path / "atlas.tif", 7.5)),
        "ATLAS_HEIGHT": 80,
        "OUTPUT": tmp_path / "out",
    }


@pytest.fixture
def stand_in(qgis, tmp_path):
    (program := tmp_path / "stand-in").write_text(STAND_IN)
    program.chmod(0o755)
    for name, shape in {"farms": box(0, 0, 9, 9), "later_points": at(0, 0), "turbines": at(0, 0)}.items():
        gpd.GeoDataFrame(geometry=[shape], crs=4326).to_file(program.with_suffix(".gpkg"), layer=name)
    qgis("reset", program=program)


def test_a_german_planner_gets_the_decision_and_a_study_that_can_be_moved(qgis, entered, tmp_path):
    qgis("speak", language="de_DE")
    areas = [box(2700, -300, 3300, 300), box(1400, -900, 1700, -600), box(0, -1500, 300, -1200)]
    plan = write_shapes(tmp_path / "plan.gpkg", areas, name="VRG", Titel=["Ostfeld", "Süd & Moor", "gestrichen"])
    entered |= {
        "REGION": qgis("add", name="Kreis", source="Polygon?crs=EPSG:4326", shapes=[box(-2e3, -2e3, 5e3, 2e3).wkt]),
        "WIND_AREAS": qgis("add", name="Entwurf", source=plan, where="Titel <> 'gestrichen'"),
        "WIND_AREA_FIELD": "Titel",
        "SETTLEMENTS": qgis("add", name="Dorf", source="Polygon?crs=EPSG:4326", shapes=[box(-50, 700, 50, 800).wkt]),
        "HOMES": qgis("add", name="Höfe", source="Point?crs=EPSG:4326", shapes=[at(3000, 1100).wkt]),
        "LAYER_1": qgis("add", name="Wald", source="Polygon?crs=EPSG:4326", shapes=[box(900, 0, 1200, 300).wkt]),
        "KIND_1": "Wald",
        "DISTANCE_1": "100",
        "YEAR": 2028,
        "SETTLEMENT_DISTANCE": "1000",
        "AWARD": 80,
        "PRICES": "hoch",
    }
    done = qgis("run", algorithm="decide", parameters=entered)
    assert done["ok"], done["error"]
    out = tmp_path / "out"
    turbines = pd.read_csv(out / "turbines.csv", index_col="id", keep_default_na=False)
    assert turbines["blocked_by"].to_dict() == {"West": "residential", "Ost": ""}
    assert turbines["wind_speed_ms"].tolist() == pytest.approx([7.5, 7.5], abs=0.01)
    assert turbines.loc["Ost", "distance_dwelling_m"] == pytest.approx(1100, abs=1)
    assert turbines.loc["West", "distance_forest_m"] == pytest.approx(900, abs=1)
    assert pd.read_csv(out / "wind_areas.csv")["name"].tolist() == ["Ostfeld", "Süd & Moor"]
    settings = json.loads((out / "summary.json").read_text(encoding="utf-8"))["settings"]
    assert (settings["name"], settings["year"], settings["language"]) == ("Kreis", 2028, "de")
    assert (settings["economics"]["award_eur_mwh"], settings["economics"]["market_price_scenario"]) == (80, "high")
    assert all(warning.startswith(("Warnung: ", "Hinweis: ")) for warning in done["warnings"])
    assert "Warnung: „Entwurf“ hat einen Filter oder eine Auswahl. Verwendete Objekte: 2." in done["warnings"]

    layers, german = done["layers"], translations("de")
    assert len(layers) == len(set(pyogrio.list_layers(out / "results.gpkg")[:, 0]) - {"layer_styles"})
    assert layers["Anlagen"]["drawn"] == [german[STRATEGY_LABELS[strategy]] for strategy in turbines["strategy"]]
    assert len(layers["Windenergiegebiete"]["drawn"]) == 2
    for title in ("Neuanlagen", "Weitere Anlagen in den Gebieten", "Nächtlicher Schall an Wohnhäusern"):
        assert layers[title]["drawn"]
        assert None not in layers[title]["drawn"]

    assert done["outputs"]["OUTPUT_STUDY"] == str(out / "study/study.toml")
    qgis("reset")
    for original in [*tmp_path.glob("*.*")]:
        original.unlink()
    moved = load_study(shutil.move(out / "study", tmp_path / "elsewhere"))
    assert moved.energy()["gross_mwh"].tolist() == pytest.approx(turbines["gross_mwh"].tolist(), rel=1e-3)


def test_whatever_was_written_is_loaded_and_no_study_is_overwritten(qgis, stand_in, entered, tmp_path):
    (own := tmp_path / "out/study/study.toml").parent.mkdir(parents=True)
    own.write_text("mine")
    era5(hours=24).to_netcdf(tmp_path / "era5.nc")
    entered |= {"WIND": tmp_path / "era5.nc", "ATLAS_HEIGHT": 100, "ATLAS_IS_GWA4": True, "TITLE": 'Plan "B" \\ Süd'}
    entered |= {"MUNICIPALITIES": write_shapes(tmp_path / "gem.gpkg", [box(0, 0, 9, 9)], Ort=["Lorup"])}
    done = qgis("run", algorithm="decide", parameters=entered | {"MUNICIPALITY_FIELD": "Ort", "MAX_TIP_HEIGHT": 200})
    assert list(done["layers"]) == ["Turbines", "Later points", "Farms"], done["error"]
    assert "OUTPUT_RECEPTORS" not in done["outputs"]
    assert own.read_text() == "mine"
    home = tmp_path / "out/study-2"
    study = tomllib.loads((home / "study.toml").read_text(encoding="utf-8"))
    assert study["wind"] == {"path": "wind/era5.nc", "atlas": {"100": "atlas/atlas.tif"}, "atlas_product": "gwa4"}
    assert (home / "wind/era5.nc").read_bytes() == (tmp_path / "era5.nc").read_bytes()
    assert gpd.read_file(home / study["boundaries"]["path"])[study["boundaries"]["name"]].tolist() == ["Lorup"]
    assert (study["name"], study["language"]) == ('Plan "B" \\ Süd', "en")
    assert study["economics"] == {"market_price_eur_mwh": "central"}
    assert study["repowering"] == {"max_tip_height_m": 200}


def test_a_temporary_study_is_warned_of(qgis, stand_in, entered):
    done = qgis("run", algorithm="decide", parameters=entered | {"OUTPUT": "TEMPORARY_OUTPUT"})
    assert "goes when QGIS closes" in done["warnings"][-1]


def test_a_study_that_fails_is_not_kept(qgis, entered, tmp_path):
    entered |= {"SETTLEMENTS": entered["TURBINES"], "SETTLEMENT_DISTANCE": "1.000"}
    error = qgis("run", algorithm="decide", parameters=entered)["error"]
    assert "Write thousands without a dot" in error
    assert "study.toml" not in error
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize(
    ("changed", "refusal"),
    [
        ({"TURBINES": None}, "Pick the turbines"),
        ({"ATLAS": None, "ATLAS_HEIGHT": None}, "Pick hourly wind"),
        ({"ATLAS_HEIGHT": None}, "both the wind atlas and its height"),
        ({"ATLAS_IS_GWA4": True}, "Pick its raster for 100 m"),
        ({"ATLAS": "shifted"}, "lacks the layer's coordinate system"),
        ({"WIND": "gone.nc"}, "gone.nc does not exist"),
        ({"SETTLEMENT_DISTANCE": "1000"}, "there is no such layer"),
        ({"HOME_DISTANCE": "600", "LAYER_1": "WEA", "KIND_1": "dwelling", "DISTANCE_1": "500"}, "Give both the same"),
        ({"PRICES": "middling"}, "not among the choices"),
        ({"DISTRICT": "nowhere"}, "holds no study as it was fetched"),
    ],
)
def test_entries_that_would_mislead_are_refused(qgis, entered, tmp_path, changed, refusal):
    qgis("add_raster", name="shifted", source=tmp_path / "atlas.tif", crs="EPSG:4314")
    error = qgis("run", algorithm="decide", parameters=entered | changed)["error"]
    assert refusal in error
    assert "Traceback" not in error
    assert not (tmp_path / "out").exists()


def test_the_dialog_speaks_the_language_of_qgis_and_takes_choices_in_any(qgis):
    english = qgis("form", algorithm="decide", parameters={"PRICES": "niedrig", "KIND_1": "forest"})
    qgis("speak", language="de_AT")
    german = qgis("form", algorithm="decide", parameters={"PRICES": "low", "KIND_1": "Forest", "PRESET": "bavaria"})
    assert english["accepts"]
    assert german["accepts"]
    assert german["title"] == "Aus den Layern des Projekts entscheiden"
    assert german["options"]["PRICES"] == ["niedrig", "mittel", "hoch"]
    assert (english["defaults"]["LANGUAGE"], german["defaults"]["LANGUAGE"]) == ("English", "Deutsch")
    alike = {name for name, label in german["labels"].items() if label == english["labels"][name]}
    assert alike == {f"LAYER_{slot}" for slot in range(1, 13)}  # "Layer" is QGIS's German too
    for options in german["options"].values():
        assert len(set(options)) == len(options)
    assert not qgis("form", algorithm="decide", parameters={"AWARD": 7.35})["accepts"]  # cents for euros
    qgis("speak", language="fr_FR")
    assert qgis("form", algorithm="decide")["labels"] == english["labels"]
