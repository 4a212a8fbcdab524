import errno
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from geowind import OutputError, dismantle, load_study
from geowind.study import results as results_module
from tests.builders import example
from tests.report.conftest import HOSTILE, click_on


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_tables_agree_with_each_other(demo):
    folder = demo / "results"
    text = pd.read_csv(folder / "turbines.csv")
    for other in (
        gpd.read_file(folder / "results.gpkg", layer="turbines"),
        pd.read_excel(folder / "results.xlsx", "turbines").astype({"funding_end": str}),
    ):
        for column in ("id", "strategy", "value_eur", "funding_end", "allowed_in_place"):
            assert other[column].tolist() == text[column].tolist()
    assert len(gpd.read_file(folder / "results.gpkg", layer="new_turbines")) == len(
        pd.read_csv(folder / "new_turbines.csv")
    )
    assert "made-up" in gpd.read_file(folder / "results.gpkg", layer="notes")["text"][0]


def test_names_stay_text_in_the_workbook(hostile):
    cells = [cell for sheet in openpyxl.load_workbook(hostile / "results.xlsx") for row in sheet.rows for cell in row]
    assert HOSTILE in [cell.value for cell in cells]
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_the_workbook_has_a_summary_units_and_frozen_headers(demo):
    book, turbines = openpyxl.load_workbook(demo / "results/results.xlsx"), pd.read_csv(demo / "results/turbines.csv")
    assert ("All", len(turbines), pytest.approx(turbines["rated_kw"].sum() / 1000)) in [
        row[:3] for row in book["summary"].values
    ]
    formats = {header.value: cell.number_format for header, cell in zip(*book["turbines"][1:2], strict=True)}
    assert [formats[name] for name in ("value_eur", "wind_speed_ms", "wake_loss")] == [
        '#,##0 "€"',
        '0.00 "m/s"',
        "0.0%",
    ]
    assert {sheet.freeze_panes for sheet in book if sheet.title != "summary"} == {"B2"}
    released = {"summary", "turbines", "new_turbines", "farms", "totals_by_year", "totals_by_area", "blocking"}
    assert released | {"left_out", "sensitivity", "figures", "rules"} < set(book.sheetnames)
    assert [cell.value for cell in book.worksheets[0][1][:3]] == ["Turbine", "Farm", "Municipality"]
    assert not [cell for sheet in book for row in sheet.values for cell in row if cell in ("inf", "-inf")]


def test_a_full_disk_leaves_earlier_results_whole(study, hostile, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(hostile)
    monkeypatch.setattr(results_module, "write_json", fail)
    with pytest.raises(OutputError, match="No space left"):
        load_study(study, {"year": 2030}).run().write(hostile)
    assert contents(hostile) == before


def test_a_file_that_is_open_elsewhere_leaves_earlier_results_whole(study, hostile, monkeypatch):
    def move(source, target, real=Path.replace):
        if source == hostile / "results.xlsx":
            raise PermissionError(errno.EACCES, "in use by another process")
        return real(source, target)

    before = contents(hostile)
    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(OutputError, match="Close its files"):
        load_study(study, {"year": 2030}).run().write(hostile)
    assert contents(hostile) == before


def test_the_report_shows_its_charts_and_keeps_names_as_text(hostile, visit):
    page = visit(hostile / "report.html", "section")
    assert HOSTILE in page.inner_text("h1")
    assert page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 3


def test_the_map_of_incentives_switches_its_views(demo, tmp_path, visit):
    outcome = load_study(demo / "study.toml", {"risk.draws": 20}).incentives()
    outcome.write(tmp_path)
    page, sites = visit(tmp_path / "map.html"), outcome.tables["sites"]
    page.get_by_label("Adjustment factor").check()
    assert page.inner_text("#scale").split() == [f"{end:.2f}" for end in sites["adjustment_factor"].agg(["min", "max"])]
    assert "Wind correlation" in click_on(page, *sites.iloc[0][["lon", "lat"]]).inner_text()


def test_the_map_of_flows_shows_a_place_by_its_name_and_hides_a_component(tmp_path, visit):
    outcome = dismantle(example("osnabrueck"), {"disposal_sites.1.id": HOSTILE, "name": HOSTILE})
    outcome.write(tmp_path)
    page, site = visit(tmp_path / "map.html"), outcome.tables["places"].set_index("id").loc[HOSTILE]
    drawn = "[...document.querySelectorAll('canvas')].map((canvas) => canvas.toDataURL()).join()"
    before = page.evaluate(drawn)
    page.get_by_label("rotor").uncheck()
    page.wait_for_function(f"(before) => {drawn} !== before", arg=before)
    card = click_on(page, site["lon"], site["lat"]).inner_text()
    assert HOSTILE in card
    assert f"{site['disposed_t']:,.0f} t" in card
