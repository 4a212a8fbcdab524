"""The sheets for printing, held against the result files in Chromium."""

import re
from datetime import date
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest

from geowind import load_study
from geowind.fetch.folder import Folder
from geowind.fetch.plan import Credit
from geowind.inputs.credits import credits_of
from geowind.language import ENGLISH
from geowind.report.wording import STRATEGY_LABELS
from tests.builders import GEOD, at, box, write_farm, write_shapes
from tests.report.conftest import HOSTILE, click_on
from tests.report.test_map import found

A4_POINTS = (595, 842)
LAYER = '\n[[layers]]\nkind = "wind_area"\npath = "areas.gpkg"\n'


def opened(page, address):
    page.evaluate("(hash) => new Promise((done) => { onhashchange = done; location.hash = hash; })", f"sheet={address}")
    page.wait_for_selector(".handout-open.handout-ready")
    return page.locator(".handout")


def printed(page):
    """The width and the height of each page."""
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    return [(round(float(width)), round(float(height))) for width, height in boxes]


def megawatts(sheet):
    return [
        float(text.removesuffix(" MW")) for text in sheet.locator(".answers strong").all_inner_texts() if "MW" in text
    ]


def split_on(part):
    return [line.split("\t") for line in part.locator(".strategies tbody tr").all_inner_texts()]


def split_of(turbines):
    groups = ((label, turbines[turbines["strategy"] == name]) for name, label in STRATEGY_LABELS.items())
    return [[label, str(len(own)), f"{own['rated_kw'].sum() / 1000:.1f}"] for label, own in groups if len(own)]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """Two towns, a farm in a wind area, a lone turbine, and an empty wind area; with the slider and a fetched layer."""
    folder = tmp_path_factory.mktemp("planned")
    spots = [(0, 0), (500, 0), (1000, 0), (5000, 0)]
    study = write_farm(folder, spots, homes=[(-200, 1100), (1000, -300)], years=[2003, 2003, 2020, 2003])
    write_shapes(
        folder / "towns.gpkg", [box(-3000, -4000, 700, 3000), box(700, -4000, 7000, 3000)], GEN=["West", "East"]
    )
    write_shapes(folder / "region.gpkg", [box(-3000, -4000, 5200, 3000)])
    fetched = Folder(folder)
    scratch = fetched.scratch("plan")
    areas = [box(-300, -300, 1300, 300), box(2500, -2500, 3400, -1900)]
    files = [write_shapes(scratch / "areas.gpkg", areas, name=["Ridge", "Meadow & Moor"])]
    fetched.keep("plan", scratch, files, Credit("Regional plan", "© The planners", "CC0", "https://example.org"), "")
    study.write_text(study.read_text() + LAYER.replace("areas.gpkg", "data/plan/areas.gpkg"))
    given = {"map.slider": True, "risk.draws": 20, "boundaries.path": "towns.gpkg", "repowering.layout": "in_place"}
    results = load_study(study, given | {"region.path": "region.gpkg"}).run()
    results.write(folder / "out")
    return results, folder / "out/map.html"


def test_municipalities_are_split_by_strategy_in_the_table_the_popup_and_the_sheet(planned, visit):
    results, path = planned
    page = visit(path)
    in_west = results.turbines["lon"] < at(700, 0).x
    for name, turbines in (("West", results.turbines[in_west]), ("East", results.turbines[~in_west])):
        area = results.totals_by_area.set_index("area").loc[name]
        for strategy in STRATEGY_LABELS:
            rated_kw = turbines["rated_kw"][turbines["strategy"] == strategy]
            assert (area[strategy], area[f"{strategy}_mw"]) == (len(rated_kw), rated_kw.sum() / 1000)
        popup = found(page, name)
        popup.wait_for()
        assert split_on(popup) == split_of(turbines)
        page.get_by_role("button", name="Sheet for printing", exact=True).last.click()
        page.wait_for_selector(".handout-open.handout-ready")
        sheet = page.locator(".handout")
        assert split_on(sheet) == split_of(turbines)
        assert megawatts(sheet) == pytest.approx(
            area[["buildable_mw", "built_mw", "likely_new_mw"]].tolist(), abs=0.051
        )
        assert all(reason in sheet.inner_text() for reason in turbines["reason"])
        assert ("outside the study's region" in sheet.inner_text()) == (name == "East")  # by 1,800 of 6,300 m
        page.get_by_role("button", name="Back to the map").click()
    assert results.turbines["strategy"].nunique() > 1


def test_printing_gives_the_selected_farm_and_else_the_map(planned, visit):
    results, path = planned
    page = visit(path)
    found(page, "t01").wait_for()
    page.wait_for_selector(".handout-ready")
    assert not page.locator(".handout").is_visible()
    assert printed(page) in ([A4_POINTS], [A4_POINTS] * 2)
    page.emulate_media(media="print")
    assert page.locator("h1:visible").all_inner_texts() == [results.turbines["farm"][1]]
    page.emulate_media(media="null")
    page.keyboard.press("Escape")
    page.wait_for_selector("html:not(.handout-ready)")
    assert set(printed(page)) == {A4_POINTS[::-1]}


