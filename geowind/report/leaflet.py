"""A Folium page with Leaflet and our own script embedded, so that it needs no network."""

from pathlib import Path
from typing import Any

import folium
import geopandas as gpd
import shapely
from xstatic.pkg import leaflet

from geowind.report.page import asset, template

DRAWING_TOLERANCE_DEG = 4e-5


class _Verbatim(folium.Element):
    """Text that Folium must not read as a template, as it would read `{{ }}` in a turbine's name."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def write_leaflet_page(
    name: str,
    points: gpd.GeoDataFrame,
    region: shapely.Geometry | None,
    data: dict[str, Any],
    path: Path,
    **context: Any,
) -> None:
    """Fill the template `name`.html.j2, and run `name`.js on `data`."""
    west, south, east, north = shapely.total_bounds([*points.geometry, region])
    centre = (south + north) / 2, (west + east) / 2
    canvas = folium.Map(centre, tiles=None, prefer_canvas=True, zoom_snap=0.25, max_zoom=18)
    canvas.default_js, canvas.default_css, canvas.glyphicons_css = [], [], ""
    frame = {"map": canvas.get_name(), "bounds": [[south, west], [north, east]], "region": region and geojson(region)}
    shared = {
        "data": data | frame,
        "libraries": asset(Path(leaflet.BASE_DIR, "leaflet.js")),
        "style": asset(Path(leaflet.BASE_DIR, "leaflet.css")) + asset("map.css"),
        "script": asset("base.js") + asset(f"{name}.js"),
    }
    page: Any = canvas.get_root()
    page.header.add_child(_Verbatim(template("head.html.j2").render(context | shared)))
    page.html.add_child(_Verbatim(template(f"{name}.html.j2").render(context | shared)))
    path.write_text(page.render(), encoding="utf-8")


def geojson(shape: shapely.Geometry) -> Any:
    """A shape for drawing only."""
    simple = shapely.transform(shapely.simplify(shape, DRAWING_TOLERANCE_DEG), lambda points: points.round(5))
    return shapely.geometry.mapping(simple)
