import zipfile

import numpy as np
import pytest
import xarray as xr

from geowind import InputError
from geowind.inputs import reanalysis
from geowind.inputs.reanalysis import Reanalysis
from tests.builders import era5

BASE = era5(hours=1500, lon=(-0.25, 0.0, 0.25))
BASE["u100"] = (BASE["u100"] * (1 + BASE["longitude"] + BASE["latitude"] - 53)).assign_attrs(units="m s**-1")
EXPECTED = BASE["u100"].sortby("latitude").to_numpy().reshape(1500, 6).T


@pytest.fixture
def opened(tmp_path):
    def opener(*parts, **options):
        paths = [tmp_path / f"{number}.nc" for number in range(len(parts))]
        for part, path in zip(parts, paths, strict=True):
            part.to_netcdf(path)
        return Reanalysis(paths, **options)

    return opener


def first_block(record):
    return record.read(np.arange(6))


def packed(data, scale):
    data = data.copy()
    for variable in data.data_vars.values():
        variable.encoding = {"dtype": "int16", "scale_factor": scale, "_FillValue": -32767}
    return data


def two_releases():
    step = xr.DataArray(np.arange(1500), dims="time")
    return xr.concat([(BASE + (step == 900)).where(step >= 900), BASE.where(step <= 900)], "expver").assign_coords(
        expver=[5, 1]
    )


LAYOUTS = {
    "plain": lambda: [BASE],
    "valid_time": lambda: [BASE.rename(time="valid_time").expand_dims(number=[0])],
    "expver": lambda: [two_releases()],
    "a file per variable": lambda: [BASE[[name]] for name in BASE.data_vars],
    "packed and overlapping": lambda: [
        packed(BASE.isel(time=slice(700, None)), 0.002),
        packed(BASE.head(time=800), 0.0015),
    ],
    "0 to 360": lambda: [BASE.assign_coords(longitude=BASE["longitude"] % 360).sortby("longitude")],
    "other axis order": lambda: [BASE.sortby("latitude").transpose("longitude", "time", "latitude")],
    "knots": lambda: [xr.Dataset({"ws100": (BASE["u100"] * 3600 / 1852).assign_attrs(units="kt")})],
    "km/h": lambda: [xr.Dataset({"wind_speed_100m": (BASE["u100"] * 3.6).assign_attrs(units="km h-1")})],
    "MERRA-2": lambda: [
        BASE.rename(u100="U100M", v100="V100M", u10="U850", v10="V850", latitude="lat", longitude="lon").assign_coords(
            time=BASE["time"] + np.timedelta64(30, "m")
        )
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_wind(opened, layout):
    record = opened(*LAYOUTS[layout]())
    assert max(record.heights_m) == 100
    np.testing.assert_allclose(first_block(record).speeds_ms[100], EXPECTED, atol=2e-3)


def test_blocks_are_whole_months_of_the_nodes_asked_for(opened, monkeypatch):
    monkeypatch.setattr(reanalysis, "VALUES_PER_BLOCK", 1)
    blocks = [part.read(np.array([2, 4])) for part in opened(BASE).split(6)]
    assert [block.time.size for block in blocks] == [744, 672, 84]
    np.testing.assert_allclose(np.hstack([block.speeds_ms[100] for block in blocks]), EXPECTED[[2, 4]], rtol=1e-6)


def test_a_single_node_without_axes(opened):
    record = opened(BASE.isel(latitude=1, longitude=0))
    np.testing.assert_allclose(record.read(np.array([0])).speeds_ms[100][0], EXPECTED[0], rtol=1e-6)


def test_celsius_hectopascals_and_undeclared_fill_values(opened):
    ones = xr.ones_like(BASE["u100"])
    block = first_block(opened(BASE.assign(t2m=10 * ones, sp=1000 * ones, v10=-9999 * ones)))
    assert (block.temperature_k.mean(), block.pressure_pa.mean()) == pytest.approx((283.15, 100_000))
    assert np.isnan(block.speeds_ms[10]).all()


def test_directions(opened):
    assert first_block(opened(BASE)).direction_deg == pytest.approx(270)
    angles = xr.Dataset({"ws100": BASE["u100"], "wd100": xr.full_like(BASE["u100"], 45)})
    assert first_block(opened(angles)).direction_deg == pytest.approx(45)
    assert first_block(opened(angles, direction_convention="math")).direction_deg == pytest.approx(225)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([BASE[["u100"]]], "no wind found"),
        ([BASE, BASE.isel(longitude=[0, 1])], "another grid"),
        ([BASE, BASE[["u10", "v10"]].rename(u10="U50M", v10="V50M")], "is ERA5 but .* is MERRA-2"),
        ([BASE.expand_dims(number=[0, 1])], "extra axis number"),
        ([BASE.assign(u100=BASE["u100"].assign_attrs(units="Bft"))], "no known speed"),
        ([BASE.rename(latitude="y")], "no lat axis"),
    ],
)
def test_unfit_files_are_refused(opened, parts, message):
    with pytest.raises(InputError, match=message):
        first_block(opened(*parts))


def test_files_that_are_not_netcdf_are_named(tmp_path):
    (tmp_path / "page.nc").write_text("<html>quota exceeded</html>")
    with zipfile.ZipFile(tmp_path / "packed.nc", "w") as archive:
        archive.writestr("readme.txt", "")
    for name, message in (("page.nc", "cannot be read as NetCDF"), ("packed.nc", "is a zip archive")):
        with pytest.raises(InputError, match=f"{name} {message}"):
            Reanalysis([tmp_path / name])
