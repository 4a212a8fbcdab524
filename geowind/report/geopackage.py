"""`results.gpkg`, for QGIS and other GIS programs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geowind.report.files import plain
from geowind.report.wording import assumptions


def write_geopackage(layers: Mapping[str, gpd.GeoDataFrame], summary: dict[str, Any], path: Path) -> None:
    notes = [("warning", text) for text in summary["warnings"]] + [
        ("assumption", text) for text in assumptions(summary)
    ]
    try:
        for name, layer in layers.items():
            shape = "MultiPolygon" if name == "exclusion_zones" else "Point"
            table = gpd.GeoDataFrame(plain(layer), geometry=layer.geometry)
            # Version 1.2 opens without a warning in the GDAL of older QGIS releases.
            pyogrio.write_dataframe(table, path, layer=name, geometry_type=shape, dataset_options={"VERSION": "1.2"})
        pyogrio.write_dataframe(pd.DataFrame(notes, columns=["kind", "text"]), path, layer="notes")
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error
