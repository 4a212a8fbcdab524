"""Which turbines make a farm, and where its new ones could stand."""

from collections import Counter

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geowind.notices import Text, text
from geowind.plane import cartesian_m, moved, offsets_m, pairs_within
from geowind.units import Bools, Floats, Ints


def name_farms(turbines: pd.DataFrame, distance_m: float, by_name: Bools) -> np.ndarray:
    """Each turbine's farm. Turbines within `distance_m` of each other share one, unless `by_name` and they have a name.

    A farm is called what most of its turbines' `farm_name` says, else after its first id.
    """
    given = turbines["farm_name"].to_numpy(dtype=object)
    ids = turbines["id"].to_numpy(dtype=object)
    names = np.where(by_name, given, "").astype(object)
    (loose,) = np.nonzero(names == "")
    group = linked(turbines[["lon", "lat"]].iloc[loose], distance_m)
    taken = set(names)
    for rows in sorted((loose[rows] for rows in members(group)), key=lambda rows: (-rows.size, min(ids[rows]))):
        usual = Counter(sorted(name for name in given[rows] if name)).most_common(1)
        name = usual[0][0] if usual else str(_made_up(min(ids[rows])))
        if name in taken:
            name = f"{name} ({min(ids[rows])})"
        names[rows] = name
        taken.add(name)
    return names


def made_up_names(turbines: pd.DataFrame) -> dict[str, Text]:
    """The farms that `name_farms` called after an id, each with that name in any language."""
    given = set(turbines["farm"][turbines["farm_name"] != ""])
    return {name: _made_up(name.partition(" ")[2]) for name in turbines["farm"].unique() if name not in given}


def _made_up(turbine_id: str) -> Text:
    return text("Farm {id}", id=turbine_id)


def linked(turbines: pd.DataFrame, distance_m: float) -> Ints:
    """Each turbine's group, from 0: that of all it can reach in hops of at most this distance."""
    places = cartesian_m(turbines["lon"].to_numpy(), turbines["lat"].to_numpy())
    first, second, _ = pairs_within(places, places, distance_m)
    return connected_components(coo_array((np.ones(first.size), (first, second)), shape=(len(places),) * 2))[1]


def members(group: np.ndarray) -> list[Ints]:
    """The rows of each group, in the order of the groups' names."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(group[order][1:] != group[order][:-1]) + 1) if order.size else []


def positions_around(lon: Floats, lat: Floats, radius_m: float, step_m: float) -> tuple[Floats, Floats]:
    """Some turbines' own spots, and a square lattice within a radius of them that passes through the first."""
    cells = np.rint(np.stack(offsets_m(lon, lat, lon[0], lat[0]), axis=1) / step_m).astype(int)
    reach = int(radius_m / step_m) + 1
    around = np.stack(np.meshgrid(*[np.arange(-reach, reach + 1)] * 2), axis=-1).reshape(-1, 2)
    # A turbine stands up to half a cell's diagonal from its node.
    disc = around[np.hypot(*around.T) <= radius_m / step_m + 0.71]
    nodes = np.unique((cells[:, None] + disc).reshape(-1, 2), axis=0)
    more_lon, more_lat = moved(lon[0], lat[0], *(step_m * nodes[nodes.any(axis=1)].T))
    return np.append(lon, more_lon.round(7)), np.append(lat, more_lat.round(7))
