"""An inspector of new turbines. It uses geodesics and GeoPandas, and none of geowind's geometry."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from tests.builders import GEOD


def offences(results, keep_off, others=None, spacing=(2.5, 2), radius_heights=2):
    """`keep_off` pairs shapes with a function from a turbine to the metres it must keep from them."""
    old, new = results.turbines.set_index("id"), results.new_turbines
    everyone = pd.concat([old.reset_index().assign(year=0), new, others], ignore_index=True)
    found = [f"{parent} is replaced twice" for parent in new["replaces"][new["replaces"].duplicated()]]
    for turbine in new.itertuples():
        parent, tip_m = old.loc[turbine.replaces], turbine.hub_height_m + turbine.rotor_diameter_m / 2
        if GEOD.inv(turbine.lon, turbine.lat, parent.lon, parent.lat)[2] > radius_heights * tip_m:
            found.append(f"{turbine.id} is too far from {turbine.replaces}")
        if not turbine.year - 4 <= parent.dismantling_year <= turbine.year == parent.repowering_year:
            found.append(f"{turbine.replaces} does not make way for {turbine.id}")
    return found + _crowding(new, everyone, spacing) + _broken_rules(new, keep_off)


def area_offences(results, keep_off, others=None, spacing=(2.5, 2)):
    """The same for the further turbines in the wind areas. The repowerings must keep their spacing from them too."""
    further = results.area_turbines
    everyone = pd.concat([results.turbines, results.new_turbines, further, others], ignore_index=True)
    shapes = results.wind_areas.set_index("name").geometry[further["wind_area"]].to_numpy()
    outside = further["id"][~shapely.contains_xy(shapes, further["lon"], further["lat"])]
    crowding = _crowding(pd.concat([further, results.new_turbines]), everyone, spacing)
    return [f"{name} lies outside its area" for name in outside] + crowding + _broken_rules(further, keep_off)


def _crowding(new, everyone, spacing):
    found = []
    for turbine in new.itertuples():
        rest = everyone[(everyone["id"] != turbine.id) & (everyone["dismantling_year"].fillna(9999) > turbine.year)]
        here = np.full(len(rest), turbine.lon), np.full(len(rest), turbine.lat)
        bearing, _, metres = GEOD.inv(*here, rest["lon"].to_numpy(), rest["lat"].to_numpy())
        angle, rotors = (
            np.radians(bearing - turbine.main_direction_deg),
            metres / np.maximum(rest["rotor_diameter_m"], turbine.rotor_diameter_m),
        )
        crowded = rotors * np.hypot(np.cos(angle) / spacing[0], np.sin(angle) / spacing[1]) < 1
        found += [f"{turbine.id} crowds {other}" for other in rest["id"][crowded]]
    return found


def _broken_rules(new, keep_off):
    found = []
    local = f"+proj=aeqd +lon_0={new['lon'].mean()} +lat_0={new['lat'].mean()} +ellps=WGS84"
    for number, (shapes, required) in enumerate(keep_off):
        tree = shapes.to_crs(local).sindex
        points = gpd.GeoSeries.from_xy(new["lon"], new["lat"], crs=4326).to_crs(local)
        _, metres = tree.nearest(points, return_all=False, return_distance=True)
        found += [f"{name} breaks rule {number}" for name in new["id"][(metres < required(new) - 0.05) | (metres == 0)]]
    return found
