"""GeoPackages, for QGIS and other GIS programs."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geowind.report.files import plain
from geowind.report.styles import has_style, style

_SHAPES = {
    "exclusion_zones": "MultiPolygon",
    "available_land": "MultiPolygon",
    "farms": "Polygon",
    "wind_areas": "MultiPolygon",
}


def write_geopackage(
    layers: Mapping[str, gpd.GeoDataFrame],
    notes: Sequence[tuple[str, str]],
    path: Path,
    say: Callable[[str], str] = str,
) -> None:
    """Write layers with their notes and QGIS styles. Every legend label passes through `say`."""
    try:
        for name, layer in layers.items():
            shape = _SHAPES.get(name, "Point")
            table = gpd.GeoDataFrame(plain(layer), geometry=layer.geometry)
            # Version 1.2 opens without a warning in the GDAL of older QGIS releases.
            pyogrio.write_dataframe(table, path, layer=name, geometry_type=shape, dataset_options={"VERSION": "1.2"})
        pyogrio.write_dataframe(pd.DataFrame(notes, columns=["kind", "text"]), path, layer="notes")
        pyogrio.write_dataframe(_styles(layers, say), path, layer="layer_styles", layer_options={"FID": "id"})
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error


def _styles(layers: Mapping[str, gpd.GeoDataFrame], say: Callable[[str], str]) -> pd.DataFrame:
    """The table in which QGIS looks for a layer's default style, with all the columns it needs to save another."""
    names = [name for name in layers if has_style(name)]
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": names,
            "f_geometry_column": "geom",
            "styleName": names,
            "styleQML": [style(name, layers[name], say) for name in names],
            "styleSLD": "",
            "useAsDefault": True,
            "description": "geowind",
            "owner": "",
            "ui": "",
            "update_time": pd.Series(pd.NaT, index=range(len(names)), dtype="datetime64[ms]"),
        }
    )