def test_a_farms_sheet_follows_the_slider_and_a_wind_areas_says_that_it_does_not(planned, visit):
    results, path = planned
    page = visit(path)
    farms = results.farms.set_index("farm")
    sheets = opened(page, "farm")
    assert sheets.locator("h1").all_inner_texts() == sorted(farms.index)
    own = np.reshape(megawatts(sheets), (-1, 3))
    assert own[:, :2] == pytest.approx(farms.sort_index()[["buildable_mw", "built_mw"]].to_numpy(), abs=0.051)
    assert own[:, 2].sum() == pytest.approx(results.summary["totals"]["likely"]["new_mw"], abs=0.11)
    assert own[0, 0] > 0
    likely_gone = [float(n) for n in re.findall(r"and likely ([\d.]+)", " ".join(sheets.all_inner_texts()))]
    assert likely_gone == pytest.approx(results.turbines.groupby("farm")["chance_gone"].sum().tolist(), abs=0.051)

    page.get_by_role("button", name="Back to the map").click()
    page.fill("#slider", "2000")
    sheet = opened(page, f"farm:{quote(results.turbines['farm'][0])}")
    assert megawatts(sheet)[:2] == [0, 0]  # a house is within 2,000 m of all three spots
    assert "2,000 m · Settlements, in place of the study's rule" in sheet.inner_text()
    assert "Settlements (3)" in sheet.inner_text()
    sheet = opened(page, "wind-area:Ridge")
    assert "does not follow the slider" in sheet.inner_text()
    assert split_on(sheet) == split_of(results.turbines[:3])


def test_an_empty_wind_area_is_clicked_from_afar_and_its_sheet_has_a_true_scale_and_the_sources(planned, visit):
    results, path = planned
    area = results.wind_areas.set_index("name").loc["Meadow & Moor"]
    page = visit(path)
    page.evaluate("void window[document.querySelector('.folium-map').id].setZoom(10, { animate: false })")
    click_on(page, *area.geometry.centroid.coords[0])
    page.click(".open-handout")
    page.wait_for_selector(".handout-open.handout-ready")
    page.reload()
    page.wait_for_selector(".handout-open.handout-ready")
    sheet = page.locator(".handout")
    assert sheet.locator("h1").inner_text() == "Meadow & Moor"
    assert megawatts(sheet) == pytest.approx([area["buildable_mw"], area["paying_mw"]], abs=0.051)
    assert area["buildable_mw"] > 0
    for text in (area["reason"], "Never assessed", "fleet.csv", "areas.gpkg", "preset germany-2026"):
        assert text in sheet.inner_text()
    assert f"Regional plan: © The planners. Licence: CC0. Fetched on {date.today().year}" in sheet.inner_text()
    assert "made up" not in sheet.inner_text()

    # The area's outline is the only thing in its full colour that spans it.
    drawn_width = sheet.locator("img").evaluate("""(picture) => {
        const { naturalWidth: width, naturalHeight: height } = picture;
        const context = new OffscreenCanvas(width, height).getContext("2d");
        context.drawImage(picture, 0, 0);
        const row = context.getImageData(0, height / 2, width, 1).data;
        const hit = [...Array(width).keys()].filter((x) => row.slice(4 * x, 4 * x + 3).join() === "91,63,181");
        return (hit.at(-1) - hit[0]) * picture.clientWidth / width;
    }""")
    bar = sheet.locator(".scale-bar")
    length, unit = bar.inner_text().split()
    metres = float(length) * {"m": 1, "km": 1000}[unit] * drawn_width / bar.bounding_box()["width"]
    assert metres == pytest.approx(
        GEOD.line_length(*zip(at(2500, -2200).coords[0], at(3400, -2200).coords[0], strict=True)), rel=0.03
    )


def test_a_farm_of_eighty_fits_two_pages_and_a_phone_in_german(tmp_path, visit):
    spots = [(400 * east, 400 * north) for east in range(10) for north in range(8)]
    study = write_farm(tmp_path, spots, homes=[(-300, 0), (2000, 3100)], years=1997 + np.arange(80) % 27)
    given = {"language": "de", "sample": True, "risk.draws": 20, "repowering.layout": "in_place"}
    load_study(study, given).run().write(tmp_path / "out")
    page = visit(tmp_path / "out/map.html")
    page.set_viewport_size({"width": 360, "height": 740})
    sheet = opened(page, "farm")
    assert printed(page) == [A4_POINTS] * 2
    assert page.evaluate("document.getElementById('handouts').scrollWidth") <= 360
    assert (
        sheet.locator(".reasons [data-count]").evaluate_all(
            "(all) => all.reduce((n, one) => n + +one.dataset.count, 0)"
        )
        == 80
    )
    text = sheet.inner_text()
    assert text.startswith("Erfundene Beispieldaten")
    assert any(reason in text for reason in pd.read_csv(tmp_path / "out/turbines.csv")["reason"])
    assert not re.findall(r"\b(?:the|and|of|with|for)\b", text.replace("_", "x"))

    # Whatever a study has to say, the sheet stays within two pages, and owns up to what it leaves out.
    page.evaluate("""() => {
        const { caveats } = Handout.prototype;
        Handout.prototype.caveats = function () {
            this.data.handouts.warnings = Array(90).fill("Wort ".repeat(60));
            return caveats.call(this);
        };
    }""")
    sheet = opened(page, "municipality:03454033")
    assert printed(page) == [A4_POINTS] * 2
    assert "Weitere Hinweise, die in der Karte stehen" in sheet.inner_text()


def test_names_stay_text_and_an_unknown_one_is_told(hostile, visit):
    page = visit(hostile / "map.html")
    assert opened(page, f"municipality:{quote(HOSTILE)}").locator("h1").inner_text() == HOSTILE
    for address in ("farm:100%", "constructor", "wind-area"):
        page.evaluate(
            "(hash) => new Promise((done) => { onhashchange = done; location.hash = hash; })", f"sheet={address}"
        )
        assert "no such sheet" in page.inner_text("#handout-message")
        assert not page.locator(".handout").count()


@pytest.mark.parametrize("content", ["", "[]", '{"credit": 1}', '{"shop": "bakery"}'])
def test_another_file_named_like_a_receipt_gives_no_credit(tmp_path, content):
    (tmp_path / "receipt.json").write_text(content)
    assert credits_of([tmp_path / "fleet.csv"], ENGLISH) == []
