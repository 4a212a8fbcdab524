"""What a run gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geowind.inputs.languages import read_language
from geowind.report.files import write_all, write_csv, write_json
from geowind.report.geopackage import write_geopackage
from geowind.report.page import template
from geowind.report.wording import notes
from geowind.report.workbook import write_workbook

_TABLES = (
    "turbines",
    "new_turbines",
    "farms",
    "totals_by_year",
    "totals_by_area",
    "wind_areas",
    "area_turbines",
    "blocking",
    "sweep",
    "left_out",
    "sensitivity",
)
_LAYERS = (
    "turbines",
    "new_turbines",
    "farms",
    "exclusion_zones",
    "available_land",
    "receptors",
    "wind_areas",
    "area_turbines",
)
# The tables that not every run writes, each with a column by which it is known.
_MARKS = {"receptors": b"level_db_after", "wind_areas": b"cleared_mw", "area_turbines": b"paying_net_mwh"}


class Deferred:
    """A text that is made when first wanted: the map's slider takes longer than the run itself."""

    def __init__(self, source: Callable[[], str] | str) -> None:
        self._source = source

    def __call__(self) -> str:
        if callable(self._source):
            self._source = self._source()
        return self._source

    def __reduce__(self) -> tuple[Any, ...]:
        return Deferred, (self(),)


@dataclass(frozen=True)
class Results:
    """The tables and totals of a run. docs/results.md describes every column."""

    turbines: gpd.GeoDataFrame = field(repr=False)
    new_turbines: gpd.GeoDataFrame = field(repr=False)
    farms: gpd.GeoDataFrame = field(repr=False)
    exclusion_zones: gpd.GeoDataFrame = field(repr=False)
    available_land: gpd.GeoDataFrame = field(repr=False)
    totals_by_year: pd.DataFrame = field(repr=False)
    totals_by_area: pd.DataFrame = field(repr=False)
    forecast: pd.DataFrame = field(repr=False)
    blocking: pd.DataFrame = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)
    left_out: pd.DataFrame = field(repr=False)
    sensitivity: pd.DataFrame = field(repr=False)
    receptors: gpd.GeoDataFrame | None = field(repr=False)
    """None where noise is not assessed."""
    wind_areas: gpd.GeoDataFrame | None = field(repr=False)
    area_turbines: gpd.GeoDataFrame | None = field(repr=False)
    """Both are None where the study has no wind areas."""
    summary: dict[str, Any] = field(repr=False)
    _unworded_summary: dict[str, Any] = field(repr=False)
    """With its notices as they were raised, for the outputs in the study's language."""
    _inputs: list[Path] = field(repr=False)
    _map: Deferred = field(repr=False)

    def _repr_html_(self) -> str:
        """The map, for Jupyter."""
        return template("notebook.html.j2").render(page=self._map(), name=self.summary["name"])

    def write(self, folder: str | Path) -> None:
        """Write every output into a folder. If anything fails, the files that were there stay as they were."""
        from geowind.report.pages.run import run_page  # matplotlib is slow to import
        from geowind.report.pages.sweep import sweep_page

        tables = {name: getattr(self, name) for name in _TABLES if getattr(self, name) is not None}
        layers = {name: getattr(self, name) for name in _LAYERS if getattr(self, name) is not None}
        # A workbook could not hold a country's forecast or receptors.
        files = tables | {"forecast": self.forecast} | ({} if self.receptors is None else {"receptors": self.receptors})
        say = read_language(self.summary["settings"]["language"])
        summary = self._unworded_summary
        flags = self.summary.get("translated_flags", {})
        page = self._map()
        write_all(
            Path(folder),
            {
                **{f"{name}.csv": partial(write_csv, table) for name, table in files.items()},
                "results.gpkg": partial(write_geopackage, layers, notes(summary, say), say=say),
                "results.xlsx": partial(write_workbook, tables, summary, flags, say),
                "map.html": lambda path: path.write_text(page, encoding="utf-8"),
                "report.html": run_page(summary, self.sensitivity, self.totals_by_year, self.wind_areas, say).write,
                **(
                    {}
                    if self.sweep is None
                    else {"sweep.html": sweep_page(summary["name"], self.sweep, summary["warnings"], say).write}
                ),
                "summary.json": partial(write_json, self.summary),
            },
            self._inputs,
            stale=[f"{name}.csv" for name in _MARKS if getattr(self, name) is None and is_of_a_run(Path(folder), name)],
        )


def is_of_a_run(folder: Path, table: str) -> bool:
    """A file of that name may also be the user's own, or that of `geowind noise`."""
    try:
        with (folder / f"{table}.csv").open("rb") as file:
            return _MARKS[table] in file.readline()
    except OSError:
        return False
