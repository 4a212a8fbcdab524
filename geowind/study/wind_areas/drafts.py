"""The wind areas of several runs, area by area."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geowind.errors import InputError
from geowind.siting.overlay import intersection

FIGURES = ("area_ha", "counted_ha", "repowering_mw", "buildable_mw", "paying_mw", "paying_gwh", "cleared_mw")
LEAST_SHARED = 0.5
"""Areas of different names are the same if they share so much of the smaller one."""


def read_areas(folder: Path) -> gpd.GeoDataFrame:
    path = folder / "results.gpkg"
    try:
        return gpd.read_file(path, layer="wind_areas")
    except (DataLayerError, DataSourceError):
        raise InputError(f"{path} is missing, or holds no wind areas. Run the study again.") from None


def area_by_area(drafts: dict[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    """A row for each area and each run that has it. `wind_area` joins the names that an area has in the drafts."""
    known = gpd.GeoDataFrame({"name": []}, geometry=[])
    parts = []
    for run, areas in drafts.items():
        numbers = _counterparts(areas, known)
        is_new = numbers < 0
        numbers[is_new] = len(known) + np.arange(is_new.sum())
        known = pd.concat([known, areas[is_new].set_crs(None, allow_override=True)], ignore_index=True)
        parts.append(pd.DataFrame(areas[["name", *FIGURES]]).assign(number=numbers, run=run))
    table = pd.concat(parts, ignore_index=True)
    table["wind_area"] = table.groupby("number")["name"].transform(lambda names: " / ".join(names.unique()))
    table = table.sort_values(["wind_area", "number"], kind="stable", ignore_index=True)
    return table[["number", "wind_area", "run", *FIGURES]]


def _counterparts(areas: gpd.GeoDataFrame, known: gpd.GeoDataFrame) -> np.ndarray:
    """For each area, its row among the known ones, or -1. A name alone is not enough, as drafts number areas anew."""
    own = areas.geometry.to_numpy()
    theirs = known.geometry.to_numpy()
    pairs = []
    for one, other in shapely.STRtree(theirs).query(own, "intersects").T:
        shared = intersection(own[one], theirs[other]).area
        same_name = areas["name"].iloc[one] == known["name"].iloc[other]
        if shared > (0 if same_name else LEAST_SHARED * min(own[one].area, theirs[other].area)):
            pairs.append((shared / max(own[one].area, theirs[other].area), one, other))
    found = np.full(own.size, -1)
    for _, one, other in sorted(pairs, reverse=True):
        if found[one] < 0 and other not in found:
            found[one] = other
    return found
