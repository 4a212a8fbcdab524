"""The map, driven in Chromium with the network blocked."""

import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely

from geowind import load_study
from geowind.report import shapes
from geowind.report.packing import Changes, pack
from geowind.report.page import asset
from geowind.report.wording import STRATEGY_LABELS
from tests.builders import STUDY, at, box, write_farm, write_shapes
from tests.report.conftest import HOSTILE, click_on

SLIDER = {"map.slider": True, "risk.draws": 20}
DRAWN = "[...document.querySelectorAll('.sheet')].map((sheet) => sheet.toDataURL()).join()"


def table_on(page):
    return {name: page.locator(f'[data-strategy="{name}"] td').all_inner_texts()[1:] for name in STRATEGY_LABELS}


def table_of(totals):
    return {name: [f"{g['turbines']:,}", f"{g['rated_mw']:,.1f}"] for name, g in totals["strategies"].items()}


def figures_on(page):
    return [
        float(text.removesuffix(" MW").replace(",", "")) for text in page.locator("#answers strong").all_inner_texts()
    ]


def figures_of(totals):
    return pytest.approx(
        [totals["buildable"]["rated_mw"], totals["new"]["rated_mw"], totals["likely"]["new_mw"]], abs=0.5
    )


def open_km2(page):
    return float(re.search(r"([\d.]+) km²", page.text_content("#open-land"))[1])


def key_on(page):
    return dict(line.split("\n") for line in page.locator("#key li").all_inner_texts())


def found(page, name):
    page.fill("#search", name)
    page.press("#search", "Enter")
    return page.locator(".turbine", has=page.get_by_role("heading", name=name, exact=True))


def squeezed(text):
    return re.sub(r"[\s─*]", "", text)


@pytest.fixture
def farms(tmp_path):
    """Two farms near enough to shade each other, with a house beside each."""
    spots = [(0, 0), (400, 0), (800, 0), (400, 400), (2000, 0), (2400, 300), (2400, -300)]
    return write_farm(tmp_path, spots, homes=[(-300, 400), (3100, 0)], years=[2003] * 5 + [2012] * 2)


def test_the_first_screen_answers_the_question(demo, visit):
    page, summary = visit(demo / "results/map.html"), json.loads((demo / "results/summary.json").read_text())
    assert table_on(page) == table_of(summary["totals"])
    last = pd.read_csv(demo / "results/totals_by_year.csv").iloc[-1]
    assert page.locator("#charts .figure").all_text_contents()[1::2] == [
        f"{last[n]:,.0f}" for n in ("rated_mw", "net_gwh")
    ]
    assert figures_on(page) == figures_of(summary["totals"])
    assert set(page.locator("#course-new text[fill]").all_text_contents()) == {
        f"{last[name]:,.0f}" for name in ("new_mw", "likely_new_mw")
    }
    assert "Weather radars" in page.inner_text(".caveat")
    for part in ("#answers", "#legend", "#course", ".caveat", "#slider", ".leaflet-control-scale"):
        place = page.locator(part).bounding_box()
        assert place["y"] + place["height"] <= page.viewport_size["height"]
    assert "old_opex_eur_kw" in page.text_content("#assumptions")


@pytest.mark.parametrize("layout", ["farm", "in_place"])
def test_each_step_of_the_slider_equals_a_run_with_that_rule(farms, tmp_path, visit, layout):
    given = {"risk.draws": 50, "repowering.layout": layout}
    load_study(farms, SLIDER | given).run().write(tmp_path / "out")
    page, seen = visit(tmp_path / "out/map.html"), set()
    card = found(page, "t01")
    for rule in (400, 900, 1300, 2000, "2 * tip_height", "5 * tip_height", "10 * tip_height"):
        if isinstance(rule, int):
            page.fill("#slider", str(rule))
        else:
            page.get_by_role("button", name=f"{rule.split()[0]}H", exact=True).click()
        alone = load_study(farms, given | {"rules.distances.residential": rule}).run()
        new = alone.summary["totals"]["new"]
        assert table_on(page) == table_of(alone.summary["totals"])
        size = f"with {new['net_gwh']:,.0f} GWh" if new["turbines"] else "no new turbine"
        assert size in page.locator("#answers p").nth(1).inner_text()
        assert figures_on(page) == figures_of(alone.summary["totals"])
        card.get_by_text(alone.turbines["reason"][1], exact=True).wait_for(timeout=3000)
        assert open_km2(page) == pytest.approx(alone.summary["totals"]["land"]["area_km2"], abs=0.15)
        seen.add(size)
    assert len(seen) >= 3


