import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geowind import compare, load_study
from geowind.language import ENGLISH
from geowind.study.changed_settings import changed_settings

FIRST_FORMAT = Path(__file__).parents[1] / "stored" / "format-1"
QUICK = {"risk.draws": 20}


def stored(files, **stated):
    return {"settings": stated, "input_hashes": {"study.toml": repr(stated), **files}, "versions": {"geowind": "1"}}


def differences(first, second):
    return changed_settings({"a": first, "b": second}, ENGLISH).to_numpy().tolist()


def wind(folder, pattern="", last="9"):
    files = {f"{folder}/{year}.nc": f"sum of {year}" for year in range(1990, 2024)} | {f"{folder}/2024.nc": last}
    return stored(files, wind={"path": [folder + pattern]})


def test_a_study_that_was_moved_away_from_its_data_differs_in_nothing(study):
    home = study.parent
    moved = home / "elsewhere" / "copy.toml"
    moved.parent.mkdir()
    moved.write_text(study.read_text().replace('path = "', 'path = "../'))
    results = load_study(study, QUICK).run()
    results.write(home / "here")
    load_study(moved, QUICK).run().write(home / "there")
    tables = compare(home / "here", home / "there").tables
    assert tables["changed_settings"].empty

    totals = tables["totals"].set_index("figure")["here"]
    staying = results.turbines[results.turbines["dismantling_year"].isna()]
    new = results.new_turbines
    assert len(new)
    assert totals["Turbines at the horizon"] == len(staying) + len(new)
    assert totals["MW at the horizon"] == pytest.approx((staying["rated_kw"].sum() + new["rated_kw"].sum()) / 1000)
    assert totals["New MW that can be built"] == pytest.approx(results.turbines["buildable_mw"].sum())


def test_a_folder_of_wind_is_one_input():
    assert differences(wind("era5"), wind("../data/wind", "/*.nc")) == []
    assert [row[0] for row in differences(wind("era5"), wind("era5", last="8"))] == ["file era5"]


def test_a_file_that_moved_and_changed_is_told_once_by_its_name():
    first = stored({"fleet.csv": "11111111"}, fleet={"path": "fleet.csv"})
    second = stored({"../fleet.csv": "22222222"}, fleet={"path": "../fleet.csv"})
    assert differences(first, second) == [
        ["fleet.path", "fleet.csv", "../fleet.csv"],
        ["file fleet.csv", "11111111", "22222222"],
    ]


def test_two_files_that_swap_their_parts_are_a_change():
    files = {"a.shp": "1", "b.shp": "2"}
    first, second = (
        stored(files, region={"path": one}, boundaries={"path": other}) for one, other in (files, reversed(files))
    )
    assert [row[0] for row in differences(first, second)] == ["region.path", "boundaries.path"]


def test_a_layer_put_in_front_does_not_change_those_behind_it():
    layers = [{"kind": kind} for kind in ("forest", "road", "water")]
    assert differences(stored({}, layers=layers[1:]), stored({}, layers=layers)) == [["layers.1.kind", "", "forest"]]


@settings(derandomize=True, max_examples=30)
@given(st.integers(2027, 2066))
def test_a_price_path_is_one_setting_and_shows_where_it_differs(changed_year):
    level = [[year, 70.0] for year in range(2027, 2067)]
    dented = [[year, 55.0 if year == changed_year else price] for year, price in level]
    ((key, first, second),) = differences(stored({}, path=level), stored({}, path=dented))
    assert key == "path"
    assert f"[{changed_year}, 70]" in first
    assert f"[{changed_year}, 55]" in second


def test_what_the_first_release_did_not_store_is_left_blank(tmp_path):
    old, new = (shutil.copytree(FIRST_FORMAT, tmp_path / name) for name in ("old", "new"))
    summary = json.loads((new / "summary.json").read_text(encoding="utf-8"))
    summary["totals"]["buildable"] = {"rated_mw": 18.0}
    (new / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    compare(old, new).write(tmp_path / "out")
    totals = pd.read_csv(tmp_path / "out/totals.csv", index_col="figure")
    assert totals.loc["New MW that can be built"].fillna(-1).tolist() == [-1, 18]
    assert "MW at the horizon" not in totals.index
    assert "<td>\N{EN DASH}</td><td>18</td>" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
