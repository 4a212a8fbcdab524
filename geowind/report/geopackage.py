"""GeoPackages, for QGIS and other GIS programs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geowind.report.files import plain

_SHAPES = {"exclusion_zones": "MultiPolygon", "available_land": "MultiPolygon", "farms": "Polygon"}


def write_geopackage(layers: Mapping[str, gpd.GeoDataFrame], notes: Sequence[tuple[str, str]], path: Path) -> None:
    try:
        for name, layer in layers.items():
            shape = _SHAPES.get(name, "Point")
            table = gpd.GeoDataFrame(plain(layer), geometry=layer.geometry)
            # Version 1.2 opens without a warning in the GDAL of older QGIS releases.
            pyogrio.write_dataframe(table, path, layer=name, geometry_type=shape, dataset_options={"VERSION": "1.2"})
        pyogrio.write_dataframe(pd.DataFrame(notes, columns=["kind", "text"]), path, layer="notes")
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error