def test_the_open_land_follows_the_slider_and_its_drawing_says_that_it_does_not(tmp_path, visit):
    """One house in the middle of 36 km². The smallest candidate is 170 m tall, so the study's 2H are 340 m."""
    study = write_farm(tmp_path, [(2500, 2500)], homes=[(0, 0)])
    write_shapes(tmp_path / "region.gpkg", [box(-3000, -3000, 3000, 3000)])
    given = {"region.path": "region.gpkg", "rules.distances.residential": "2 * tip_height"}
    load_study(study, SLIDER | given | {"repowering.layout": "in_place"}).run().write(tmp_path / "out")
    page = visit(tmp_path / "out/map.html")
    page.get_by_text("Layers", exact=True).click()
    for button, radius_km in (("10H", 1.7), ("The study's rule", 0.34)):
        page.get_by_role("button", name=button, exact=True).click()
        assert open_km2(page) == pytest.approx(36 - np.pi * radius_km**2, abs=0.1)
        assert page.is_visible("#land-own") == page.is_visible("#basis-trial") == (button == "10H")


def test_the_chances_and_a_municipality_show_the_forecast(demo, visit):
    page = visit(demo / "results/map.html")
    chance = pd.read_csv(demo / "results/turbines.csv")["chance_repowered"]
    page.get_by_text("Chance", exact=True).click()
    counts = key_on(page)
    assert int(counts["No chance"]) == (chance == 0).sum()
    assert int(counts["25% to 50%"]) == chance.between(0.25, 0.5, "left").sum()

    area = pd.read_csv(demo / "results/totals_by_area.csv").set_index("area").loc["Middle"]
    card = found(page, "Middle")
    card.wait_for()
    rows = [line.split("\t") for line in card.locator("table").first.locator("tbody tr").all_inner_texts()]
    expected_mw = area[["buildable_mw", "built_mw", "likely_new_mw"]].tolist()
    assert [float(row[1]) for row in rows[:3]] == pytest.approx(expected_mw, abs=0.06)
    expected_mw = area[["likely_new_mw_low", "likely_new_mw_high"]].tolist()
    assert [float(end) for end in rows[3][1].split(" to ")] == pytest.approx(expected_mw, abs=0.6)


def test_a_typed_distance_equals_the_rules_command(farms, tmp_path, visit):
    """With a height limit that only the large turbine breaks, and a road layer that ends."""
    write_shapes(tmp_path / "limit.gpkg", [box(300, -100, 900, 100)])
    write_shapes(tmp_path / "road.gpkg", [shapely.LineString([at(0, -450), at(2200, -450)])])
    write_shapes(tmp_path / "known.gpkg", [box(-2000, -2000, 2600, 2000)])
    layers = """[[layers]]\nkind = "limit"\npath = "limit.gpkg"\nmax_tip_height_m = 200
    [[layers]]\nkind = "road"\npath = "road.gpkg"\ncoverage = { path = "known.gpkg" }\n"""
    farms.write_text(STUDY + layers)
    load_study(farms, SLIDER).run().write(tmp_path / "out")
    page = visit(tmp_path / "out/map.html")
    page.fill("#slider", "700")
    for kind, metres in [
        ("road", 0),
        ("road", 300),
        ("road", 460),
        ("residential", 499),
        ("residential", 501),
        ("limit", 900),
    ]:
        page.select_option("#kind", kind)
        page.fill("#metres", str(metres))
        sites = (
            load_study(farms, {"rules.distances": {"residential": 700, kind: metres}}).sites().query("allowed_in_place")
        )
        assert page.inner_text("#typed-answer").startswith(f"{len(sites)} of 7 spots")
        assert (
            int(key_on(page).get("Perhaps: the layer ends", 0)) == sites["unchecked"].str.contains(rf"\b{kind}").sum()
        )
    page.fill("#metres", "1.5")
    assert "whole metres" in page.inner_text("#typed-answer")


