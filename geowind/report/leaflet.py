"""A Folium page with Leaflet and our own scripts embedded, so that it needs no network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import folium
import numpy as np
import shapely
from xstatic.pkg import leaflet

from geowind.language import Language
from geowind.report.colours import kind_colour
from geowind.report.packing import pack
from geowind.report.page import ASSETS, asset, template
from geowind.report.shapes import drawings, points
from geowind.siting import overlay
from geowind.siting.boundaries import Boundaries
from geowind.siting.farms import members
from geowind.units import Shapes

MOST_AREAS = 2500
BORDER_VERTICES = 90_000
_SHARED_SCRIPTS = ("dom.js", "unpack.js", "sheet.js", "base.js")


@dataclass(frozen=True)
class Backdrop:
    """What a study knows of the land. It makes the base map."""

    region: shapely.Geometry | None = None
    boundaries: Boundaries | None = None
    layers: Mapping[str, Shapes] = field(default_factory=dict)


class _Verbatim(folium.Element):
    """Text that Folium must not read as a template, as it would read `{{ }}` in a turbine's name."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def leaflet_page(
    name: str,
    scripts: Sequence[str],
    sites: Shapes,
    backdrop: Backdrop,
    overlays: Mapping[str, Shapes],
    data: dict[str, Any],
    say: Language,
    assets: Path = ASSETS,
    **context: Any,
) -> str:
    """Fill the template `name`.html.j2, and run the scripts on `data` and the drawings of `overlays`.

    The template and the scripts lie in the folder `assets`.
    """
    west, south, east, north = shapely.total_bounds([*sites, backdrop.region])
    canvas = folium.Map(((south + north) / 2, (west + east) / 2), tiles=None, zoom_snap=0.25, max_zoom=17)
    canvas.default_js = []
    canvas.default_css = []
    canvas.glyphicons_css = ""
    frame = {"map": canvas.get_name(), "bounds": [[south, west], [north, east]], "language": say.code}
    drawn = _drawn(backdrop, overlays)
    context |= {
        "thinned": any(drawing["thinned"] for drawing in (*drawn["layers"], *drawn["overlays"].values())),
        "say": say,
        "data": pack(data | frame | drawn),
        "libraries": asset(Path(leaflet.BASE_DIR, "leaflet.js")),
        "style": asset(Path(leaflet.BASE_DIR, "leaflet.css")) + asset("map.css") + asset("handout.css"),
        "script": "".join(map(asset, _SHARED_SCRIPTS)) + "".join(asset(assets / script) for script in scripts),
    }
    page: Any = canvas.get_root()
    page.header.add_child(_Verbatim(template("head.html.j2").render(context)))
    page.html.add_child(_Verbatim(template(f"{name}.html.j2", assets).render(context)))
    return str(page.render())


def _drawn(backdrop: Backdrop, overlays: Mapping[str, Shapes]) -> dict[str, Any]:
    nothing = np.empty(0, dtype=object)
    boundaries = backdrop.boundaries
    areas = boundaries.shapes if boundaries else nothing
    region, borders = drawings([np.array([backdrop.region], dtype=object), _borders(boundaries)], BORDER_VERTICES)
    rest = drawings([*backdrop.layers.values(), *overlays.values()])
    # Where names would overlap, those of the larger areas win.
    order = np.argsort(-shapely.area(areas), kind="stable")[: np.count_nonzero(~shapely.is_empty(areas))]
    places = points(*shapely.get_coordinates(shapely.point_on_surface(areas[order])).T)
    return {
        "region": region,
        "borders": borders,
        "places": places | {"names": [boundaries.names[area] for area in order] if boundaries else []},
        "layers": [
            drawing | {"kind": kind, "colour": kind_colour(kind)}
            for kind, drawing in zip(backdrop.layers, rest, strict=False)
        ],
        "overlays": dict(zip(overlays, rest[len(backdrop.layers) :], strict=True)),
    }


def _borders(boundaries: Boundaries | None) -> Shapes:
    """A country's municipalities are too many to draw, so there the districts stand for them."""
    if boundaries is None or boundaries.shapes.size <= MOST_AREAS:
        return boundaries.shapes if boundaries else np.empty(0, dtype=object)
    districts = members(np.array(boundaries.keys, dtype="U5"))
    return np.array([overlay.union(boundaries.shapes[rows]) for rows in districts])
