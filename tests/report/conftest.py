import pytest

from geowind import load_study
from tests.builders import FLEET, box, write_shapes

HOSTILE = "=1+1 </script><img src=x onerror=alert(1)> {{ 7*7 }} `${x}` 'q' \\"


@pytest.fixture
def hostile(study, tmp_path):
    (study.parent / "fleet.csv").write_text(FLEET.replace("free", HOSTILE))
    write_shapes(study.parent / "towns.gpkg", [box(-900, -900, 9000, 900)], name=[HOSTILE])
    names = {"name": HOSTILE, "repowering.turbines.1.name": HOSTILE, "boundaries.path": "towns.gpkg"}
    load_study(study, names).run().write(tmp_path / "out")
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
    page.wait_for_selector(".turbine")
    return page.locator(".turbine").last
