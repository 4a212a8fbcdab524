"""Reading rasters: values at points, and classes as polygons."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import CRS, Transformer
from rasterio import features
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from geowind.errors import InputError
from geowind.inputs import limits
from geowind.inputs.crs import Box, box_in, resolve_crs
from geowind.inputs.files import require
from geowind.units import WGS84, Bools, Floats, Shapes

RASTER_SUFFIXES = (".tif", ".tiff", ".vrt", ".img", ".asc", ".jp2")
_TILE = 1024


def sample(path: Path, lon: Floats, lat: Floats) -> Floats:
    """The value of the cell under each point; NaN outside the raster and where it has no data."""
    values = np.full(lon.shape, np.nan)
    with _open(path, None) as (raster, crs):
        x, y = Transformer.from_crs(WGS84, crs, always_xy=True).transform(lon.tolist(), lat.tolist())
        rows, columns = _cells(raster, np.array(x), np.array(y))
        inside = np.flatnonzero((rows >= 0) & (rows < raster.height) & (columns >= 0) & (columns < raster.width))
        cells = np.stack([rows[inside], columns[inside]], axis=1).astype(int)
        for corner in np.unique(cells // _TILE, axis=0) * _TILE:
            here = (cells // _TILE * _TILE == corner).all(axis=1)
            tile = raster.read(1, window=Window(corner[1], corner[0], _TILE, _TILE), masked=True)
            values[inside[here]] = tile[tuple((cells[here] - corner).T)].astype(float).filled(np.nan)
        return values * raster.scales[0] + raster.offsets[0]


def classes_in(path: Path, stated_crs: str | None, box: Box) -> list[int]:
    with _open(path, stated_crs) as (raster, crs):
        return np.unique(raster.read(1, window=_window(raster, crs, box), masked=True).compressed()).tolist()


def class_polygons(path: Path, classes: Sequence[int], stated_crs: str | None, box: Box) -> tuple[Shapes, Shapes, CRS]:
    """Within a box: the cells of some classes as polygons, and those that hold any data, in the raster's system."""
    with _open(path, stated_crs) as (raster, crs):
        window = _window(raster, crs, box)
        cells = raster.read(1, window=window, masked=True)
        known = ~np.ma.getmaskarray(cells)

        def polygons(marked: Bools) -> Shapes:
            if not marked.any():
                return np.empty(0, dtype=object)
            outlines = features.shapes(marked.astype("uint8"), mask=marked, transform=raster.window_transform(window))
            return np.array([shapely.geometry.shape(outline) for outline, _ in outlines], dtype=object)

        return polygons(np.isin(cells.data, classes) & known), polygons(known), crs


def _window(raster: rasterio.DatasetReader, crs: CRS, box: Box) -> Window:
    west, south, east, north = box_in(crs, box) or raster.bounds
    rows, columns = _cells(raster, np.array([west, west, east, east]), np.array([south, north, south, north]))
    top, bottom = np.clip([rows.min(), rows.max() + 1], 0, raster.height).astype(int)
    left, right = np.clip([columns.min(), columns.max() + 1], 0, raster.width).astype(int)
    return Window(left, top, right - left, bottom - top)


def _cells(raster: rasterio.DatasetReader, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = (~raster.transform)[:6]
    with np.errstate(invalid="ignore"):  # a point that the raster's system cannot hold is infinite
        return np.floor(d * x + e * y + f), np.floor(a * x + b * y + c)


@contextmanager
def _open(path: Path, stated_crs: str | None) -> Iterator[tuple[rasterio.DatasetReader, CRS]]:
    if require(path).is_file():
        limits.refuse_entities(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", NotGeoreferencedWarning)
            raster = rasterio.open(require(path))
        with raster:
            yield raster, resolve_crs(path, stated_crs, raster.crs and raster.crs.to_wkt(), np.array(raster.bounds))
    except (RasterioError, NotGeoreferencedWarning) as error:
        raise InputError(f"{path} cannot be read as a raster. Give a GeoTIFF with coordinates. ({error})") from None
