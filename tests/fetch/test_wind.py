import json
import logging
import sys

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from pyproj import Geod

from geowind.errors import InputError
from geowind.fetch import cds, merra2, open_meteo
from geowind.fetch.weather import Nodes, read_years
from geowind.fetch.web import FetchError
from tests.fetch import files, services
from tests.fetch.server import as_json, web_page
from tests.fetch.services import KEY, speed_ms


def over_quota(which):
    return as_json({"error": True, "reason": f"{which} API request limit exceeded. Please try again."}, 429)


@pytest.fixture
def few_nodes(monkeypatch):
    monkeypatch.setattr(Nodes, "around", lambda *_: Nodes(np.array([7, 7.25, 7.5]), np.array([52.5, 52.75])))


@pytest.fixture
def february(monkeypatch):
    for module in (cds, merra2):
        monkeypatch.setattr(module, "months_of", lambda years: [pd.Period(f"{years[0]}-02")])


def test_the_nodes_hold_the_twelve_nearest_of_every_corner():
    region = shapely.box(6.7, 52.27, 7.8, 53.13)
    nodes = Nodes.around(region, (0.25, 0.25))
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(4, 11, 0.25), np.arange(50, 56, 0.25)))
    for x, y in region.exterior.coords:
        nearest = np.argsort(Geod(ellps="WGS84").inv(lon, lat, 0 * lon + x, 0 * lat + y)[2])[:12]
        assert set(lon[nearest]) <= set(nodes.lon) and set(lat[nearest]) <= set(nodes.lat)
    assert nodes.count <= 80


@pytest.mark.parametrize("text", ["2019-2015", "1900", "2019-2999", "last"])
def test_impossible_years_are_refused(text):
    with pytest.raises(InputError, match="whole years from 1940"):
        read_years(text, 1940)


@pytest.mark.usefixtures("few_nodes")
class TestOpenMeteo:
    def test_points_become_a_grid_in_si_units(self, server, user):
        user.fetch("wind", years="2020")
        data = xr.load_dataset(user.folder / "data/wind/era5-2020.nc")
        assert data.sizes == {"time": 8784, "lat": 2, "lon": 3}
        at = data.sel(lon=7.5, lat=52.5, time="2020-03-01T06:00")
        assert [at.ws100, at.wd100, at.t2m, at.sp] == pytest.approx([speed_ms(7.5, 52.5, 6), 240, 283.15, 101_000])
        assert {call.query["models"] for call in server.calls} == {"era5"}
        assert "non-commercial" in user.told[0] and "an estimate" in user.told[0]

    def test_the_daily_quota_stops_and_the_next_run_continues(self, server, user):
        server.first["/archive"] = [None, over_quota("Minutely"), over_quota("Hourly"), None, over_quota("Daily")]
        with pytest.raises(FetchError, match="continue tomorrow"):
            user.fetch("wind")
        assert user.waited == [60, 3600]
        assert not (user.folder / "data/wind").exists()
        server.calls.clear()
        user.fetch("wind", years=None)
        assert [call.query["start_date"] for call in server.calls] == ["2019-01-01"] * 4

    def test_the_free_service_is_asked_no_faster_than_600_calls_a_minute(self, user, monkeypatch):
        monkeypatch.setattr(open_meteo, "FREE_HOST", "127.0.0.1")
        user.fetch("wind")
        calls = 6 * 365 / 14 * 5 / 10
        assert 550 < calls / sum(user.waited) * 60 <= 600

    def test_a_download_of_several_days_says_so_first(self, server, user, monkeypatch):
        monkeypatch.setattr(open_meteo, "FREE_HOST", "127.0.0.1")
        monkeypatch.setattr(Nodes, "count", 350)
        user.fetch("wind", years="2015-2019", dry_run=True)
        assert "about 3 days" in user.heard
        assert not server.calls

    @pytest.mark.parametrize(
        ("spoil", "message"),
        [
            (lambda reply: reply.update(latitude=50), "another place"),
            (lambda reply: reply.update(utc_offset_seconds=3600), "other hours"),
            (lambda reply: reply["hourly_units"].update(wind_speed_100m="km/h"), "other units"),
            (lambda reply: reply["hourly"].update(wind_speed_100m=[None] * 8760), "too many gaps"),
            (lambda reply: reply.update(hourly={name: [] for name in reply["hourly"]}), "other hours"),
        ],
    )
    def test_a_reply_that_is_not_what_was_asked_is_refused(self, server, user, spoil, message):
        def answer(call):
            spoil(reply := json.loads(services.open_meteo(call).body))
            return as_json(reply)

        server.routes["/archive"] = answer
        with pytest.raises(FetchError, match=message):
            user.fetch("wind")

    def test_a_paid_key_is_sent_but_never_stored(self, server, user):
        user.fetch("wind", addresses=[f"open_meteo={server.url}/archive?apikey={KEY}"])
        assert server.calls[0].query["apikey"] == KEY
        assert not user.has_stored(KEY) and KEY not in user.heard

    def test_other_years_are_never_mixed_in(self, server, user):
        server.first["/archive"] = [None] * 7 + [over_quota("Daily")]
        with pytest.raises(FetchError):
            user.fetch("wind", years="2017-2018")
        user.fetch("wind", years="2019")
        assert [path.name for path in user.folder.rglob("*.nc")] == ["era5-2019.nc"]
        with pytest.raises(InputError, match="holds the wind of open-meteo 2019-2019, not open-meteo 2018-2018"):
            user.fetch("wind", years="2018")


