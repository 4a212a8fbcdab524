"""The services, as their documentation and their clients describe them."""

import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import xarray as xr
from shapely import box

from tests.fetch import files
from tests.fetch.server import Reply, as_json, file

KEY = "0000-made-up-key"
EXPORT = "/Gesamtdatenexport_20260614_26.1.zip"
PROTECTED = {
    "Naturschutzgebiete": [box(7.34, 52.645, 7.36, 52.655), *(box(7.2, y, 7.21, y + 0.001) for y in (52.6, 52.61))],
    "Nationalparke": [box(7.2, 53.4, 7.5, 53.5)],
    "Fauna_Flora_Habitat_Gebiete": [box(7.2, 52.68, 7.21, 52.69)],
    "Vogelschutzgebiete": [box(7.22, 52.68, 7.23, 52.69)],
    "Landschaftsschutzgebiete": [box(7.28, 52.68, 7.29, 52.69)],
}


def install(server):
    """Add the routes, and return the path of each service."""
    links = ("/Stichtag/Gesamtdatenexport_20260101_25.2.zip", EXPORT)
    server.routes |= {
        "/vg250.zip": file(files.vg250()),
        "/Datendownload": Reply("".join(f'<a href="{server.url}{link}">XML</a>' for link in links).encode()),
        EXPORT: file(files.mastr_export()),
        "/atlas": lambda call: Reply(status=302, headers={"Location": call.path.replace("atlas", "cdn")}),
        "/cdn": lambda call: file(files.atlas(int(call.path.rpartition("/")[2])))(call),
        "/index-v1.json": _geofabrik_index(),
        "/europe/niedersachsen": file(files.osm_pbf(files.VILLAGE)),
        "/europe/drenthe": file(files.osm_pbf(box(7.1, 52.6, 7.11, 52.61))),
        "/wfs": wfs(PROTECTED),
        "/archive": open_meteo,
        "/cds": climate_data_store(server),
        "/cmr": cmr,
        "/opendap": opendap,
    }
    paths = {"bkg": "/vg250.zip", "mastr": "/Datendownload", "geofabrik": "/index-v1.json", "bfn": "/wfs"}
    paths |= {"open_meteo": "/archive", "earthdata_login": ""}
    return paths | {name: f"/{name}" for name in ("atlas", "cds", "cmr", "opendap")}


def _geofabrik_index():
    extracts = [
        ("europe", None, None, box(-20, 30, 40, 70)),
        ("dach", "europe", None, box(5, 45, 17, 56)),
        ("germany", "europe", "DE", box(7.14, 47, 15, 55)),
        ("niedersachsen", "germany", None, box(7.14, 51.9, 9.1, 53.6)),
        ("bremen", "germany", None, box(7.3, 52.7, 7.35, 52.75)),
        ("bayern", "germany", None, box(9, 47, 14, 50.5)),
        ("netherlands", "europe", "NL", box(3, 50, 7.16, 54)),
        ("drenthe", "netherlands", None, box(6.2, 52.55, 7.16, 53.2)),
    ]
    features = [
        {
            "type": "Feature",
            "geometry": shape.__geo_interface__,
            "properties": {"id": name, "urls": {"pbf": f"https://download.geofabrik.de/europe/{name}-latest.osm.pbf"}}
            | ({"parent": parent} if parent else {})
            | ({"iso3166-1:alpha2": [country]} if country else {}),
        }
        for name, parent, country, shape in extracts
    ]
    return as_json({"type": "FeatureCollection", "features": features})


def wfs(areas, most=1000, counts=True, pages=True):
    spaces = 'xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:s="urn:s"'

    def member(name, number, shape):
        corners = gpd.GeoSeries([shape], crs=4326).to_crs(25832).get_coordinates().to_numpy().ravel()
        return (
            f'<wfs:member><s:{name} gml:id="{name}.{number}"><s:NAME>Moor {number}</s:NAME><s:SHAPE>'
            '<gml:MultiSurface srsName="urn:ogc:def:crs:EPSG::25832"><gml:surfaceMember><gml:Polygon><gml:exterior>'
            f"<gml:LinearRing><gml:posList>{' '.join(map(str, corners))}</gml:posList></gml:LinearRing></gml:exterior>"
            f"</gml:Polygon></gml:surfaceMember></gml:MultiSurface></s:SHAPE></s:{name}></wfs:member>"
        )

    def answer(call):
        if call.query["REQUEST"] == "GetCapabilities":
            types = "".join(f"<wfs:FeatureType><wfs:Name>s:{name}</wfs:Name></wfs:FeatureType>" for name in areas)
            body = f"<s:Fees>GeoNutzV</s:Fees><wfs:FeatureTypeList>{types}</wfs:FeatureTypeList>"
            return Reply(f"<wfs:WFS_Capabilities {spaces}>{body}</wfs:WFS_Capabilities>".encode())
        name, (south, west, north, east, crs) = call.query["TYPENAMES"][2:], call.query["BBOX"].split(",")
        window = box(*map(float, (west, south, east, north)))
        found = [pair for pair in enumerate(areas[name]) if crs.endswith("EPSG::4326") and pair[1].intersects(window)]
        page = found[int(call.query["STARTINDEX"]) * pages :][: min(most, int(call.query["COUNT"]))]
        schema = f"urn:s http://{call.headers['Host']}/schema?SERVICE=WFS&amp;REQUEST=DescribeFeatureType"
        return Reply(
            f'<wfs:FeatureCollection {spaces} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
            f'xsi:schemaLocation="{schema}&amp;VERSION=2.0.0&amp;TYPENAME=s:{name}" '
            f'numberMatched="{len(found) if counts else "unknown"}" numberReturned="{len(page)}">'
            f"{''.join(member(name, *pair) for pair in page)}</wfs:FeatureCollection>".encode()
        )

    return answer


