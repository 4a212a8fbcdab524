"""OpenStreetMap: the smallest of Geofabrik's extracts that cover a region's surroundings, across borders too."""

import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urljoin

import shapely

from geowind.errors import listed
from geowind.fetch.addresses import DEFAULTS, public
from geowind.fetch.download import Progress, download, probe, share_of
from geowind.fetch.plan import Credit, FetchJob, FetchPlan, measured
from geowind.fetch.region import Region, write_area
from geowind.fetch.web import FetchError
from geowind.siting import overlay

_HOME = urljoin(DEFAULTS["geofabrik"], ".")


@dataclass(frozen=True)
class Extract:
    name: str
    url: str
    shape: shapely.Geometry


def plan(job: FetchJob, region: Region) -> FetchPlan:
    index = job.addresses["geofabrik"]
    extracts = _needed(job.web.read(index, _smallest_extracts), region.surroundings)
    if not extracts:
        raise FetchError(f"{public(index)} lists no extract for {region.name}. Check the region.")
    # A mirror's index may still link to Geofabrik itself.
    urls = {job.scratch / f"{each.name}.osm.pbf": urljoin(index, each.url.removeprefix(_HOME)) for each in extracts}

    def run(progress: Progress) -> list[Path]:
        for number, (target, url) in enumerate(urls.items()):
            download(job.web, url, target, _check_blocks, share_of(progress, number, len(urls)))
        covered = overlay.intersection(region.surroundings, overlay.union([extract.shape for extract in extracts]))
        return [*urls, write_area(covered, job.scratch / "coverage.gpkg")]

    credit = Credit(
        "OpenStreetMap, extracts by Geofabrik",
        "© OpenStreetMap contributors",
        "Open Database License 1.0 (ODbL)",
        public(index),
        "Volunteers draw the map. It may lack houses, and knows nothing of zoning plans.",
    )
    size = measured(probe(job.web, url).size_bytes for url in urls.values())
    return FetchPlan(credit, size, run, f"Extracts: {listed((extract.name for extract in extracts), most=20)}.")


def _smallest_extracts(index: bytes) -> list[Extract]:
    """Countries or their finest parts. That leaves out continents, and bundles such as the Alps."""
    features = json.loads(index)["features"]
    entries = {feature["properties"]["id"]: feature["properties"] for feature in features}
    divided = {entry.get("parent") for entry in entries.values()}

    def in_a_country(name: str) -> bool:
        return name in entries and ("iso3166-1:alpha2" in entries[name] or in_a_country(entries[name].get("parent")))

    return [
        Extract(
            re.sub(r"\W", "-", name),
            entries[name]["urls"]["pbf"],
            shapely.make_valid(shapely.geometry.shape(feature["geometry"])),
        )
        for feature in features
        if (name := feature["properties"]["id"]) not in divided and in_a_country(name) and feature["geometry"]
    ]


def _needed(extracts: list[Extract], area: shapely.Geometry) -> list[Extract]:
    """Extracts overlap, as Brandenburg's holds Berlin. Those that add nothing are dropped, the largest first."""
    needed = [extract for extract in extracts if extract.shape.intersects(area)]
    for extract in sorted(needed, key=lambda extract: -extract.shape.area):
        others = overlay.union([other.shape for other in needed if other is not extract])
        if overlay.difference(overlay.intersection(extract.shape, area), others).area < 1e-9:
            needed.remove(extract)
    return needed


def _check_blocks(path: Path) -> None:
    """A PBF file is a chain of blocks, each led by its length. In a whole file, the last ends where the file does."""
    size = path.stat().st_size
    kinds = []
    with path.open("rb") as file:
        while file.tell() < size:
            header = file.read(min(int.from_bytes(file.read(4)), 2**16))
            # Protocol Buffers: the kind of block comes first, and its length last, in groups of seven bits.
            if not (found := re.fullmatch(rb"\n.OSM(Header|Data).*?\x18([\x80-\xff]*[\0-\x7f])", header, re.DOTALL)):
                raise ValueError("no block of OpenStreetMap data")
            kinds.append(found[1])
            file.seek(sum((byte & 0x7F) << 7 * place for place, byte in enumerate(found[2])), io.SEEK_CUR)
        if file.tell() != size or kinds[:2] != [b"Header", b"Data"]:
            raise ValueError("cut short")
