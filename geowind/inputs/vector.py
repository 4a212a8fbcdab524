"""Reading whatever GDAL reads as features."""

import struct
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError, FieldError, GeometryError
from pyproj import CRS

from geowind.errors import InputError, listed, suggestion
from geowind.inputs import archives, limits
from geowind.inputs.crs import Box, box_in, resolve_crs
from geowind.inputs.files import require
from geowind.inputs.filters import bad_filter
from geowind.inputs.parquet import ParquetFile, has_shapes
from geowind.inputs.postgis import Database, PostgisTable
from geowind.units import Floats, Shapes

_PACKED_SUFFIXES = (".shp", ".gpkg", ".geojson", ".fgb", ".gml", ".kml", ".tab")
_GDAL_ERRORS = (DataSourceError, DataLayerError, FeatureError, FieldError, GeometryError, UnicodeDecodeError)


@dataclass(frozen=True)
class VectorFile:
    path: Path
    layer: str
    crs: CRS
    bounds: Floats
    """Of all features, in the file's own system; NaN if there are none."""
    features: int
    fields: list[str]
    _file: Path
    """Where it lies: `path` may be the archive that it came in."""

    @classmethod
    def open(cls, path: Path, layer: str | None, crs: str | None) -> "VectorFile":
        if require(path).is_file():
            limits.refuse_entities(path)
        try:
            names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
            if layer is None and len(names) != 1:
                raise InputError(f"{path} holds {len(names)} layers with shapes: {listed(names)}. Pick one with layer.")
            if layer is not None and layer not in names:
                raise InputError(f'{path} has no layer "{layer}". {suggestion(layer, names)}')
            info = pyogrio.read_info(path, layer=layer or names[0], force_total_bounds=True, force_feature_count=True)
        except _GDAL_ERRORS as error:
            raise _unreadable(path, error) from None
        bounds = np.array(info["total_bounds"] if info["features"] and info["total_bounds"] else [np.nan] * 4)
        system = resolve_crs(path, crs, info["crs"], bounds)
        return cls(path, layer or names[0], system, bounds, info["features"], list(info["fields"]), path)

    def read(
        self, where: str | None = None, window: Box | None = None, most: int | None = None
    ) -> tuple[Shapes, pd.DataFrame]:
        """The features that pass a filter and may touch a window: shapes (None if unusable) and attributes."""
        box = box_in(self.crs, window) if window else None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # GDAL's remarks on broken shapes, which are repaired and counted
                meta, _, blobs, values = pyogrio.raw.read(
                    self._file, layer=self.layer, where=where, bbox=box, force_2d=True, max_features=most
                )
        except (ValueError, *_GDAL_ERRORS) as error:
            raise (bad_filter(self.path, where, self.fields) if where else _unreadable(self.path, error)) from None
        return _parse(blobs), pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), index=range(len(blobs)))


def open_vector(path: Path | Database, layer: str | None, crs: str | None) -> "VectorFile | ParquetFile | PostgisTable":
    """In a zip, or a folder of several files, `layer` names the file, without its ending."""
    if isinstance(path, Database):
        return PostgisTable.open(path, layer, crs)
    if archives.leading_bytes(path).startswith(b"PAR1"):
        return ParquetFile.open(path, crs)
    if not (files := datasets_in(path)):
        return VectorFile.open(path, layer, crs)
    if layer not in files and len(files) > 1:
        raise InputError(f"{path} holds {len(files)} GIS files. Pick one with layer. {suggestion(layer or '', files)}")
    name = files.get(layer or "") or next(iter(files.values()))
    inner = None if layer in files and not name.lower().endswith(".gpkg") else layer
    if path.is_dir():
        return VectorFile.open(path / name, inner, crs)
    with archives.naming(path, member := archives.unpacked(path, name)):
        return replace(VectorFile.open(member, inner, crs), path=path)


def datasets_in(path: Path) -> dict[str, str]:
    """The GIS files in a zip or a folder, by their names without the ending."""
    if path.is_dir():
        names = sorted(file.name for file in path.glob("[!.]*"))
    else:
        names = archives.members(path) if archives.is_archive(path) and path.suffix.lower() != ".kmz" else []
    return {Path(archives.file_name(name)).stem: name for name in names if name.lower().endswith(_PACKED_SUFFIXES)}


def holds_shapes(path: Path) -> bool:
    """Whether it is a GIS file, and no plain table."""
    if archives.leading_bytes(path).startswith(b"PAR1"):
        return has_shapes(path)
    return path.suffix.lower() in (*_PACKED_SUFFIXES, ".json", ".gdb", ".kmz", ".gpx") or bool(datasets_in(path))


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path} cannot be read as a GIS file. Open it in QGIS and save it as a GeoPackage. ({error})")


def _parse(blobs: np.ndarray) -> Shapes:
    shapes = shapely.from_wkb(blobs, on_invalid="fix")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        blob = blobs[row]
        if blob is not None and len(blob) == 25 and blob[:9] == struct.pack("<BII", 1, 2, 1):  # a line of one vertex
            shapes[row] = shapely.Point(struct.unpack("<dd", blob[9:]))
    return shapes
