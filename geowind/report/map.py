"""`map.html`: one Folium page that needs no network."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geowind.inputs.rule_sets import read_kinds
from geowind.report import wording
from geowind.report.files import plain
from geowind.report.leaflet import geojson, write_leaflet_page

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = {
    "repower": "#0072b2",
    "extend_then_repower": "#56b4e9",
    "extend": "#f0c000",
    "shut_down": "#d55e00",
    "funded": "#ffffff",
}
INVENTED_KIND_COLOUR = "#8a8a5c"


def write_map(
    layers: Mapping[str, gpd.GeoDataFrame],
    region: shapely.Geometry | None,
    summary: dict[str, Any],
    path: Path,
) -> None:
    turbines, zones = layers["turbines"], layers["exclusion_zones"]
    data = {
        "colours": COLOURS,
        "labels": wording.STRATEGY_LABELS,
        "turbines": _rows(turbines),
        "new_turbines": _rows(layers["new_turbines"]),
        "farms": [geojson(shape) for shape in layers["farms"].query("built > 0").geometry],
        "land": [geojson(shape) for shape in layers["available_land"].geometry],
        "kinds": {kind: _style(kind) for kind in dict.fromkeys(rule["kind"] for rule in summary["rules"])},
        "zones": {zone.kind: geojson(zone.geometry) for zone in zones.itertuples()},
    }
    context = {"title": f"{summary['name']}: wind turbine strategies", "summary": summary, "wording": wording}
    everyone = gpd.GeoDataFrame(geometry=[*turbines.geometry, *layers["new_turbines"].geometry])
    write_leaflet_page("map", everyone, region, data, path, zones=zones.to_dict("records"), **context)


def _rows(table: gpd.GeoDataFrame) -> Any:
    return json.loads(plain(table).replace(np.inf, np.nan).to_json(orient="split", index=False))


def _style(kind: str) -> dict[str, str]:
    return read_kinds().get(kind, {"label": kind.replace("_", " ").capitalize(), "colour": INVENTED_KIND_COLOUR})
