"""Made-up wind and layers of national size around the real German fleet, for timing only.

Usage: python -m benchmarks.country REAL_DATA FOLDER
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy.signal import lfilter
from scipy.spatial import KDTree

CRS = "EPSG:25832"
LAT, LON = np.linspace(55, 47, 33), np.linspace(5.5, 15.5, 41)
YEARS = range(2015, 2025)
# By kind: how many of a million features, their corners, and their usual size in metres.
AREAS = {
    "residential": (100_000, 14, 230),
    "dwelling": (500_000, 4, 9),
    "water": (80_000, 10, 70),
    "nature_reserve": (9_000, 60, 600),
    "natura2000": (5_000, 120, 1400),
}
LINES = {
    "road": (220_000, 7, 900),
    "federal_road": (40_000, 7, 950),
    "motorway": (11_000, 7, 1200),
    "railway": (20_000, 7, 1700),
    "power_line": (15_000, 4, 4000),
}
STUDY = """name = "Germany, with made-up wind and layers"
year = 2027
sample = true
region = {{ path = "germany.gpkg" }}
boundaries = {{ path = "{data}/VG5000_GEM.shp" }}
fleet = {{ path = "{data}/turbines.csv" }}
wind = {{ path = "era5" }}
"""


def write_wind(folder, years):
    """Hourly fields that fall from 7.6 m/s at the coast to 5.4 m/s in the south, laid out as ERA5 is."""
    folder.mkdir(parents=True, exist_ok=True)
    for year in (year for year in years if not (folder / f"{year}.nc").exists()):
        random, time = np.random.default_rng(year), pd.date_range(f"{year}", f"{year}-12-31 23:00", freq="h")
        weather = lfilter([np.sqrt(1 - 0.97**2)], [1, -0.97], random.normal(size=(2, 2, time.size)))
        angle = np.radians(8 * (LAT[:, None] + LON))
        gusts = weather[:, 0, :, None, None] * np.cos(angle) + weather[:, 1, :, None, None] * np.sin(angle)
        u, v = (
            (gusts + np.array([0.6, 0.25])[:, None, None, None]) * (5.4 + 2.2 * ((LAT[:, None] - 47) / 8) ** 2) / 1.38
        )
        season = np.cos(2 * np.pi * time.day_of_year.to_numpy() / 365)[:, None, None] + 0 * u
        fields = {
            "u100": u,
            "v100": v,
            "u10": 0.62 * u,
            "v10": 0.62 * v,
            "t2m": 283 - 9 * season,
            "sp": 99_000 + 40 * v,
        }
        axes = {"valid_time": time, "latitude": LAT, "longitude": LON}
        data = xr.Dataset({name: (list(axes), values.astype("float32")) for name, values in fields.items()}, axes)
        data.to_netcdf(folder / f"{year}.nc")


def write_layers(path, germany, turbines, share=1.0):
    """Houses gather in villages, and both keep 350 m and more from the real turbines, as real ones mostly do."""
    random, tree = np.random.default_rng(1), KDTree(turbines)

    def places(count, around=None, clear_m=0):
        west, south, east, north = germany.bounds
        found = random.uniform((west, south), (east, north), (4 * count, 2))
        if around is not None:
            found = around[random.integers(len(around), size=len(found))] + random.normal(0, 260, found.shape)
        clear = tree.query(found, distance_upper_bound=5000)[0] > clear_m * random.uniform(1, 2, len(found))
        return found[clear & shapely.contains_xy(germany, *found.T)][:count]

    villages = places(45_000, clear_m=700)
    for kind, (count, corners, size_m) in (AREAS | LINES).items():
        settled = kind in ("residential", "dwelling")
        centres = places(
            round(share * count), villages if settled else None, (350 * settled + size_m) * (kind in AREAS)
        )
        size = size_m * random.lognormal(-0.1, 0.4, (len(centres), 1))
        if kind in AREAS:
            turns = np.exp(2j * np.pi * np.arange(corners) / corners)
            offsets = size * random.uniform(1 - 3 / (corners + 10), 1, (len(centres), corners)) * turns
        else:
            headings = random.uniform(0, 7, size.shape) + random.normal(0, 0.15, (len(centres), corners)).cumsum(axis=1)
            offsets = (size / corners * np.exp(1j * headings)).cumsum(axis=1)
        points = centres[:, None] + np.stack([offsets.real, offsets.imag], axis=-1)
        shapes = shapely.polygons(points) if kind in AREAS else shapely.linestrings(points)
        gpd.GeoDataFrame(geometry=shapes, crs=CRS).to_file(path, layer=kind)


def write_country(real, folder):
    data = Path(real, "data/germany").resolve()
    write_wind(folder / "era5", YEARS)
    germany = gpd.read_file(data / "VG2500_KRS.shp").to_crs(CRS).make_valid().union_all()
    shapely.prepare(germany)
    fleet = pd.read_csv(data / "turbines.csv")
    turbines = gpd.GeoSeries.from_xy(fleet["lon"], fleet["lat"], crs=4326).to_crs(CRS).get_coordinates().to_numpy()
    write_layers(folder / "layers.gpkg", germany, turbines)
    write_layers(folder / "tenth.gpkg", germany, turbines, share=0.1)
    gpd.GeoDataFrame(geometry=[germany.buffer(3000)], crs=CRS).to_file(folder / "germany.gpkg")
    layers = (f'\n[[layers]]\nkind = "{kind}"\npath = "layers.gpkg"\nlayer = "{kind}"\n' for kind in AREAS | LINES)
    (folder / "study.toml").write_text(STUDY.format(data=data.as_posix()) + "".join(layers))


if __name__ == "__main__":
    write_country(sys.argv[1], Path(sys.argv[2]))
