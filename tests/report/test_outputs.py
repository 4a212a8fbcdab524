import errno
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from geowind import OutputError, load_study
from geowind.study import results as results_module
from tests.builders import FLEET

HOSTILE = "=1+1 </script><img src=x onerror=alert(1)> {{ 7*7 }} `${x}` 'q' \\"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def hostile(study, tmp_path):
    (study.parent / "fleet.csv").write_text(FLEET.replace("free", HOSTILE))
    load_study(study, {"name": HOSTILE, "repowering.turbines.1.name": HOSTILE}).run().write(tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture
def visit(browser):
    """Open a map with the network blocked; any request or error fails the test."""
    page, complaints = browser.new_page(), []
    page.route("http*://**", lambda route: (complaints.append(route.request.url), route.abort()))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("dialog", lambda dialog: (complaints.append("dialog"), dialog.dismiss()))

    def visitor(path, ready="body[data-ready]"):
        page.goto(path.as_uri())
        page.wait_for_selector(ready)
        return page

    yield visitor
    page.close()
    assert not complaints


def click_on(page, lon, lat):
    script = """([lon, lat]) => {
        const map = window[document.querySelector(".folium-map").id];
        const point = map.latLngToContainerPoint([lat, lon]), box = map.getContainer().getBoundingClientRect();
        return [point.x + box.x, point.y + box.y];
    }"""
    page.mouse.click(*page.evaluate(script, [lon, lat]))
    return page.locator(".turbine")


def test_the_tables_agree_with_each_other(demo):
    folder = demo / "results"
    text = pd.read_csv(folder / "turbines.csv")
    for other in (
        gpd.read_file(folder / "results.gpkg", layer="turbines"),
        pd.read_excel(folder / "results.xlsx", "turbines"),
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


def test_names_stay_text_on_the_map(hostile, visit):
    page = visit(hostile / "map.html")
    assert page.inner_text("h1") == HOSTILE
    popup = click_on(page, 8.13, 53.1)
    assert popup.locator("h2").inner_text() == HOSTILE
    assert HOSTILE in popup.locator(".reason").inner_text()


def test_a_popup_names_the_blocking_rule(hostile, visit):
    assert "Settlements: blocks this spot" in click_on(visit(hostile / "map.html"), 8.1, 53.1).inner_text()


def test_the_demo_map_counts_and_draws(demo, visit):
    page = visit(demo / "results/map.html")
    for strategy, count in pd.read_csv(demo / "results/turbines.csv")["strategy"].value_counts().items():
        assert page.locator(f'[data-strategy="{strategy}"] td').nth(1).inner_text() == str(count)
    assert "old_opex_eur_kw" in page.text_content("#assumptions")
    drawn = 'document.querySelector(".leaflet-areas-pane canvas").toDataURL()'
    page.wait_for_timeout(200)
    with_zone = page.evaluate(drawn)
    page.uncheck('[data-zone="residential"]')
    page.wait_for_function(f"before => {drawn} !== before", arg=with_zone)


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
    assert page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True, True]


def test_the_map_of_incentives_switches_its_views(demo, tmp_path, visit):
    outcome = load_study(demo / "study.toml", {"risk.draws": 20}).incentives()
    outcome.write(tmp_path)
    page, sites = visit(tmp_path / "map.html"), outcome.tables["sites"]
    page.get_by_label("Adjustment factor").check()
    assert page.inner_text("#scale").split() == [f"{end:.2f}" for end in sites["adjustment_factor"].agg(["min", "max"])]
    assert "Wind correlation" in click_on(page, *sites.iloc[0][["lon", "lat"]]).inner_text()
