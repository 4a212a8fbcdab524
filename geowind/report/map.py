"""`map.html`. Every verdict and every sentence on it is made here; its scripts only draw."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.language import Language
from geowind.report import card, colours, wording
from geowind.report.answers import answers, describe_likely, describe_permitted
from geowind.report.handouts import handout_data
from geowind.report.homes import NoiseMap, homes_data, homes_key
from geowind.report.leaflet import Backdrop, leaflet_page
from geowind.report.names import area_name, local_farm_names, with_local_names
from geowind.report.packing import Changes, Phrases, pack
from geowind.report.plan_map import PlanMap, plan_data
from geowind.report.shapes import pixels, points
from geowind.report.views import GREY, PALE_BLUE, View, views
from geowind.report.wind_areas import describe_plan
from geowind.units import Floats, Ints

SCRIPTS = ("card.js", "charts.js", "search.js", "laboratory.js", "areas.js", "homes.js", "lettering.js", "plan.js")
HANDOUT_SCRIPTS = ("handout-map.js", "handout.js", "handouts.js")
# Cards are unpacked a page at a time, on a click.
CARDS_PER_PAGE = 1000
# A reason is stored as clauses, most of which many turbines share.
CLAUSES = 10
BETWEEN_CLAUSES = re.compile(r"(?<=[,:;] )|(?<= \()")
NEVER, IF_FAR_ENOUGH, ALWAYS = range(3)
_CHARTED = ("rated_mw", "new_mw", "net_gwh", "new_gwh")
_WITH_RANGE = ("", "_low", "_high")
_AREA_FIGURES = {
    "turbines_before": 1,
    "turbines_after": 1,
    "mw_before": 10,
    "mw_after": 10,
    "gwh_before": 10,
    "gwh_after": 10,
    "dismantled": 1,
    "built": 1,
    "buildable_mw": 10,
    "built_mw": 10,
    **{f"likely_{name}{ending}": 10 for name in ("new_mw", "gone") for ending in _WITH_RANGE},
}


@dataclass(frozen=True)
class SliderStep:
    """What comes of the study's own rules, or of one position of the slider."""

    label: str
    distances_m: tuple[float, ...]
    """From settlements, each that a candidate must keep, from the least; none under the study's own rules."""
    in_tip_heights: bool
    turbines: gpd.GeoDataFrame
    new_turbines: gpd.GeoDataFrame
    by_year: pd.DataFrame
    by_area: pd.DataFrame
    by_farm: pd.DataFrame
    """The same figures as by area, indexed by farm."""
    totals: dict[str, Any]
    """As `summary.json` has them, with the `land` that this step's rules leave open."""
    leeway: Mapping[str, Ints]
    """By kind: whether each spot could take a new turbine if that kind's distance were another."""


@dataclass(frozen=True)
class Measured:
    """Each turbine's whole metres to a kind (-1 inside), and how far around it that kind's layers are complete."""

    distance_m: Floats
    covered_m: Floats


@dataclass(frozen=True)
class MapSetting:
    """What stays the same along the slider."""

    summary: dict[str, Any]
    backdrop: Backdrop
    land: Mapping[str, gpd.GeoDataFrame]
    measured: Mapping[str, Measured]
    reach_m: float
    slid: str | None
    say: Language
    noise: NoiseMap | None
    plan: PlanMap | None
    credits: Sequence[str]
    """Of the inputs that were fetched."""


