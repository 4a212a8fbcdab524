import pandas as pd

from geowind.report import colours
from geowind.report.wording import STRATEGY_LABELS
from tests.builders import era5


def test_a_study_runs_and_loads_styled(qgis, study):
    out = study.parent / "Ergebnis & 'Süd'"
    done = qgis("run", algorithm="run", parameters={"STUDY": study, "SET": "year=2028\n\nrisk.draws=20", "OUTPUT": out})
    assert done["ok"], done["error"]
    assert '"year": 2028' in (out / "summary.json").read_text(encoding="utf-8")
    assert done["outputs"]["OUTPUT_MAP"] == str(out / "map.html")
    assert any("Not checked" in warning and "motorway" in warning for warning in done["warnings"])
    assert "Repowering" in done["stages"]
    assert done["progress"] == sorted(done["progress"])
    assert len(set(done["progress"])) > 3

    layers = done["layers"]
    assert list(layers) == ["Turbines", "New turbines", "Farms", "Open land (upper bound)", "Exclusion zones", "Notes"]
    assert layers["Turbines"]["drawn"] == pd.read_csv(out / "turbines.csv")["strategy"].map(STRATEGY_LABELS).tolist()
    assert layers["Turbines"]["legend"]["Shut down"] == colours.STRATEGY_COLOURS["shut_down"]
    assert set(layers["New turbines"]["drawn"]) == {"New turbine"}
    assert layers["Exclusion zones"]["legend"] == {"Settlements": colours.kind_colour("residential")}
    assert layers["Open land (upper bound)"]["legend"] == {"": colours.LAND_COLOUR}

    # Without the plugin, the file opens just the same.
    names = ("turbines", "new_turbines", "farms", "available_land", "exclusion_zones")
    assert [qgis("look", source=f"{out / 'results.gpkg'}|layername={name}") for name in names] == [*layers.values()][:5]

    again = qgis("run", algorithm="run", parameters={"STUDY": study, "OUTPUT": out})
    assert "are open in this project" in again["error"]


def test_incentives_load_graduated(qgis, study):
    wind = era5(mean_ms=8)
    (wind * (1 + wind["longitude"] - 8.125)).to_netcdf(study.parent / "wind.nc")
    changes = "rules.distances.residential=100\nrisk.draws=20\nincentives.auctions=10"
    out = study.parent / "out"
    done = qgis("run", algorithm="incentives", parameters={"STUDY": study, "SET": changes, "OUTPUT": out})
    assert done["ok"], done["error"]
    looks, factors = done["layers"]["Adjustment factor"], pd.read_csv(out / "sites.csv")["adjustment_factor"]
    assert looks["renderer"] == "graduatedSymbol"
    assert len(set(looks["drawn"])) == 3
    for factor, label in zip(factors, looks["drawn"], strict=True):
        low, _, high = label.split()
        assert float(low) <= factor <= float(high)
