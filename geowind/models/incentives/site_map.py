"""The map of `geowind incentives`: cost, factor, winners and wind correlation of each site."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex

from geowind.language import Language
from geowind.models.incentives.page import facts, title
from geowind.notices import text
from geowind.report.leaflet import Backdrop, leaflet_page
from geowind.report.shapes import points

_ASSETS = Path(__file__).with_name("assets")
# The label, colours and number style of each column.
_VIEWS = {
    "marginal_cost_eur_mwh": (text("Marginal cost, EUR/MWh"), "magma_r", "{:.1f}"),
    "bid_law_eur_mwh": (text("Least bid under section 36h, EUR/MWh"), "magma_r", "{:.1f}"),
    "adjustment_factor": (text("Adjustment factor, 1 at these sites' reference"), "magma_r", "{:.2f}"),
    "fitted_factor": (text("Fitted factor, on the law's base"), "magma_r", "{:.2f}"),
    "law_factor": (text("Factor of section 36h"), "magma_r", "{:.2f}"),
    "capacity_factor": (text("Capacity factor"), "viridis_r", "{:.1%}"),
    "chance_without": (text("Chance of winning without a factor"), "Blues", "{:.0%}"),
    "chance_with": (text("Chance of winning with the fitted factor"), "Blues", "{:.0%}"),
    "chance_law": (text("Chance of winning under section 36h"), "Blues", "{:.0%}"),
    "wind_correlation": (text("Wind correlation with the best site"), "viridis_r", "{:.3f}"),
}
_SHADES = 12


def write_site_map(
    sites: gpd.GeoDataFrame, region: shapely.Geometry | None, summary: dict[str, Any], say: Language, path: Path
) -> None:
    views = []
    for column, (label, palette, style) in _VIEWS.items():
        values = sites[column]
        if values.notna().all():
            low, high = (0, 1) if column.startswith("chance") else (values.min(), values.max())
            views.append(
                {
                    "label": say(label),
                    "colours": [to_hex(colour) for colour in colormaps[palette](np.linspace(0.03, 0.9, _SHADES))],
                    "ends": [say.formatted(style, end) for end in (low, high)],
                    "shades": np.rint((values - low) / max(high - low, 1e-9) * (_SHADES - 1)).astype(int).tolist(),
                    "texts": [say.formatted(style, value) for value in values],
                }
            )
    data = {"views": views, "sites": {"ids": sites["id"].tolist(), **points(sites["lon"], sites["lat"])}}
    context = {
        "title": title(summary, say),
        "summary": summary,
        "facts": facts(summary, sites, say),
        "views": [view["label"] for view in views],
    }
    page = leaflet_page(
        "sites", ["sites.js"], sites.geometry.to_numpy(), Backdrop(region), {}, data, say, _ASSETS, **context
    )
    path.write_text(page, encoding="utf-8")