def draw_map(own: SliderStep, others: Iterable[SliderStep], setting: MapSetting) -> str:
    say = setting.say
    farms = local_farm_names(own.turbines, say)
    turbines = with_local_names(own.turbines, farms, say)
    phrases = Phrases()
    years = range(own.by_year["year"].iloc[0], own.by_year["year"].iloc[-1] + 1)
    shown = views(turbines, years, setting.slid, say)
    lasting = _numbers(card.lasting_cells(turbines, say), phrases)
    steps = [_Encoded.of(step, shown, farms, phrases, say) for step in chain([own], others)]
    areas, area_data = _areas([step.by_area for step in steps], say)
    data: dict[str, Any] = {
        "turbines": points(turbines["lon"], turbines["lat"])
        | {
            "id": Changes(lasting["title"]),
            "farms": [Changes(phrases.numbers(turbines[name])) for name in ("farm", "farm_name")],
            "ratedKw": np.rint(turbines["rated_kw"].to_numpy()),
        },
        "steps": [step.told for step in steps],
        "columns": _along([step.columns for step in steps], slice(None)),
        "views": {
            key: {name: getattr(view, name) for name in ("title", "labels", "colours")} for key, view in shown.items()
        },
        "new": _new_turbines([step.new for step in steps]),
        "areas": area_data,
        "farms": {"names": Changes(phrases.numbers(turbines["farm"].unique()))}
        | _figures([step.by_farm for step in steps], pd.Index(own.turbines["farm"].unique())),
        "handouts": handout_data(turbines, areas, setting.backdrop, setting.summary, setting.credits, say),
        "measured": {kind: _whole(found, setting.reach_m) for kind, found in setting.measured.items()},
        "homes": homes_data(setting.noise, say) if setting.noise else None,
        "plan": plan_data(setting.plan, turbines, years[-1], say) if setting.plan else None,
        "slid": setting.slid,
        "years": list(years),
        "cardsPerPage": CARDS_PER_PAGE,
        "words": _words(say),
        "colours": {
            "new": colours.NEW_COLOUR,
            "land": colours.LAND_COLOUR,
            "outsideWindAreas": colours.kind_colour("wind_area"),
            "likely": colours.LIKELY_COLOUR,
            "buildable": colours.BUILDABLE_COLOUR,
        },
        "phrases": phrases.texts(),
    }
    pages = [slice(first, first + CARDS_PER_PAGE) for first in range(0, len(turbines), CARDS_PER_PAGE)]
    zones = setting.land["exclusion_zones"]
    overlays = {f"zone {zone.kind}": np.array([zone.geometry]) for zone in zones.itertuples()}
    if setting.noise:
        overlays |= setting.noise.contours
    return leaflet_page(
        "map",
        (*SCRIPTS, *HANDOUT_SCRIPTS, "map.js"),
        np.append(turbines.geometry, own.new_turbines.geometry),
        setting.backdrop,
        overlays | {"land": setting.land["available_land"].geometry.to_numpy()},
        data,
        say,
        title=say("{name}: wind turbine strategies", name=setting.summary["name"]),
        cards=[pack(_along([lasting | step.cells for step in steps], page)) for page in pages],
        setting=setting,
        summary=setting.summary,
        steps=data["steps"],
        permitted=describe_permitted(setting.summary["permitted"], say),
        views=shown,
        years=years,
        zones=zones.to_dict("records"),
        has_areas=bool(data["areas"]["names"]),
        noise_key=homes_key(setting.noise, say) if setting.noise else None,
        plan_lines=describe_plan(setting.summary["wind_areas"], say) if setting.plan else [],
        wording=wording,
        colours=colours,
    )


@dataclass(frozen=True)
class _Encoded:
    """A step as numbers, which take far less memory than its tables."""

    told: dict[str, Any]
    columns: dict[str, Ints]
    cells: dict[str, Ints]
    new: pd.DataFrame
    by_area: pd.DataFrame
    by_farm: pd.DataFrame

    @classmethod
    def of(
        cls, step: SliderStep, shown: Mapping[str, View], farms: Mapping[str, str], phrases: Phrases, say: Language
    ) -> "_Encoded":
        turbines = step.turbines
        new = with_local_names(step.new_turbines, farms, say)
        totals = step.totals
        told = {
            "label": step.label,
            "metres": min(step.distances_m, default=None),
            "span": wording.describe_span(step.distances_m, say) if step.in_tip_heights else "",
            "inTipHeights": step.in_tip_heights,
            "headline": wording.headline(totals, int(step.by_year["year"].iloc[-1]), say),
            "answers": answers(totals, say),
            "likely": describe_likely(totals["likely"], say),
            "openLand": wording.describe_land(totals["land"], say),
            "unchecked": wording.describe_unchecked(turbines["unchecked"], new["unchecked"], say),
            "strategies": [
                [say.number(g["turbines"]), say.number(g["rated_mw"], 1)] for g in totals["strategies"].values()
            ],
            "newMw": totals["new"]["rated_mw"],
            "upperBound": totals["new"]["upper_bound"],
            "buildableMw": totals["buildable"]["rated_mw"],
            "course": {
                "new": _course(step.by_year["new_mw"], step.by_year, "likely_new_mw"),
                "gone": _course(step.by_year["dismantled_mw"].cumsum(), step.by_year, "likely_gone_mw"),
            },
            **{name: [totals.get(name, 0), *step.by_year[name].round(3)] for name in _CHARTED},
        }
        columns = {
            **{key: view.classes(turbines) for key, view in shown.items()},
            **{
                name: turbines[f"{name}_year"].to_numpy(dtype=int, na_value=0) for name in ("repowering", "dismantling")
            },
            **{f"leeway {kind}": leeway for kind, leeway in step.leeway.items()},
        }
        x, y = pixels(new["lon"], new["lat"])
        parent = pd.Index(turbines["id"]).get_indexer(new["replaces"])
        drawn = {"x": x, "y": y, "parent": parent, **_numbers(card.new_turbine_cells(new, say), phrases)}
        return cls(
            told,
            columns,
            _numbers(card.decided_cells(turbines, int(step.by_year["year"].iloc[0]), say), phrases),
            pd.DataFrame(drawn),
            step.by_area,
            step.by_farm[list(_AREA_FIGURES)],
        )


