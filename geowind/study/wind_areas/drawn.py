"""A study's wind areas, as its layers draw them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from geowind.inputs.raster import RASTER_SUFFIXES
from geowind.inputs.sheets import TABLE_SUFFIXES
from geowind.inputs.wind_areas import DrawnArea, distinct_names, read_wind_areas
from geowind.notices import Notice, first_few, note
from geowind.siting.frame import surroundings
from geowind.siting.overlay import as_area, polygons_of
from geowind.siting.rules import WIND_AREA
from geowind.siting.wind_areas import Hectares, hectares
from geowind.study.inputs import Inputs
from geowind.units import Bools, Shapes

LAID_OUT_WITHIN_M = 10_000
"""Without a region, areas are laid out only so far from the fleet: the layers are read a little farther."""


@dataclass(frozen=True)
class DrawnPlan:
    names: np.ndarray
    shapes: Shapes
    hectares: Hectares
    within_reach: Bools
    notices: list[Notice]


def drawn_plan(inputs: Inputs) -> DrawnPlan | None:
    """None if the study has no wind areas. Those that lie wholly outside its region are left out, with a note."""
    areas = list(_drawn(inputs))
    if not areas:
        return None
    names = distinct_names([area.name for area in areas], inputs.settings.say("Wind area"))
    shapes = np.array([area.shape for area in areas], dtype=object)
    within_reach = np.ones(shapes.size, dtype=bool)
    notices = []
    if inputs.region is None:
        turbines = inputs.fleet.turbines
        window = surroundings(turbines["lon"].to_numpy(), turbines["lat"].to_numpy(), LAID_OUT_WITHIN_M)
        within_reach = shapely.intersects(shapes, shapely.box(*window))
    elif (outside := ~shapely.intersects(inputs.region, shapes) & ~shapely.is_empty(shapes)).any():
        notices.append(
            note(
                "wind_areas_outside",
                "Wind areas outside the region are left out: {names}.",
                names=first_few(names[outside]),
            )
        )
        names, shapes, within_reach = (values[~outside] for values in (names, shapes, within_reach))
    return DrawnPlan(names, shapes, hectares(shapes, inputs.region), within_reach, notices)


def _drawn(inputs: Inputs) -> Iterator[DrawnArea]:
    """A raster, a table or a sorted source has no features to name, so there each polygon is an area."""
    named = set()
    for entry in inputs.settings.layers:
        is_vector = entry.path.suffix.lower() not in (*RASTER_SUFFIXES, *TABLE_SUFFIXES)
        if entry.kind == WIND_AREA and is_vector and not entry.catalogue:
            named.add(entry.path.name)
            yield from read_wind_areas(entry.source(), entry.name)
    found = inputs.layers.kinds.get(WIND_AREA)
    for part in found.parts if found else ():
        if part.source not in named:
            yield from (DrawnArea("", as_area(polygon)) for polygon in polygons_of(part.shapes))