def test_a_click_shows_what_explain_prints(demo, visit):
    page, turbines = visit(demo / "results/map.html"), pd.read_csv(demo / "results/turbines.csv")
    turbine = turbines[turbines["blocked_by"] == "residential"].iloc[-1]
    found(page, turbine["id"]).wait_for()
    page.keyboard.press("Escape")  # a click can miss the close button while the map still moves
    page.wait_for_selector(".turbine", state="detached")
    shown = click_on(page, turbine["lon"], turbine["lat"]).inner_text()
    command = [sys.executable, "-X", "utf8", "-m", "geowind", "explain", demo / "results", turbine["id"]]
    assert squeezed(shown) == squeezed(
        subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    )
    assert turbine["reason"] in shown
    assert f"Settlements\t800 m\t{int(turbine['distance_residential_m'])} m\tblocks" in shown


def test_views_filters_and_layers(demo, visit):
    page, turbines = visit(demo / "results/map.html"), pd.read_csv(demo / "results/turbines.csv")
    for view, label, rows in [
        ("Value", "below €0", turbines["value_eur"] < 0),
        ("Rule", "Settlements", turbines["blocked_by"] == "residential"),
        ("Year", "2030", turbines["repowering_year"].fillna(turbines["dismantling_year"]) == 2030),
    ]:
        page.locator("#views").get_by_text(view).click()
        assert key_on(page)[label] == str(rows.sum())
    page.locator("#views").get_by_text("Wind").click()
    label, count = next(iter(key_on(page).items()))
    speed_ms, limit_ms = turbines["wind_speed_ms"], float(label.split()[-1])
    assert (speed_ms < limit_ms).sum() <= int(count) <= (speed_ms <= limit_ms).sum()  # the file's speeds are rounded

    page.uncheck('[data-strategy="repower"] input')
    assert page.inner_text("#key-filter") == f"{(turbines['strategy'] != 'repower').sum()} of {len(turbines)} shown"
    page.check('[data-strategy="repower"] input')
    for year in (2027, 2037):
        page.select_option("#year", str(year))
        assert page.inner_text("#key-filter").startswith(f"{(turbines['dismantling_year'] == year).sum()} of")

    page.select_option("#year", "0")
    page.get_by_text("Layers", exact=True).click()
    for switch in ('[data-zone="residential"]', '[data-zone="dwelling"]', "#land", "#new", "#totals"):
        before = page.evaluate(DRAWN)
        page.click(switch)
        assert page.evaluate(DRAWN) != before
    page.select_option("#year", "2029")  # no turbine is in the way
    area = pd.read_csv(demo / "results/totals_by_area.csv").iloc[0]
    assert (
        f"MW\t{area['mw_before']:.1f}\t{area['mw_after']:.1f}" in click_on(page, area["lon"], area["lat"]).inner_text()
    )


def test_a_farm_is_found_and_its_new_turbines_name_the_old(demo, visit):
    page, new = visit(demo / "results/map.html"), pd.read_csv(demo / "results/new_turbines.csv").iloc[0]
    page.fill("#search", "no such name")
    assert page.inner_text("#found") == "Nothing found"
    found(page, new["farm"].upper())
    assert page.inner_text(".turbine h2") == new["farm"]
    page.keyboard.press("Escape")
    page.wait_for_selector(".turbine", state="detached")
    card = click_on(page, new["lon"], new["lat"])
    assert card.locator("h2").inner_text() == new["id"]
    assert new["replaces"] in card.inner_text()
    assert (
        f"Settlements\t{new['required_residential_m']:,.0f} m\t{new['distance_residential_m'] // 1:,.0f} m"
        in card.inner_text()
    )
    page.press("#search", "Escape")
    card.wait_for(state="detached")