def _course(pays_mw: pd.Series, by_year: pd.DataFrame, likely: str) -> dict[str, list[float]]:
    columns = {"pays": pays_mw} | {f"likely{ending}": by_year[likely + ending] for ending in _WITH_RANGE}
    return {name: column.round(3).tolist() for name, column in columns.items()}


def _numbers(cells: card.Cells, phrases: Phrases) -> dict[str, Ints]:
    numbers = {name: phrases.numbers(words)[at] for name, (at, words) in cells.items() if name != "reason"}
    if "reason" in cells:
        at, reasons = cells["reason"]
        clauses = [[*BETWEEN_CLAUSES.split(text, CLAUSES - 1), *[""] * CLAUSES] for text in reasons]
        numbers |= {f"reason.{n}": phrases.numbers(parts[n] for parts in clauses)[at] for n in range(CLAUSES)}
    return numbers


def _along(steps: list[dict[str, Ints]], rows: slice) -> dict[str, Changes]:
    """Each column by (step, turbine). From one step to the next, little changes."""
    stacked = {name: np.array([step[name][rows] for step in steps]) for name in steps[0]}
    return {name: Changes(values, stride=values.shape[1]) for name, values in stacked.items()}


def _new_turbines(steps: list[pd.DataFrame]) -> dict[str, Any]:
    """Those of all steps. Sorted by the old turbine, most rows are like the one before."""
    table = pd.concat([new.assign(step=number) for number, new in enumerate(steps)]).sort_values(["parent", "step"])
    cells = {name: Changes(table[name].to_numpy()) for name in table}
    return {name: cells.pop(name) for name in ("x", "y", "parent", "step")} | {"cells": cells}


def _areas(steps: list[pd.DataFrame], say: Language) -> tuple[pd.Index, dict[str, Any]]:
    """Their names and keys, and what the page needs. A fleet without municipalities has no areas to show."""
    tables = [table[table["area"] != "unknown"].set_index(["area", "key"]) for table in steps]
    areas = pd.concat(tables).groupby(["area", "key"])[["lon", "lat"]].first()
    names = {
        "names": [area_name(name, say) for name in areas.index.get_level_values("area")],
        "keys": areas.index.get_level_values("key").tolist(),
    }
    return areas.index, names | points(areas["lon"], areas["lat"]) | _figures(tables, areas.index)


def _figures(steps: list[pd.DataFrame], rows: pd.Index) -> dict[str, Changes]:
    """Those of municipalities or farms, with tenths of MW and GWh."""
    tables = (table[list(_AREA_FIGURES)].reindex(rows, fill_value=0) for table in steps)
    figures = [
        {name: np.rint(scale * table[name].to_numpy(dtype=float)) for name, scale in _AREA_FIGURES.items()}
        for table in tables
    ]
    return _along(figures, slice(None))


def _whole(found: Measured, reach_m: float) -> dict[str, Any]:
    return {name: np.floor(np.minimum(metres, reach_m)) for name, metres in vars(found).items()}


def _words(say: Language) -> dict[str, Any]:
    """For the little that the scripts must put together themselves. They fill in the placeholders."""
    return {
        "showing": say("{some} of {all} shown"),
        "nothingFound": say("Nothing found"),
        "more": say("and {n} more"),
        "area": say("municipality"),
        "farm": say("farm, {n} turbines"),
        "newTurbine": say("New turbine"),
        "old": say("old"),
        "new": say("new"),
        "today": say("Today"),
        "buildable": say("Can be built"),
        "pays": say("Pays"),
        "likely": say("Likely"),
        "by": say("By {year}"),
        "span": say("{low} to {high}"),
        "newMw": say("New MW"),
        "gone": say("Turbines gone"),
        "inEightOfTen": say("in eight of ten cases"),
        "strategyHead": [say("Best strategy"), say("Turbines"), say("MW today")],
        "asPays": say("If owners do what pays"),
        "areaRows": [say("Turbines"), "MW", say("GWh a year")],
        "typed": {
            "title": say("{kind}: {metres} m"),
            "answer": say("{some} of {all} spots could take a new turbine."),
            "unchecked": say("For {n} of them nothing is known that far out."),
            "others": say("Other rules as at {step}."),
            "invalid": say("Type whole metres, from 0 to {most}."),
            "labels": [
                say("Could be replaced here"),
                say("Perhaps: the layer ends"),
                say("Too close"),
                say("Another rule blocks"),
            ],
            "colours": [colours.ALLOWED_COLOUR, PALE_BLUE, colours.BLOCKED_COLOUR, GREY],
        },
    }
