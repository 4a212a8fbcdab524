"""What differs between runs."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geowind.errors import InputError
from geowind.inputs.languages import read_language
from geowind.language import ENGLISH, Language
from geowind.notices import SAMPLE_WARNING, Notice, in_english, summary_of, text, translatable, warning
from geowind.report.page import Page, Part
from geowind.report.wind_areas import drafts_part
from geowind.report.wording import STRATEGY_LABELS
from geowind.study.changed_settings import changed_settings
from geowind.study.outcome import Outcome
from geowind.study.stored import read_last_year, read_summary, read_turbines, reading
from geowind.study.summary import FORMAT_VERSION
from geowind.study.wind_areas.drafts import area_by_area, read_areas

DECISION = ["strategy", "repowering_year", "dismantling_year", "new_turbine", "allowed_in_place"]
ABSENT = translatable("not in this run")
HORIZON = translatable("Year of the horizon")
MOST_ROWS_SHOWN = 200
# `totals.csv` keeps the released names of these rows.
_PAYING = {
    "New turbines": text("New turbines that pay"),
    "New MW": text("New MW that pay"),
    "New GWh a year": text("New GWh a year that pay"),
}
_NEAR_TIES = warning(
    "near_ties",
    "A farm often has several plans of nearly the same value, and any small change can swap them. "
    "Judge a change by the totals, not by how many turbines differ.",
)


@dataclass(frozen=True)
class _StoredRun:
    summary: dict[str, Any]
    turbines: pd.DataFrame
    totals: dict[str, float | None]
    wind_areas: gpd.GeoDataFrame | None


def compare(*folders: str | Path) -> Outcome:
    """The totals of some folders of `geowind run` side by side, and the settings and turbines that differ."""
    paths = [Path(folder) for folder in folders]
    if len({path.resolve() for path in paths}) < max(len(paths), 2):
        raise InputError("Give two or more different folders that `geowind run` wrote.")
    short = len({path.name for path in paths} - {"", "figure", "setting"}) == len(paths)
    runs = {path.name if short else f"{path.as_posix()}/": _read(path) for path in paths}
    totals = pd.DataFrame({name: run.totals for name, run in runs.items()}, dtype=float).dropna(how="all")
    tables = {
        "totals": totals.rename_axis("figure").reset_index(),
        "changed_settings": changed_settings({name: run.summary for name, run in runs.items()}, ENGLISH),
        "changed_turbines": _changed_turbines(runs),
    }
    if drafts := {name: run.wind_areas for name, run in runs.items() if run.wind_areas is not None}:
        tables["compared_areas"] = area_by_area(drafts)
    sample = any(run.summary["sample"] for run in runs.values())
    searched = any(run.summary["settings"]["repowering"].get("layout") == "farm" for run in runs.values())
    notices: list[Notice] = [SAMPLE_WARNING] if sample else []
    if searched and not tables["changed_turbines"].empty:
        notices.append(_NEAR_TIES)
    notices += [
        warning("upper_bound", "The new turbines of {run} are an upper bound.", run=name)
        for name, run in runs.items()
        if run.summary["totals"]["new"]["upper_bound"]
    ]
    if totals.reindex([HORIZON]).nunique(axis=1).item() > 1:
        notices.append(warning("other_horizons", "The runs end in different years, so their totals do not compare."))
    summary = {
        "format_version": FORMAT_VERSION,
        "runs": list(runs),
        "changed_turbines": len(tables["changed_turbines"]),
        **in_english(summary_of(notices)),
    }
    files = [path / name for path in paths for name in ("summary.json", "turbines.csv", "totals_by_year.csv")]
    return Outcome(summary, tables, partial(_page, runs, tables, notices), files)


def _read(folder: Path) -> _StoredRun:
    with reading(folder):
        summary = read_summary(folder)
        turbines = read_turbines(folder).drop_duplicates("id").set_index("id")
        totals = _totals(summary["totals"], read_last_year(folder))
        areas = read_areas(folder) if summary.get("wind_areas") else None
        return _StoredRun(summary, turbines[[*DECISION, "value_eur"]], totals, areas)


def _totals(totals: dict[str, Any], last_year: dict[str, float]) -> dict[str, float | None]:
    """None for what an earlier release did not store."""
    likely = totals.get("likely", {})
    return {
        translatable("Turbines"): totals["turbines"],
        translatable("MW today"): totals["rated_mw"],
        translatable("GWh a year today"): totals["net_gwh"],
        **{label: totals["strategies"][name]["turbines"] for name, label in STRATEGY_LABELS.items()},
        translatable("Allowed in place"): totals["allowed_in_place"],
        translatable("Land available, km2"): totals["land"]["area_km2"],
        translatable("New MW that can be built"): totals.get("buildable", {}).get("rated_mw"),
        "New turbines": totals["new"]["turbines"],
        "New MW": totals["new"]["rated_mw"],
        "New GWh a year": totals["new"]["net_gwh"],
        translatable("New MW that are likely"): likely.get("new_mw"),
        translatable("New MW that are likely, low"): likely.get("new_mw_low"),
        translatable("New MW that are likely, high"): likely.get("new_mw_high"),
        HORIZON: last_year.get("year"),
        translatable("Turbines at the horizon"): last_year.get("turbines"),
        translatable("MW at the horizon"): last_year.get("rated_mw"),
        translatable("GWh a year at the horizon"): last_year.get("net_gwh"),
        translatable("MW already permitted"): last_year.get("permitted_mw"),
        translatable("Value, million EUR"): totals["value_eur"] / 1e6,
    }


def _changed_turbines(runs: dict[str, _StoredRun]) -> pd.DataFrame:
    table = pd.concat({name: run.turbines for name, run in runs.items()}, axis=1).swaplevel(axis=1)
    table["strategy"] = table["strategy"].fillna(ABSENT)
    table = table.fillna("")
    changed = pd.concat([table[column].nunique(axis=1) > 1 for column in DECISION], axis=1).any(axis=1)
    wide = {f"{column} ({name})": table[column, name] for column in (*DECISION, "value_eur") for name in runs}
    return pd.DataFrame(wide)[changed].rename_axis("id").reset_index()


def _page(runs: dict[str, _StoredRun], tables: dict[str, pd.DataFrame], notices: list[Notice]) -> Page:
    say = _language(runs)
    changed = tables["changed_turbines"]
    names = list(runs)
    settings = changed_settings({name: run.summary for name, run in runs.items()}, say)
    parts = [
        Part(
            say("Totals"),
            say(
                "The fleet at the horizon is what runs if owners do what pays. Turbines that are already permitted "
                "come on top of it. The likely MW lie between low and high in eight of ten cases."
            ),
            table=_worded_totals(tables["totals"], say),
            headline=True,
        ),
        *([drafts_part(tables["compared_areas"], names, say)] if "compared_areas" in tables else []),
        Part(say("Settings that differ"), table=settings.set_axis([say("Setting"), *names], axis=1), headline=True),
        *_turbine_parts(changed, names, say),
    ]
    facts = [(say("Strategy, year, type or verdict differ for"), say.counted(len(changed), "turbine"))]
    if settings.empty:
        facts.append((say("Settings and input files"), say("the same")))
    shown = [part for part in parts if part.table is None or len(part.table)]
    return Page(say(" against ").join(names), "", facts, list(map(say, notices)), shown, say)


def _language(runs: dict[str, _StoredRun]) -> Language:
    """That of the runs, or English if they differ."""
    first, *others = {run.summary["settings"].get("language", ENGLISH.code) for run in runs.values()}
    return ENGLISH if others else read_language(first)


def _worded_totals(totals: pd.DataFrame, say: Language) -> pd.DataFrame:
    def cell(figure: str, value: float) -> str:
        if pd.isna(value):
            return "\N{EN DASH}"
        return f"{value:.0f}" if figure == HORIZON else say.number(value, 0 if round(value, 1).is_integer() else 1)

    rows = [
        [say(_PAYING.get(figure, figure)), *(cell(figure, value) for value in values)]
        for figure, *values in totals.itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["", *totals.columns[1:]])


def _turbine_parts(changed: pd.DataFrame, names: list[str], say: Language) -> list[Part]:
    labels = {name: say(label) for name, label in (STRATEGY_LABELS | {ABSENT: ABSENT}).items()}
    strategies = changed[[f"strategy ({name})" for name in names]].replace(labels).set_axis(names, axis=1)
    moves = strategies[strategies.nunique(axis=1) > 1].value_counts().rename(f"{say('Turbines')} ").reset_index()
    worded = pd.DataFrame({say("Turbine"): changed["id"]})
    for name in names:
        repowering, dismantling = (changed[f"{column} ({name})"] for column in DECISION[1:3])
        worded[name] = (strategies[name] + " " + repowering.mask(repowering == "", dismantling)).str.strip()
    about = say("With the year of repowering, or else of dismantling.")
    if len(changed) > MOST_ROWS_SHOWN:
        about += " " + say("The first {n} are shown; {file} has all.", n=MOST_ROWS_SHOWN, file="changed_turbines.csv")
    return [
        Part(say("Changes of strategy"), table=moves, headline=True),
        Part(say("Turbines that differ"), about, table=worded.head(MOST_ROWS_SHOWN)),
    ]
