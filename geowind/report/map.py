"""`map.html`: one Folium page that needs no network."""

import json
from pathlib import Path
from typing import Any

import folium
import geopandas as gpd
import jinja2
import numpy as np
import shapely
from xstatic.pkg import leaflet

from geowind.inputs.rule_sets import read_kinds
from geowind.report import wording
from geowind.report.files import plain

PAGE = Path(__file__).parent / "page"
# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = {
    "repower": "#0072b2",
    "extend_then_repower": "#56b4e9",
    "extend": "#f0c000",
    "shut_down": "#d55e00",
    "funded": "#ffffff",
}
INVENTED_KIND_COLOUR = "#8a8a5c"
DRAWING_TOLERANCE_DEG = 4e-5


class _Verbatim(folium.Element):
    """Text that Folium must not read as a template, as it would read `{{ }}` in a turbine's name."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def write_map(
    turbines: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame,
    region: shapely.Geometry | None,
    summary: dict[str, Any],
    path: Path,
) -> None:
    west, south, east, north = turbines.total_bounds
    canvas = folium.Map(
        ((south + north) / 2, (west + east) / 2), tiles=None, prefer_canvas=True, zoom_snap=0.25, max_zoom=18
    )
    canvas.default_js, canvas.default_css = [], []
    canvas.glyphicons_css = ""

    data = {
        "map": canvas.get_name(),
        "colours": COLOURS,
        "labels": wording.STRATEGY_LABELS,
        "turbines": json.loads(plain(turbines).replace(np.inf, np.nan).to_json(orient="split", index=False)),
        "kinds": {kind: _style(kind) for kind in dict.fromkeys(rule["kind"] for rule in summary["rules"])},
        "zones": {zone.kind: _geojson(zone.geometry) for zone in zones.itertuples()},
        "region": None if region is None else _geojson(region),
    }
    template = jinja2.Environment(loader=jinja2.FileSystemLoader(PAGE), autoescape=True).get_template("map.html.j2")
    parts = template.make_module(
        {
            "summary": summary,
            "data": data,
            "zones": zones.to_dict("records"),
            "wording": wording,
            "leaflet_js": _asset(Path(leaflet.BASE_DIR, "leaflet.js")),
            "leaflet_css": _asset(Path(leaflet.BASE_DIR, "leaflet.css")),
            "script": _asset(PAGE / "map.js"),
            "style": _asset(PAGE / "map.css"),
        }
    )
    page: Any = canvas.get_root()
    page.header.add_child(_Verbatim(str(parts.head())))  # type: ignore[attr-defined]
    page.html.add_child(_Verbatim(str(parts.body())))  # type: ignore[attr-defined]
    path.write_text(page.render(), encoding="utf-8")


def _asset(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _style(kind: str) -> dict[str, str]:
    return read_kinds().get(kind, {"label": kind.replace("_", " ").capitalize(), "colour": INVENTED_KIND_COLOUR})


def _geojson(shape: shapely.Geometry) -> Any:
    simple = shapely.transform(shapely.simplify(shape, DRAWING_TOLERANCE_DEG), lambda points: points.round(5))
    return shapely.geometry.mapping(simple)
