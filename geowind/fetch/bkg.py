"""Germany's states, districts and municipalities: the VG250 of the Federal Agency for Cartography and Geodesy."""

import datetime
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import shapely

from geowind.errors import InputError, suggestion
from geowind.fetch.addresses import public
from geowind.fetch.download import DAMAGE, Progress, download, probe, writing
from geowind.fetch.plan import Credit, FetchJob, FetchPlan, measured
from geowind.fetch.region import Region
from geowind.inputs.states import state_key
from geowind.inputs.table import header_key
from geowind.siting import overlay
from geowind.units import WGS84

FILE = "vg250.gpkg"
_STATES = "vg250_lan"
_DISTRICTS = "vg250_krs"
_MUNICIPALITIES = "vg250_gem"
_LAND = "GF = 4"  # the other rows are an area's share of the sea and of Lake Constance
_ALSO_CALLED = {"Kreis": "Landkreis", "Landkreis": "Kreis", "Kreisfreie Stadt": "Stadt", "Stadtkreis": "Stadt"}


def plan(job: FetchJob) -> FetchPlan:
    url = job.addresses["bkg"]
    package = job.scratch / FILE

    def run(progress: Progress) -> list[Path]:
        if not package.exists():
            download(job.web, url, job.scratch / "vg250.zip", lambda archive: _unpack(archive, package), progress)
        return [package]

    credit = Credit(
        "Administrative areas 1:250,000 (VG250)",
        f"© GeoBasis-DE / BKG ({datetime.date.today().year})",
        "Datenlizenz Deutschland - Namensnennung - Version 2.0 (dl-de/by-2-0)",
        public(url),
        "The borders are generalised, so a turbine close to one may be counted on the wrong side.",
    )
    return FetchPlan(credit, measured([probe(job.web, url).size_bytes]), run)


def _unpack(archive: Path, package: Path) -> None:
    with zipfile.ZipFile(archive) as members, writing(package) as draft:
        [name] = [name for name in members.namelist() if name.lower().endswith("vg250.gpkg")]
        with members.open(name) as source, draft.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        for layer in (_STATES, _DISTRICTS, _MUNICIPALITIES):
            gpd.read_file(draft, layer=layer, where=_LAND, rows=1)[["AGS", "GEN", "BEZ"]].iloc[0]


@dataclass(frozen=True)
class _Unit:
    key: str
    name: str
    rank: str
    """Such as "Landkreis" or "Freistaat"."""
    shape: shapely.Geometry

    def answers_to(self, text: str) -> bool:
        if text.isdecimal():
            return self.key in (text, f"0{text}")  # spreadsheets drop the leading zero
        names = {header_key(rank + self.name) for rank in ("", self.rank, _ALSO_CALLED.get(self.rank, ""))}
        return header_key(text) in names or state_key(text) == self.key


def find_region(package: Path, text: str) -> Region:
    """The state or district with a name or key."""
    units = _units(package, _STATES) + _units(package, _DISTRICTS)
    found = [unit for unit in units if unit.answers_to(text.strip())]
    if found and all(unit.shape.equals(found[0].shape) for unit in found[1:]):  # Berlin is a state and a district
        return Region(found[0].name, found[0].key, found[0].shape)
    if found:
        raise InputError(f'"{text}" names several areas. Give --region the key of one:{_choices(found)}')
    if similar := [unit for unit in units if len(header_key(text)) > 2 and header_key(text) in header_key(unit.name)]:
        raise InputError(f'No state or district is called just "{text}". Give --region a key:{_choices(similar)}')
    hint = suggestion(text, [unit.name for unit in units])
    if not hint.startswith("Did you mean"):
        hint = "Give a name such as Emsland, a key such as 03454, a box or a boundary file."
    raise InputError(f'"{text}" is no German state or district. {hint}')


def germany(package: Path) -> shapely.Geometry:
    return overlay.union([state.shape for state in _units(package, _STATES)])


def _choices(units: list[_Unit]) -> str:
    return "".join(f"\n  {unit.key}  {unit.name} ({unit.rank})" for unit in units)


def _units(package: Path, layer: str) -> list[_Unit]:
    try:
        areas = gpd.read_file(package, layer=layer, where=_LAND).to_crs(WGS84)
    except DAMAGE:
        raise InputError(f"{package} cannot be read. Delete its folder, and fetch again.") from None
    return list(map(_Unit, areas["AGS"], areas["GEN"], areas["BEZ"], areas.make_valid()))
