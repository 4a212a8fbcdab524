"""Reading the wind areas of a plan, each with its name."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely

from geowind.errors import InputError, suggestion
from geowind.inputs.layers import Source, tidy
from geowind.inputs.table import match_headers
from geowind.inputs.values import as_text
from geowind.inputs.vector import open_vector
from geowind.siting.overlay import union

_NAME_HEADERS = ("name", "(gebiets?|flaechen?|vrg|area)_?name|bezeichnung|bez|gen", "nummer|nr|number|kennung|label|id")


class DrawnArea(NamedTuple):
    name: str
    """Empty where the file gives none."""
    shape: shapely.MultiPolygon
    """Empty where the feature holds no polygon."""


def read_wind_areas(source: Source, name_column: str | None) -> list[DrawnArea]:
    """One for each feature, in the order of the file."""
    file = open_vector(source.path, source.layer, source.crs)
    shapes, attributes = file.read(source.where)
    if name_column and name_column not in file.fields:
        hint = suggestion(name_column, file.fields)
        raise InputError(f'{source.path} has no column "{name_column}" to name the wind areas. {hint}')
    column = name_column or match_headers(file.fields, {"name": _NAME_HEADERS}).get("name")
    names = [as_text(cell) for cell in attributes[column]] if column else [""] * shapes.size
    parts = (tidy(shapes[row : row + 1], file.crs, source.path)[0] for row in range(shapes.size))
    return [DrawnArea(name, union(own)) for name, own in zip(names, parts, strict=True)]


def distinct_names(names: list[str], unnamed: str) -> np.ndarray:
    """Names that tell all areas apart. `unnamed` is the word for one that has none.

    >>> distinct_names(["Nord", "", "Nord", "Süd"], "Area").tolist()
    ['Nord (1)', 'Area 2', 'Nord (2)', 'Süd']
    """
    names = [name or f"{unnamed} {number}" for number, name in enumerate(names, 1)]
    while repeated := {name for name, count in Counter(names).items() if count > 1}:
        names = [
            f"{name} ({names[:row].count(name) + 1})" if name in repeated else name for row, name in enumerate(names)
        ]
    return np.array(names, dtype=object)
