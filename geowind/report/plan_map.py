"""The wind areas and their further turbines, as the map's script draws them."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.language import Language
from geowind.report.colours import WIND_AREA_COLOUR
from geowind.report.packing import Changes
from geowind.report.shapes import outlines, points
from geowind.report.wind_areas import area_card, figure
from geowind.siting.wind_areas import holding


class PlanMap(NamedTuple):
    areas: gpd.GeoDataFrame
    turbines: gpd.GeoDataFrame


def plan_data(plan: PlanMap, old: pd.DataFrame, last_year: int, say: Language) -> dict[str, Any]:
    """The larger areas come first, so that their names win where names would overlap."""
    areas = plan.areas.reset_index(drop=True)
    of_old = holding(areas.geometry.to_numpy(), old["lon"].to_numpy(), old["lat"].to_numpy())
    areas = areas[areas["area_ha"] > 0].sort_values("area_ha", ascending=False)
    shapes = areas.geometry.to_numpy()
    turbines = plan.turbines
    return {
        "names": areas["name"].tolist(),
        **points(*shapely.get_coordinates(shapely.point_on_surface(shapes)).T),
        **outlines(shapes),
        "areaOfTurbine": Changes(areas.index.get_indexer(pd.Index(of_old))),
        "cards": [area_card(area, last_year, say) | {"further": _further(area, say)} for area in areas.itertuples()],
        "turbines": points(turbines["lon"], turbines["lat"]) | {"pays": np.asarray(turbines["pays"], dtype=int)},
        "colour": WIND_AREA_COLOUR,
        "word": say("wind area"),
        "ownRuleOnly": say("These figures are for the study's own rule. They do not follow the slider."),
    }


def _further(area: Any, say: Language) -> list[list[str]]:
    """The turbines and the MW that can be built besides, and those that pay."""
    sizes = ((area.buildable_turbines, area.buildable_mw), (area.paying_turbines, area.paying_mw))
    return [[figure(turbines, say), figure(mw, say, 1)] for turbines, mw in sizes]
