"""Made-up data in the formats of the services."""

import io
import random
import tempfile
import zipfile
import zlib
from functools import cache
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
from shapely import box

from tests.builders import write_raster

EMSLAND = box(7.2, 52.6, 7.4, 52.7)
TURBINES = {"SEE1": (7.25, 52.65), "SEE2": (7.35, 52.65), "SEE3": (7.38, 52.62), "SEE4": (8.0, 52.3)}
VILLAGE = box(7.24, 52.652, 7.26, 52.66)  # 0.002° north of SEE1


def made_by(write, name):
    with tempfile.TemporaryDirectory() as scratch:
        write(path := Path(scratch, name))
        return path.read_bytes()


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@cache
def vg250():
    berlin = box(13.1, 52.4, 13.7, 52.6)
    layers = {
        "vg250_lan": [("03", "Niedersachsen", "Land", 4, box(7.15, 52, 9, 53.5)), ("11", "Berlin", "Land", 4, berlin)],
        "vg250_krs": [
            ("03454", "Emsland", "Landkreis", 4, EMSLAND),
            ("03454", "Emsland", "Landkreis", 2, box(7.2, 53.5, 7.3, 53.6)),
            ("03404", "Osnabrück", "Kreisfreie Stadt", 4, box(7.9, 52.2, 8.1, 52.35)),
            ("03459", "Osnabrück", "Landkreis", 4, box(7.7, 52.35, 8.4, 52.6)),
            ("03241", "Region Hannover", "Landkreis", 4, box(8.6, 52.2, 9, 52.6)),
            ("11000", "Berlin", "Kreisfreie Stadt", 4, berlin),
        ],
        "vg250_gem": [("03454035", "Meppen", "Stadt", 4, EMSLAND)],
    }

    def write(path):
        for layer, rows in layers.items():
            areas = gpd.GeoDataFrame(rows, columns=["AGS", "GEN", "BEZ", "GF", "geometry"], crs=4326)
            areas.set_geometry(areas.segmentize(0.05)).to_crs(25832).to_file(path, layer=layer)

    return zipped({"vg250_01-01.utm32s.gpkg.ebenen/vg250_ebenen_0101/DE_VG250.gpkg": made_by(write, "vg.gpkg")})


def _table(root, record, rows):
    records = ("".join(f"<{name}>{value}</{name}>" for name, value in row.items()) for row in rows)
    body = "".join(f"<{record}>{fields}</{record}>" for fields in records)
    return f'<?xml version="1.0" encoding="utf-16"?><{root}>{body}</{root}>'.encode("utf-16")


@cache
def mastr_export():
    alike = {"Nettonennleistung": 1800, "Nabenhoehe": 98, "Rotordurchmesser": 70, "Inbetriebnahmedatum": "2004-06-01"}
    alike |= {"Gemeindeschluessel": "03454035", "Typenbezeichnung": "E-66/18.70", "NameWindpark": "Heide"}
    alike |= {"EinheitBetriebsstatus": 35, "Bundesland": 1408, "Hersteller": 1586, "Lage": 888}
    units = [
        {"EinheitMastrNummer": name, "Laengengrad": lon, "Breitengrad": lat, **alike}
        for name, (lon, lat) in TURBINES.items()
    ]
    words = {35: "In Betrieb", 1408: "Niedersachsen", 1586: "ENERCON GmbH", 888: "Windkraft an Land"}
    solar = random.Random(0).randbytes(3_000_000)
    return zipped(
        {
            "EinheitenSolar_1.xml": solar,
            "EinheitenWind.xml": _table("EinheitenWind", "EinheitWind", units),
            "Marktakteure_1.xml": solar,
            "Katalogwerte.xml": _table("Katalogwerte", "Katalogwert", [{"Id": i, "Wert": w} for i, w in words.items()]),
        }
    )


@cache
def atlas(height_m):
    speeds_ms = np.full((40, 40), 7 * (height_m / 100) ** 0.2, "float32")
    return made_by(lambda path: write_raster(path, speeds_ms, west=6, north=54, cell=0.1), "atlas.tif")


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _message(*fields):
    return b"".join(
        _varint(tag << 3) + _varint(value)
        if isinstance(value, int)
        else _varint(tag << 3 | 2) + _varint(len(value)) + value
        for tag, value in fields
    )


def _deltas(numbers):
    steps = (now - before for before, now in pairwise([0, *numbers]))
    return b"".join(_varint(step * 2 if step >= 0 else -step * 2 - 1) for step in steps)


def _block(kind, content):
    blob = _message((2, len(content)), (3, zlib.compress(content)))
    header = _message((1, kind), (3, len(blob)))
    return len(header).to_bytes(4) + header + blob


def osm_pbf(village):
    """An extract with one residential area."""
    lon, lat = (np.round(np.array(axis[:-1]) * 1e7).astype(int).tolist() for axis in village.exterior.xy)
    ids, words = [1, 2, 3, 4], _message((1, b""), (1, b"landuse"), (1, b"residential"))
    nodes = _message((2, _message((1, _deltas(ids)), (8, _deltas(lat)), (9, _deltas(lon)))))
    way = _message((3, _message((1, 1), (2, b"\1"), (3, b"\2"), (8, _deltas([*ids, 1])))))
    header = _block(b"OSMHeader", _message((4, b"OsmSchema-V0.6"), (4, b"DenseNodes")))
    return header + b"".join(_block(b"OSMData", _message((1, words), (2, group))) for group in (nodes, way))
