"""What the other tools take for their part of the work."""

import time

import geopandas as gpd
import numpy as np
import pandas as pd
import xarray as xr
from windpowerlib import ModelChain, WindTurbine

from benchmarks.country import AREAS, CRS, LINES


def windpowerlib_rates(folder, turbines, count=30):
    """Turbine-hours a second of a ModelChain loop on one core. The wind is in memory, and not interpolated."""
    parts = [
        xr.open_dataset(path).isel(latitude=8, longitude=12).to_dataframe() for path in sorted(folder.glob("*.nc"))
    ]
    node = pd.concat(parts)
    columns = {("wind_speed", height): np.hypot(node[f"u{height}"], node[f"v{height}"]) for height in (10, 100)}
    weather = pd.DataFrame(
        columns | {("roughness_length", 0): 0.1, ("temperature", 2): node["t2m"], ("pressure", 0): node["sp"]}
    )
    known = WindTurbine(hub_height=100, turbine_type="E-82/2300")

    def rate(some, **options):
        start = time.perf_counter()
        for hub_m in turbines["hub_height_m"][:some]:
            turbine = WindTurbine(hub_height=hub_m, nominal_power=known.nominal_power, power_curve=known.power_curve)
            ModelChain(turbine, **options).run_model(weather).power_output.sum()
        return some * len(weather) / (time.perf_counter() - start)

    return {"its defaults": rate(count), "with air density, as geowind": rate(3, density_correction=True)}


def atlite_timing(path, folder):
    """One type of turbine on every node of a year's grid, from a prepared cutout. It needs `pip install atlite`."""
    import atlite

    era5 = xr.open_dataset(path).rename(valid_time="time", longitude="x", latitude="y").sortby("y")
    speed = np.hypot(era5["u100"], era5["v100"])
    data = xr.Dataset(
        {"wnd100m": speed, "roughness": xr.full_like(speed, 0.1)},
        attrs={"module": "era5", "prepared_features": ["wind"]},
    )
    data.assign_coords(lon=data["x"], lat=data["y"]).to_netcdf(folder / "cutout.nc")
    start = time.perf_counter()
    atlite.Cutout(folder / "cutout.nc").wind(
        turbine="Vestas_V112_3MW", capacity_factor=True, show_progress=False
    ).load()
    seconds = time.perf_counter() - start
    return f"atlite {atlite.__version__}: {seconds:.1f} s, {speed.size / seconds / 1e6:.1f} million node-hours a second"


def buffer_and_join(path, sites, metres):
    """Seconds to read, to buffer and join the other kinds, and to do so for the settlements; and the spots left."""
    points = gpd.GeoDataFrame(geometry=gpd.points_from_xy(sites["lon"], sites["lat"]), crs=4326).to_crs(CRS)

    def blocked(layer, distance_m):
        return points.sjoin(gpd.GeoDataFrame(geometry=layer.buffer(distance_m)), predicate="within").index.nunique()

    start = time.perf_counter()
    layers = {kind: gpd.read_file(path, layer=kind) for kind in AREAS | LINES}
    settlements, read = layers.pop("residential"), time.perf_counter() - start
    for kind, layer in layers.items():
        blocked(layer, sites[f"required_{kind}_m"].min() or 0.01)
    middle, left = time.perf_counter(), len(points) - blocked(settlements, metres)
    return read, middle - start - read, time.perf_counter() - middle, left
