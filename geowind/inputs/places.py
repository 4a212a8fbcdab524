"""Tables of dismantling factories and disposal sites, and of the distances between places."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from geowind.errors import InputError
from geowind.inputs.layers import X_HEADERS, Y_HEADERS
from geowind.inputs.table import header_key, read_one_table

_PLACES = {
    "id": ("id|name|bezeichnung",),
    "lon": X_HEADERS,
    "lat": Y_HEADERS,
    "opening_eur": ("opening(cost)?(eur)?",),
    "capacity_t": ("(capacity|kapazitaet)t?",),
    "takes_blades": ("(takes)?blades|rotorblaetter",),
}
_LEGS = {
    "from": ("from|von|origin|id",),
    "to": ("to|nach|destination",),
    "km": ("(distance|entfernung)?(in)?k?m|distance|entfernung",),
}
_ANSWERS = dict.fromkeys(("true", "yes", "ja", "wahr", "x", "1"), True) | dict.fromkeys(
    ("false", "no", "nein", "falsch", "0", "", "-"), False
)


def read_places(path: Path) -> dict[int, dict[str, Any]]:
    """The keys of each place, by its row."""
    table = read_one_table(path, _PLACES)
    remedy = 'Give it the headers "id", "lon" and "lat".'
    places = pd.DataFrame({"id": table.texts(table.require("id", remedy))})
    for axis in ("lon", "lat"):
        places[axis] = table.strict_numbers(table.require(axis, remedy))
    for name in {"opening_eur", "capacity_t"} & set(table.columns):
        places[name] = table.strict_numbers(table.columns[name], or_empty=True)
    if "takes_blades" in table.columns:
        places["takes_blades"] = [_ANSWERS.get(text.lower(), text) for text in table.texts_of("takes_blades")]
    return {
        row: {key: value for key, value in place.items() if not pd.isna(value)}
        for row, place in places.to_dict("index").items()
    }


def read_distances(path: Path) -> pd.DataFrame:
    """`from`, `to`, `km` and `row` of each leg, from such a list or from a matrix with ids above and to the left."""
    table = read_one_table(path, _LEGS)
    if set(table.columns) == set(_LEGS):
        header = table.columns["km"]
        km = table.strict_numbers(header) / (1000 if re.search("(?<!k)m$", header_key(header)) else 1)
        legs = pd.DataFrame({"from": table.texts_of("from"), "to": table.texts_of("to"), "km": km})
    else:
        first, *others = table.cells.columns
        if not others:
            raise InputError(f'{path} holds no distances. Give it the headers "from", "to" and "km".')
        legs = pd.concat(
            pd.DataFrame({"from": table.texts(first), "to": to, "km": table.strict_numbers(to, or_empty=True)})
            for to in others
        ).dropna()
    legs = legs.drop_duplicates().rename_axis("row").reset_index()
    if len(odd := legs[(legs["km"] < 0) | legs.duplicated(["from", "to"])]):
        raise InputError(f"{path}, row {odd['row'].iloc[0]}: a distance is negative, or given twice. Correct it.")
    return legs
