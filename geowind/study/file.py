"""From a study file to its settings: the user's overrides on top, the preset underneath."""

import copy
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from geowind.errors import InputError, suggestion
from geowind.inputs.atlas import is_fetched_atlas
from geowind.inputs.presets import ECONOMIC_PRESETS, Figure, preset_warnings, read_preset
from geowind.inputs.prices import price_files
from geowind.inputs.toml import read_toml, validate
from geowind.notices import Notice, text, warning
from geowind.study.price_settings import with_inflation, with_price_path
from geowind.study.settings import Calendar, Settings
from geowind.wind.atlas_correction import ANCHOR_HEIGHT_M


@dataclass(frozen=True)
class StudyFile:
    path: Path
    settings: Settings
    figures: dict[str, Figure]
    """What each figure of the preset rests on, by dotted key."""
    notices: list[Notice]

    def named_files(self) -> list[Path]:
        """The study file, and every input that it names but the reanalysis."""
        named = self.settings.model_dump(exclude={"wind": {"path"}, "economics": {"hourly_prices"}})
        return [self.path, *paths_in(named), *price_files(self.settings.economics.hourly_prices)]

    def with_capture_price(self, eur_mwh: float, years: str) -> "StudyFile":
        """The fleet's capture price takes the place of the preset's market price, but not of the study's own."""
        key = "economics.market_price_eur_mwh"
        settings = self.settings
        if self.figures[key].basis == "study" or settings.economics.market_price_path:
            return self
        economics = settings.economics.model_copy(update={"market_price_eur_mwh": eur_mwh})
        figure = Figure(
            round(eur_mwh, 2), "assumption", text("the future pays the fleet's capture price of {years}", years=years)
        )
        return replace(
            self, settings=settings.model_copy(update={"economics": economics}), figures=self.figures | {key: figure}
        )


def paths_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from paths_in(item)


def read_study(path: Path, overrides: Mapping[str, Any]) -> StudyFile:
    if path.is_dir():
        path = path / "study.toml"
    content = read_with_overrides(path, overrides)
    year = validate(Calendar, {key: content[key] for key in ("year",) if key in content}, path).year
    table, last = _parent(content, "economics.preset", path)
    preset = table.setdefault(last, ECONOMIC_PRESETS[0])
    if preset not in ECONOMIC_PRESETS:
        raise InputError(f'{path}: economics.preset "{preset}" is unknown. {suggestion(str(preset), ECONOMIC_PRESETS)}')
    figures = with_price_path(with_inflation(read_preset(preset, year), table), table, year, path)
    if "capex_eur_kw" in table:  # a cost that the user states is the cost, whatever the turbine's size
        figures["economics.capex_size_effects"] = Figure({}, "study")
    if "yield_sd" in _parent(content, "risk.yield_sd", path)[0]:  # likewise, a stated spread holds whatever is known
        figures = {key: figure for key, figure in figures.items() if not key.startswith("risk.yield_sd_")}
    if "ageing_per_year" in _parent(content, "energy.ageing_per_year", path)[0]:  # and a stated ageing is all of it
        figures.pop("energy.downtime_by_age", None)
    notices = preset_warnings(preset)
    for key, figure in figures.items():
        table, last = _parent(content, key, path)
        if isinstance(table.get(last), dict) and isinstance(figure.value, dict):
            table[last] = figure.value | table[last]
        if last in table:
            figures[key] = Figure(table[last], "study")
            notices += _doubts(key, table[last], figure.value)
        else:
            table[last] = figure.value
    settings = validate(Settings, content | {"year": year}, path)
    return StudyFile(path, _with_atlas_recognised(settings, path), figures, notices)


def _with_atlas_recognised(settings: Settings, path: Path) -> Settings:
    """Not every study that `geowind fetch` wrote says which atlas it has."""
    wind = settings.wind
    anchor = wind.atlas.get(ANCHOR_HEIGHT_M) if wind and wind.atlas_product is None else None
    if wind is None or anchor is None or anchor.mean is None or not is_fetched_atlas(anchor.mean, path):
        return settings
    return settings.model_copy(update={"wind": wind.model_copy(update={"atlas_product": "gwa4"})})


def read_with_overrides(path: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    content = {"name": path.stem} | read_toml(path)
    for key, value in overrides.items():
        table, last = _parent(content, key, path)
        table[last] = copy.deepcopy(value)
    return content


def _doubts(key: str, given: Any, usual: Any) -> list[Notice]:
    """An amount far from the preset's is likely in cents, or written with a dot for thousands."""
    usual = usual[0][1] if isinstance(usual, list) else usual
    if "_eur" not in key or not isinstance(given, int | float) or not given * usual or 0.2 < given / usual < 8:
        return []
    return [
        warning(
            "unusual_amount",
            "{key} is {given:g}, where the preset has {usual:,.0f}. Check the unit; write 1800, not 1.800.",
            key=key,
            given=given,
            usual=usual,
        )
    ]


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read ``key=value`` pairs. A value is TOML; a bare word is text.

    >>> parse_assignments(["year=2030", "economics.preset=piel-2019"])
    {'year': 2030, 'economics.preset': 'piel-2019'}
    """
    overrides = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f'--set "{assignment}" is not key=value. Write, for example, --set year=2030.')
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            overrides[key] = text
    return overrides


def _parent(content: dict[str, Any], key: str, path: Path) -> tuple[dict[str, Any], str]:
    """The table that holds a dotted key, made if need be. In a list, entries are numbered from 1."""
    *above, last = key.split(".")
    table: Any = content
    for part in above:
        if isinstance(table, list) and part.isdecimal() and 1 <= int(part) <= len(table):
            table = table[int(part) - 1]
        elif isinstance(table, dict):
            table = table.setdefault(part, {})
        else:
            table = None
    if not isinstance(table, dict):
        raise InputError(
            f"{path}: {key} cannot be set, because {'.'.join(above)} is not a table. "
            "Entries of a list are numbered from 1, as in layers.2.width_m."
        )
    return table, last
