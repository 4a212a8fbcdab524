"""The area to fetch for: a box or a boundary file. `bkg` finds those with names."""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import geopandas as gpd
import shapely

from geowind.errors import InputError
from geowind.fetch.download import writing
from geowind.inputs.layers import Source, read_area
from geowind.units import WGS84

SURROUNDINGS_M = 10_000
"""Beyond the longest rule that a fetched layer serves: 7 km around radio beacons."""

_EQUAL_AREA = "EPSG:6933"
_NUMBER = r"\s*(-?\d+(?:\.\d*)?)\s*"
_GIS_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".kml", ".gml", ".zip")
_BOX = "Give a box in degrees as WEST,SOUTH,EAST,NORTH with decimal points, as in 7.0,52.5,7.6,52.9."


@dataclass(eq=False)
class Region:
    name: str
    key: str
    """The same for the same area, however it was asked for."""
    shape: shapely.Geometry

    @classmethod
    def drawn(cls, text: str) -> Self | None:
        """The region of a box or a file; None if the text is a name or an official key."""
        if Path(text).suffix.lower() in _GIS_SUFFIXES or Path(text).is_file():
            name = Path(text).stem
            shape = read_area(Source(Path(text)))
        elif re.fullmatch(r"[-\d\s.]*[,;][-\d\s.,;]*", text):
            name = f"Box {text}"
            shape = _box(text)
        else:
            return None
        vertices = shapely.to_wkt(shapely.normalize(shape), rounding_precision=6)
        return cls(name, hashlib.sha256(vertices.encode()).hexdigest()[:16], shape)

    @cached_property
    def surroundings(self) -> shapely.Geometry:
        """The region and the land around it whose features still count."""
        area = gpd.GeoSeries([self.shape], crs=WGS84)
        in_metres = area.to_crs(area.estimate_utm_crs()).simplify(100)  # a state's border is slow to buffer
        return in_metres.buffer(SURROUNDINGS_M).segmentize(1000).to_crs(WGS84).iloc[0]


def _box(text: str) -> shapely.Geometry:
    if not (numbers := re.fullmatch(",".join([_NUMBER] * 4), text)):
        raise InputError(f'--region "{text}" is not four numbers. {_BOX}')
    west, south, east, north = map(float, numbers.groups())
    if not (-175 <= west < east <= 175 and -80 <= south < north <= 80):
        raise InputError(f'--region "{text}" is no box that can be fetched. {_BOX}')
    return shapely.segmentize(shapely.box(west, south, east, north), 0.01)


def area_km2(shape: shapely.Geometry) -> float:
    return float(gpd.GeoSeries([shape], crs=WGS84).to_crs(_EQUAL_AREA).area.iloc[0]) / 1e6


def write_area(shape: shapely.Geometry, target: Path) -> Path:
    with writing(target) as draft:
        # Version 1.2 opens without a warning in older QGIS releases.
        gpd.GeoDataFrame(geometry=[shape], crs=WGS84).to_file(draft, layer=target.stem, VERSION="1.2")
    return target
