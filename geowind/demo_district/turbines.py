"""Made-up wind farms of different ages, each as far from houses as was usual in its day."""

import datetime

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS as Crs

from geowind.demo_district.landscape import CRS, MUNICIPALITIES, Landscape, scatter
from geowind.inputs.crs import to_lon_lat

FARMS = 32
_LAST_LEASED_DAY = "2026-12-31"
"""Of the oldest farm."""
# Model, kW, rotor, hub, first and last year, metres from houses, share of the farms.
_ERAS = (
    ("E-40", 500, 40, 50, 1995, 1999, 250, 0.16),
    ("V47", 660, 47, 65, 1998, 2001, 280, 0.14),
    ("E-66", 1800, 70, 65, 2000, 2004, 330, 0.2),
    ("V80", 2000, 80, 100, 2003, 2008, 400, 0.2),
    ("E-82", 2300, 82, 108, 2009, 2014, 450, 0.16),
    ("V112", 3300, 112, 140, 2015, 2018, 550, 0.08),
    ("N149", 5700, 149, 125, 2021, 2025, 600, 0.06),
)


def make_turbines(random: np.random.Generator, land: Landscape) -> pd.DataFrame:
    homes = shapely.union_all([*land.villages, *land.houses])
    lines = [*land.roads, *land.lakes, land.federal_road, land.motorway, land.railway, land.power_line, land.river]
    obstacles = shapely.union_all(lines)
    centres = scatter(random, 160, apart_m=2900)
    rows = []
    for farm, centre in enumerate(centres[shapely.contains_xy(land.district.buffer(-900), *centres.T)][:FARMS], 1):
        model, rated_kw, rotor_m, hub_m, first, last, from_homes_m, _ = _ERAS[
            random.choice(7, p=[e[-1] for e in _ERAS])
        ]
        spots = shapely.points(centre + _rows_of_turbines(random, rotor_m))
        free = (shapely.distance(spots, homes) > from_homes_m) & (shapely.distance(spots, obstacles) > rotor_m)
        built = datetime.date(int(random.integers(first, last + 1)), int(random.integers(1, 12)), 1)
        for number, spot in enumerate(spots[free & shapely.contains(land.district, spots)]):
            commissioned = built + datetime.timedelta(days=3 * number)
            municipality = list(MUNICIPALITIES)[shapely.distance(spot, land.municipalities).argmin()]
            rows.append(
                (f"Sample farm {farm}", spot.x, spot.y, model, rated_kw, rotor_m, hub_m, commissioned, municipality)
            )
    sizes = ["rated_kw", "rotor_diameter_m", "hub_height_m"]
    turbines = pd.DataFrame(rows, columns=["farm", "lon", "lat", "model", *sizes, "commissioned", "municipality"])
    lon, lat = to_lon_lat(turbines["lon"].to_numpy(), turbines["lat"].to_numpy(), Crs(CRS))
    turbines.insert(0, "id", [f"SAMPLE-{number:03}" for number in turbines.index + 1])
    oldest_farm = turbines["farm"] == turbines["farm"][turbines["commissioned"].idxmin()]
    return turbines.assign(lon=lon.round(6), lat=lat.round(6), lease_end=np.where(oldest_farm, _LAST_LEASED_DAY, ""))


def _rows_of_turbines(random: np.random.Generator, rotor_m: float) -> np.ndarray:
    along, across = np.meshgrid(np.arange(random.integers(3, 6)), np.arange(random.integers(2, 4)))
    offsets = (along - along.mean()) * 4.2 + 1j * (across - across.mean()) * 5.5
    turned = offsets.ravel() * rotor_m * np.exp(1j * random.uniform(1.7, 2.7))
    return np.stack([turned.real, turned.imag], axis=1) + random.normal(0, 0.3 * rotor_m, (turned.size, 2))
