"""The sheets for printing, one for each municipality, farm and wind area. `assets/handout.js` lays them out.

Their figures and reasons are those that the map holds already. This adds which turbines belong to what, and the words.
"""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geowind.language import Language
from geowind.report import wording
from geowind.report.colours import kind_label
from geowind.report.leaflet import Backdrop
from geowind.report.packing import Changes
from geowind.report.shapes import outlines
from geowind.siting.boundaries import Boundaries
from geowind.strategy.totals import areas_of
from geowind.units import Bools, Floats, Shapes

OUTLINE_VERTICES = 90_000
MOST_FILES = 12
# Borders from two sources never quite agree, so a smaller share outside the region tells nothing.
LEAST_CUT_SHARE = 0.2


def handout_data(
    turbines: pd.DataFrame,
    areas: pd.Index,
    backdrop: Backdrop,
    summary: dict[str, Any],
    credits: Sequence[str],
    say: Language,
) -> dict[str, Any]:
    """`areas` are the names and keys of the municipalities, in the map's order."""
    lon, lat, municipality = (turbines[name].to_numpy() for name in ("lon", "lat", "municipality"))
    of_turbine = pd.MultiIndex.from_arrays(areas_of(lon, lat, municipality, backdrop.boundaries))
    shapes = _shapes_of(areas, backdrop.boundaries)
    return {
        "areaOfTurbine": Changes(areas.get_indexer(of_turbine)),
        "outlines": outlines(shapes, OUTLINE_VERTICES),
        "cut": _is_cut(shapes, backdrop.region),
        "study": say("Study: {name}, from {year}", name=summary["name"], year=summary["year"]),
        "sample": say("Made-up sample data") if summary["sample"] else "",
        "alerts": [say(notice) for notice in summary["warnings"] if notice.severity == "alert"],
        "warnings": [say(notice) for notice in summary["warnings"] if notice.severity == "warning"],
        "notes": [say(notice) for notice in summary["warnings"] if notice.severity == "note"],
        "unassessed": wording.describe_unassessed(summary, say),
        "sources": sources(summary, credits, say),
        "layers": {kind: say(kind_label(kind)) for kind in backdrop.layers},
        "words": _words(say),
    }


def sources(summary: dict[str, Any], credits: Sequence[str], say: Language) -> list[str]:
    """Files go by their names alone, as a sheet is passed on. The parts of a shapefile count as one."""
    files: dict[PurePosixPath, str] = {}
    for path in map(PurePosixPath, summary["input_hashes"]):
        files.setdefault(path.with_suffix("") if path.suffix in (".shp", ".dbf", ".shx", ".prj") else path, path.name)
    names = list(files.values())
    if len(names) > MOST_FILES:
        names[MOST_FILES:] = [say("and {n} more", n=len(names) - MOST_FILES)]
    return [
        *([say("The study's data are made up. They describe no real site.")] if summary["sample"] else []),
        say("Input files: {names}.", names=", ".join(names)),
        *credits,
        wording.describe_basis(summary, say),
        say(
            "Made with geowind {version}. The map lists the assumed figures ({n}), and summary.json has the source of "
            "each figure and rule.",
            version=summary["versions"]["geowind"],
            n=len(summary["assumptions"]),
        ),
    ]


def _shapes_of(areas: pd.Index, boundaries: Boundaries | None) -> Shapes:
    """Features that share a name and a key make one area."""
    features: dict[tuple[str, str], list[shapely.Geometry]] = {area: [] for area in areas}
    if boundaries:
        for name, key, shape in zip(boundaries.names, boundaries.keys, boundaries.shapes, strict=True):
            features.get((name, key), []).append(shape)
    return np.array([shapely.GeometryCollection(shapes) for shapes in features.values()], dtype=object)


def _is_cut(shapes: Shapes, region: shapely.Geometry | None) -> Bools:
    """Whether the region holds only a part of each area."""
    cut = np.zeros(shapes.size, dtype=bool)
    if region is not None:
        shapely.prepare(region)
        for row in np.flatnonzero(~shapely.is_empty(shapes)):
            x, y = _lattice(shapes[row])
            cut[row] = (~shapely.intersects_xy(region, x, y)).sum() > LEAST_CUT_SHARE * x.size
    return cut


def _lattice(shape: shapely.Geometry) -> tuple[Floats, Floats]:
    """Some points that are spread evenly over a shape. They spare an overlay with a country's outline."""
    west, south, east, north = shape.bounds
    x, y = np.meshgrid(np.linspace(west, east, 12), np.linspace(south, north, 12))
    inside = shapely.intersects_xy(shapely.get_parts(shape)[:, None, None], x, y).any(axis=0)
    return x[inside], y[inside]


def _words(say: Language) -> dict[str, Any]:
    return {
        "open": say("Sheet for printing"),
        "kinds": {"municipality": say("Municipality"), "farm": say("Wind farm"), "wind-area": say("Wind area")},
        "openFarm": say("Its farm's sheet for printing"),
        "trial": say("Trial: {distance} · {kind}, in place of the study's rule. The figures and reasons follow it."),
        "ownRule": say("This sheet is for the study's own rule. It does not follow the slider."),
        "key": say("Official key {key}"),
        "cut": say("Part of it lies outside the study's region. Turbines there are in none of these figures."),
        "paysBy": say("Pays by {year}"),
        "likelyBy": say("Likely by {year}"),
        "buildable": say("at most, whatever they earn"),
        "pays": say("New turbines: {n}"),
        "paysAtMost": say("New turbines: at most {n}"),
        "likely": say("{low} to {high} MW in eight of ten cases"),
        "three": say(
            "Each is the capacity of new turbines that replace old ones. What is likely is a forecast of what owners "
            "do, and includes successors that already hold a permit."
        ),
        "acrossBorders": say(
            "A turbine that pays counts where it would stand, and a likely one where the old turbine stands."
        ),
        "besides": say("Can be built besides"),
        "ofThat": say("Of that, pays"),
        "further": say("Further turbines: {n}"),
        "noForecast": say("no forecast is made for a wind area"),
        "twoOfArea": say(
            "These further turbines fit beside those that stay or are repowered. They are in no total of repowering."
        ),
        "furtherPays": say("Further turbine that pays"),
        "furtherFits": say("Further turbine that fits, but does not pay"),
        "newPays": say("New turbine that pays"),
        "elsewhere": say("Other old turbine"),
        "centre": say("North is up. The map's centre is at latitude {lat} and longitude {lon}."),
        "gone": say(
            "Old turbines gone by {year}: {n} if owners do what pays, and likely {likely} ({low} to {high} in eight "
            "of ten cases)."
        ),
        "reasons": say("Reasons"),
        "alike": say("Turbines whose reasons differ only in their figures are told together, by one example."),
        "suchAs": say("{n} turbines, such as {id}"),
        "otherReasons": say("Turbines with other reasons: {n}. The map and turbines.csv give each one's."),
        "blocked": say("What blocks a new turbine on an old one's spot: {rules}."),
        "caveats": say("Read before quoting"),
        "wholeStudy": say("For the whole study, under its own rule"),
        "moreCaveats": say("Further notes that the map gives: {n}."),
        "sources": say("Sources"),
        "unknown": say("This map has no such sheet. Go back to the map, and use its search."),
        "tooMany": say("These are more than {n} sheets. Go back to the map, and pick one."),
    }