@pytest.mark.usefixtures("february")
class TestWithKeys:
    @pytest.fixture(autouse=True)
    def _keys(self, monkeypatch, server):
        monkeypatch.setenv("CDSAPI_KEY", KEY)
        monkeypatch.setenv("EARTHDATA_TOKEN", KEY)

    def test_era5_comes_through_cdsapi(self, user, caplog):
        caplog.set_level(logging.DEBUG)
        user.fetch("wind", wind="cds", years="2020")
        data = xr.load_dataset(user.folder / "data/wind/era5-2020-02.nc")
        assert data.sizes["valid_time"] == 29 * 24
        assert data.u100.sel(longitude=7.25, latitude=52.75)[0] == pytest.approx(speed_ms(7.25, 52.75, 0))
        assert not user.has_stored(KEY) and KEY not in user.heard + caplog.text

    def test_a_zip_from_the_store_is_accepted(self, server, user):
        server.routes["/cds"] = services.climate_data_store(server, lambda data: files.zipped({"instant.nc": data}))
        user.fetch("wind", wind="cds")
        assert (user.folder / "data/wind/era5-2019-02.nc").read_bytes().startswith(b"PK")

    def test_a_short_file_from_the_store_is_not(self, server, user):
        server.routes["/cds"] = services.climate_data_store(server, lambda data: data[:-5000])
        with pytest.raises(FetchError, match="damaged"):
            user.fetch("wind", wind="cds")

    def test_merra2_is_cut_to_the_region_and_continues_by_day(self, server, user, caplog):
        caplog.set_level(logging.DEBUG)
        server.first["/cmr"], server.first["/opendap"] = [web_page(503)], [None] * 20 + [web_page(404)]
        with pytest.raises(FetchError, match="404"):
            user.fetch("wind", wind="merra2")
        user.fetch("wind")
        assert len(server.calls_to("/opendap")) == 28 + 1
        data = xr.load_dataset(user.folder / "data/wind/merra2-2019-02.nc")
        assert list(data.time) == list(pd.date_range("2019-02-01 00:30", periods=28 * 24, freq="h"))
        assert data.U50M.sel(lon=7.5, lat=52.5)[3] == pytest.approx(speed_ms(7.5, 52.5, 3))
        assert not user.has_stored(KEY) and KEY not in user.heard + caplog.text

    def test_days_that_nasa_lacks_are_named(self, server, user):
        server.routes["/cmr"] = as_json({"hits": 0, "items": []})
        with pytest.raises(FetchError, match="no MERRA-2 file for 2019-02-01"):
            user.fetch("wind", wind="merra2")

    @pytest.mark.parametrize(("wind", "variable"), [("cds", "CDSAPI_KEY"), ("merra2", "EARTHDATA_TOKEN")])
    def test_a_refused_key_is_not_quoted_and_a_missing_one_is_explained(self, user, monkeypatch, wind, variable):
        monkeypatch.setenv(variable, "wrong-s3cret")
        with pytest.raises(FetchError, match=r"401.*\*\*\*") as raised:
            user.fetch("wind", wind=wind)
        assert "s3cret" not in str(raised.value) + user.heard
        monkeypatch.delenv(variable)
        with pytest.raises(FetchError, match=r"finds no .*(\.cdsapirc|EARTHDATA_TOKEN)"):
            user.fetch("wind", wind=wind)

    @pytest.mark.parametrize(("wind", "package"), [("cds", "cdsapi"), ("merra2", "earthaccess")])
    def test_a_missing_client_is_named(self, user, monkeypatch, wind, package):
        monkeypatch.setitem(sys.modules, package, None)
        with pytest.raises(InputError, match=rf"needs {package}.*geowind\[{wind}\]"):
            user.fetch("wind", wind=wind)