def test_names_stay_text(hostile, visit):
    page = visit(hostile / "map.html")
    assert page.inner_text("h1") == HOSTILE
    assert HOSTILE in found(page, HOSTILE).locator(".reason").inner_text()


def test_german_words_and_numbers(study, tmp_path, visit):
    load_study(study, SLIDER | {"language": "de"}).run().write(tmp_path / "out")
    page = visit(tmp_path / "out/map.html")
    page.fill("#slider", "1200")
    assert page.locator("#legend tfoot td").all_inner_texts() == ["Alle", "3", "8,2"]
    card = found(page, "near").inner_text()
    assert "2.000\xa0kW" in card
    assert "Siedlungen\t1.200 m" in card
    assert not re.findall(
        r"\b(?:the|and|of|with|for|turbines?)\b", page.text_content("#panel").replace("_", "x") + card
    )


def test_a_phone_needs_no_sideways_scrolling_and_paper_gets_the_whole_map(demo, visit):
    page = visit(demo / "results/map.html")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator(".folium-map").bounding_box()["y"] < 560
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") in (2, 3)


def test_without_layers_there_is_no_slider(study, tmp_path, visit):
    load_study(study, SLIDER | {"layers": []}).run().write(tmp_path / "out")
    page = visit(tmp_path / "out/map.html")
    assert not page.locator("#slider").count()
    assert "Not checked: Settlements" in found(page, "near").inner_text()


def test_results_show_as_a_map_in_a_notebook_and_can_be_pickled(study, tmp_path, visit):
    results = pickle.loads(pickle.dumps(load_study(study, {"name": HOSTILE}).run()))
    (tmp_path / "cell.html").write_text(f'<meta charset="utf-8">{results._repr_html_()}', encoding="utf-8")
    frame = visit(tmp_path / "cell.html", "iframe").frame_locator("iframe")
    assert frame.locator("body[data-ready] h1").inner_text() == HOSTILE


def test_the_page_unpacks_what_was_packed(browser):
    values = np.random.default_rng(0).integers(-(2**24), 2**24, 60)
    content = {
        "text": ["ü\0"],
        "plain": values,
        "zeros": np.zeros(3),
        "deep": [Changes(values, 20)],
        "none": np.empty(0),
    }
    script = """async (textContent) => { %s;
        return JSON.stringify(await unpack({ textContent }), (_, value) => (value.buffer ? [...value] : value)) }"""
    page = browser.new_page()
    found = json.loads(page.evaluate(script % asset("unpack.js"), pack(content)))
    assert found == {"text": ["ü\0"], "plain": values.tolist(), "zeros": [0] * 3, "deep": [values.tolist()], "none": []}


def test_large_layers_are_simplified_and_small_ones_are_not():
    discs = shapely.buffer(shapely.points(np.linspace(6, 14, 200), np.full(200, 52)), 0.01)
    large, small = shapes.drawings([discs, np.array([box(0, 0, 30, 30)])], 3000)
    assert small["areas"]["lengths"].tolist() == [5]
    assert large["areas"]["lengths"].size == 200
    assert large["areas"]["lengths"].sum() <= 3000
    assert [large["thinned"], small["thinned"], shapes.drawings([discs], 300)[0]["thinned"]] == [False, False, True]


def test_an_implausible_yield_is_on_the_first_screen_in_the_maps_language(study, tmp_path, visit):
    load_study(study, {"language": "de"}).run().write(tmp_path / "out")
    alert = visit(tmp_path / "out/map.html").get_by_role("alert")
    assert alert.bounding_box()["y"] < 150
    assert alert.inner_text().startswith("Die Erträge sind unplausibel")
    assert "Nutzen Sie den Global Wind Atlas 4" in alert.inner_text()