def speed_ms(lon, lat, hour):
    """Differs by place and time, so that any mix-up of axes shows."""
    return np.round(1 + (lon - 6) + 2 * (lat - 52) + hour % 24 / 3, 2)


def open_meteo(call):
    asked = call.query
    lon, lat = (round(float(asked[axis]) * 4) / 4 for axis in ("longitude", "latitude"))
    time = np.arange(np.datetime64(asked["start_date"]), np.datetime64(asked["end_date"]) + 1, dtype="datetime64[h]")
    unit, factor = ("m/s", 1) if asked.get("wind_speed_unit") == "ms" else ("km/h", 3.6)
    speed = speed_ms(lon, lat, np.arange(time.size)) * factor
    known = {
        "wind_speed_100m": (unit, speed.tolist()),
        "wind_speed_10m": (unit, np.round(speed * 0.7, 2).tolist()),
        "wind_direction_100m": ("°", [240] * time.size),
        "temperature_2m": ("°C", [10] * time.size),
        "surface_pressure": ("hPa", [1010] * time.size),
    }
    units, values = ({name: known[name][part] for name in asked["hourly"].split(",")} for part in (0, 1))
    hourly = {"time": np.datetime_as_string(time, "m").tolist(), **values}
    return as_json(
        {"latitude": lat, "longitude": lon, "utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}
    )


def _netcdf(names, axes):
    time, lat, lon = axes.values()
    speed = speed_ms(lon, lat[:, None], time.hour.to_numpy()[:, None, None]).astype("float32")
    steady = {"t2m": 283, "sp": 101_000, "ps": 101_000, "fsr": 0.1}
    fields = {name: speed if name[0] in "uU" else np.full_like(speed, steady.get(name.lower(), 0)) for name in names}
    data = xr.Dataset({name: (tuple(axes), field) for name, field in fields.items()}, axes)
    return files.made_by(data.to_netcdf, "data.nc")


def climate_data_store(server, pack=lambda content: content):
    short = {"forecast_surface_roughness": "fsr", "2m_temperature": "t2m", "surface_pressure": "sp"}
    short |= {f"{height}m_{part}_component_of_wind": f"{part}{height}" for height in (10, 100) for part in "uv"}
    results = []

    def answer(call):
        last = call.path.rpartition("/")[2]
        if "/files/" in call.path:
            return file(results[int(last)])(call)
        if last == "messages":
            return as_json({"messages": []})
        if (key := call.headers.get("PRIVATE-TOKEN")) != KEY:
            return as_json({"title": "Authentication failed", "detail": f"unknown token {key}"}, 401)
        if last == "execution":
            order = json.loads(call.body)["inputs"]
            north, west, south, east = order["area"]
            days = [f"{order['year'][0]}-{order['month'][0]}-{day}" for day in order["day"]]
            axes = {
                "valid_time": pd.to_datetime([f"{day} {hour}" for day in days for hour in order["time"]]),
                "latitude": np.arange(north, south - 0.1, -0.25),
                "longitude": np.arange(west, east + 0.1, 0.25),
            }
            results.append(pack(_netcdf([short[name] for name in order["variable"]], axes)))
            return as_json({"links": [{"rel": "monitor", "href": f"{server.url}/cds/retrieve/v1/jobs/1"}]}, 201)
        if last == "results":
            return as_json({"asset": {"value": {"href": f"{server.url}/cds/files/{len(results) - 1}"}}})
        return as_json({"id": last, "status": "successful"})

    return answer


def cmr(call):
    first, last = (stamp[:10] for stamp in call.query["temporal[]"].split(","))
    names = [f"M2T1NXSLV.5.12.4:MERRA2_401.tavg1_2d_slv_Nx.{day:%Y%m%d}.nc4" for day in pd.date_range(first, last)]
    items = [{"meta": {"collection-concept-id": "C1-GES_DISC"}, "umm": {"GranuleUR": name}} for name in names]
    return as_json({"hits": len(items), "items": items})


def opendap(call):
    if call.headers.get("Authorization") != f"Bearer {KEY}":
        return as_json({"message": f"refused: {call.headers.get('Authorization')}"}, 401)
    day = re.fullmatch(r"/opendap/collections/C1-GES_DISC/granules/.*_401\..*\.(\d{8})\.nc4\.dap\.nc4", call.path)[1]
    fields = re.findall(r"/(\w+)\[0:23\]\[(\d+):(\d+)\]\[(\d+):(\d+)\]", call.query["dap4.ce"])
    south, north, west, east = map(int, fields[0][1:])
    axes = {
        "time": pd.date_range(f"{day} 00:30", periods=24, freq="h"),
        "lat": np.linspace(-90, 90, 361)[south : north + 1],
        "lon": np.linspace(-180, 179.375, 576)[west : east + 1],
    }
    return Reply(_netcdf([name for name, *_ in fields], axes))
