"""The wind areas and their further turbines, as the map's script draws them."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geowind.language import Language
from geowind.report.colours import WIND_AREA_COLOUR
from geowind.report.shapes import points
from geowind.report.wind_areas import area_card

# About 3 m.
_TOLERANCE_DEG = 3e-5


class PlanMap(NamedTuple):
    areas: gpd.GeoDataFrame
    turbines: gpd.GeoDataFrame


def plan_data(plan: PlanMap, last_year: int, say: Language) -> dict[str, Any]:
    """The larger areas come first, so that their names win where names would overlap."""
    areas = plan.areas[plan.areas["area_ha"] > 0].sort_values("area_ha", ascending=False)
    shapes = areas.geometry.to_numpy()
    polygons, of_polygon = shapely.get_parts(shapely.simplify(shapes, _TOLERANCE_DEG), return_index=True)
    rings, of_ring = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    turbines = plan.turbines
    return {
        "names": areas["name"].tolist(),
        **points(*shapely.get_coordinates(shapely.point_on_surface(shapes)).T),
        "rings": points(*shapely.get_coordinates(rings).T) | {"lengths": shapely.get_num_coordinates(rings)},
        "areaOfRing": of_polygon[of_ring],
        "cards": [area_card(area, last_year, say) for area in areas.itertuples()],
        "turbines": points(turbines["lon"], turbines["lat"]) | {"pays": np.asarray(turbines["pays"], dtype=int)},
        "colour": WIND_AREA_COLOUR,
        "word": say("wind area"),
        "ownRuleOnly": say("These figures are for the study's own rule. They do not follow the slider."),
    }
