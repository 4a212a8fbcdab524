"""OpenStreetMap extracts, read through GDAL, as shapes with their tags."""

import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError

from geowind.errors import InputError
from geowind.inputs import limits
from geowind.inputs.crs import Box
from geowind.inputs.files import require
from geowind.units import Floats, Shapes

_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def is_osm(path: Path) -> bool:
    return path.suffix.lower() in (".pbf", ".osm")


def read_tagged(path: Path, layer: str, keys: Sequence[str], window: Box | None = None) -> tuple[Shapes, pd.DataFrame]:
    """Those of the `points`, `lines` or `multipolygons` that have any of some keys: their shapes, and those tags."""
    limits.refuse_entities(require(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on rings that the extract has cut open
            meta, _, blobs, values = pyogrio.raw.read(path, layer=layer, bbox=window)
    except (DataSourceError, DataLayerError, FeatureError) as error:
        raise InputError(f"{path} cannot be read as an OpenStreetMap extract. Download it again. ({error})") from None
    fields = dict(zip(meta["fields"], values, strict=True))
    others = [dict(_TAG.findall(text)) if text else None for text in fields["other_tags"]]
    tags = pd.DataFrame(
        {key: fields[key] if key in fields else [more and more.get(key) for more in others] for key in keys},
        dtype=object,
    )
    tagged = tags.notna().any(axis=1).to_numpy()
    return shapely.from_wkb(blobs[tagged], on_invalid="fix"), tags[tagged].fillna("").reset_index(drop=True)


def extent_of(path: Path, shapes: Iterable[Shapes]) -> Floats:
    """The box that the extract was cut to. Without one, that of its nodes: long ways reach far beyond it."""
    stated = pyogrio.read_info(path, layer="points")["total_bounds"]
    if stated:
        return np.array(stated)
    found = np.concatenate(
        [read_tagged(path, "points", ["osm_id"])[0], *(some[shapely.length(some) < 0.005] for some in shapes)]
    )
    return shapely.total_bounds(found) if found.size else np.full(4, np.nan)
