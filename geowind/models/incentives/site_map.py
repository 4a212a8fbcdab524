"""The map of `geowind incentives`: cost, factor, winners and wind correlation of each site."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex

from geowind.language import Language
from geowind.models.incentives.page import facts
from geowind.report.leaflet import Backdrop, leaflet_page
from geowind.report.shapes import points

_ASSETS = Path(__file__).with_name("assets")
# The label, colours and number style of each column.
_VIEWS = {
    "marginal_cost_eur_mwh": ("Marginal cost, EUR/MWh", "magma_r", "{:.1f}"),
    "adjustment_factor": ("Adjustment factor", "magma_r", "{:.2f}"),
    "capacity_factor": ("Capacity factor", "viridis_r", "{:.1%}"),
    "chance_without": ("Chance of winning without the incentive", "Blues", "{:.0%}"),
    "chance_with": ("Chance of winning with the incentive", "Blues", "{:.0%}"),
    "wind_correlation": ("Wind correlation with the best site", "viridis_r", "{:.3f}"),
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
                    "label": label,
                    "colours": [to_hex(colour) for colour in colormaps[palette](np.linspace(0.03, 0.9, _SHADES))],
                    "ends": [style.format(low), style.format(high)],
                    "shades": np.rint((values - low) / max(high - low, 1e-9) * (_SHADES - 1)).astype(int).tolist(),
                    "texts": [style.format(value) for value in values],
                }
            )
    data = {"views": views, "sites": {"ids": sites["id"].tolist(), **points(sites["lon"], sites["lat"])}}
    context = {
        "title": f"{summary['name']}: location-based incentives",
        "summary": summary,
        "facts": facts(summary, sites),
        "views": [view["label"] for view in views],
    }
    page = leaflet_page(
        "sites", ["sites.js"], sites.geometry.to_numpy(), Backdrop(region), {}, data, say, _ASSETS, **context
    )
    path.write_text(page, encoding="utf-8")
