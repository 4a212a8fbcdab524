"""The same wind in every container."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from geowind import InputError, load_study
from geowind.inputs.reanalysis import Reanalysis
from tests.builders import era5

BASE = era5(hours=30)
BASE["v100"] = (BASE["u100"] * (BASE["longitude"] - 8 + BASE["latitude"] - 53)).assign_attrs(units="m s**-1")
SPEED = np.hypot(BASE["u100"], BASE["v100"])
FROM_DEG = np.degrees(np.arctan2(-BASE["u100"], -BASE["v100"])) % 360


def by_node(field):
    return field.sortby("latitude").to_numpy().reshape(30, 4).T


def as_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        for name in ("u100", "v100"):
            BASE[[name]].to_netcdf(path.with_name(name))
            archive.write(path.with_name(name), f"data_{name}.nc")


def as_grib(path):
    import eccodes

    grid = {"Ni": 2, "Nj": 2, "iDirectionIncrementInDegrees": 0.25, "jDirectionIncrementInDegrees": 0.25}
    for axis, (first, last) in {"latitude": (53.25, 53.0), "longitude": (8.0, 8.25)}.items():
        grid |= {f"{axis}OfFirstGridPointInDegrees": first, f"{axis}OfLastGridPointInDegrees": last}
    with path.open("wb") as file:
        for step, time in enumerate(BASE.indexes["time"]):
            for name, code in (("u10", 165), ("v10", 166), ("u100", 228246), ("v100", 228247)):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                when = {"dataDate": int(f"{time:%Y%m%d}"), "dataTime": 100 * time.hour}
                for key, value in (grid | when | {"paramId": code, "bitsPerValue": 24}).items():
                    eccodes.codes_set(message, key, value)
                eccodes.codes_set_values(message, BASE[name][step].to_numpy().ravel().astype(float))
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)


def as_cutout(path):
    fields = {"wnd100m": SPEED, "wnd_azimuth": np.radians((FROM_DEG + 180) % 360), "roughness": 0 * SPEED + 0.1}
    data = xr.Dataset({name: field.drop_attrs() for name, field in fields.items()}).rename(longitude="x", latitude="y")
    data.assign_coords(lon=data["x"], lat=data["y"]).to_netcdf(path)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("write", [as_zip, as_grib, as_cutout, BASE.to_zarr])
def test_each_container_is_known_by_its_content(tmp_path, write):
    write(tmp_path / "wind.nc")
    record = Reanalysis([tmp_path / "wind.nc"])
    weather = record.read(np.arange(4))
    assert (weather.time == BASE["time"]).all()
    np.testing.assert_allclose(weather.speeds_ms[100], by_node(SPEED), atol=1e-4)
    np.testing.assert_allclose(weather.direction_deg, by_node(FROM_DEG), atol=0.01)
    assert not record.assumes_convention
    assert not list(tmp_path.glob("*.idx"))


@pytest.mark.parametrize("form", ["plain", "german", "open-meteo"])
def test_a_series_in_a_table_gives_the_energy_of_the_grid(study, form):
    node = era5(mean_ms=8).isel(latitude=0, longitude=0).to_dataframe()
    table, title, options = pd.DataFrame({"time": node.index, "ws100": node["u100"], "ws10": node["u10"]}), "", {}
    if form == "german":
        table.columns = ["Zeitstempel (UTC)", "Windgeschwindigkeit 100 m [m/s]", "Windgeschwindigkeit 10 m [m/s]"]
        options = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    if form == "open-meteo":
        title = "latitude,longitude,elevation,utc_offset_seconds,timezone\n53.0,8.0,12.0,3600,Etc/GMT-1\n\n"
        speeds = {f"wind_speed_{height}m (km/h)": 3.6 * node[f"u{height}"] for height in (10, 100)}
        table, options = (
            pd.DataFrame({"time": node.index + pd.Timedelta(hours=1), **speeds}),
            {"date_format": "%Y-%m-%dT%H:%M"},
        )
    (study.parent / "wind.csv").write_text(title + table.to_csv(index=False, **options))
    series = load_study(study, {"wind.path": "wind.csv", "wind.max_missing_share": 0.0})
    assert series.energy_by_year()["gross_mwh"].tolist() == pytest.approx(
        load_study(study).energy()["gross_mwh"].tolist(), rel=1e-5
    )
    assert any("states no position" in warning for warning in series.warnings) == (form != "open-meteo")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,wind speed\n2019-01-01 00:00,5\n", "no wind with its height"),
        ("time,ws100,lon,lat\n2019-01-01 00:00,5,8,53\n2019-01-01 00:00,5,9,53\n", "several places"),
        ("time,ws100\nsoon,5\n", 'row 2: "soon" is no time'),
        ("time,ws100\n2019-01-01 00:00,14\n", "high for m/s"),
        pytest.param(
            "time,ws100\n"
            + "".join(f"2019-01-0{day} {hour:02}:00,{day}\n" for day in (3, 4, 5, 6) for hour in range(24)),
            "changes only every 24 hours",
            id="daily means in every hour",
        ),
    ],
)
def test_an_unfit_table_is_refused(tmp_path, text, words):
    (tmp_path / "wind.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        Reanalysis([tmp_path / "wind.csv"])
