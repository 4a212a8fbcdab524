"""From a study file to its settings: the user's overrides on top, the preset underneath."""

import copy
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geowind.errors import InputError, suggestion
from geowind.inputs.presets import ECONOMIC_PRESETS, Figure, read_preset
from geowind.inputs.toml import read_toml, validate
from geowind.study.settings import Calendar, Settings


@dataclass(frozen=True)
class StudyFile:
    path: Path
    settings: Settings
    figures: dict[str, Figure]
    """What each figure of the preset rests on, by dotted key."""


def read_study(path: Path, overrides: Mapping[str, Any]) -> StudyFile:
    if path.is_dir():
        path = path / "study.toml"
    content = {"name": path.stem} | read_toml(path)
    for key, value in overrides.items():
        table, last = _parent(content, key, path)
        table[last] = copy.deepcopy(value)

    year = validate(Calendar, {key: content[key] for key in ("year",) if key in content}, path).year
    table, last = _parent(content, "economics.preset", path)
    preset = table.setdefault(last, ECONOMIC_PRESETS[0])
    if preset not in ECONOMIC_PRESETS:
        raise InputError(f'{path}: economics.preset "{preset}" is unknown. {suggestion(str(preset), ECONOMIC_PRESETS)}')
    figures = read_preset(preset, year)
    if "capex_eur_kw" in table:  # a cost that the user states is the cost, whatever the turbine's size
        figures["economics.capex_size_effects"] = Figure({}, "study")
    for key, figure in figures.items():
        table, last = _parent(content, key, path)
        if last in table:
            figures[key] = Figure(table[last], "study")
        else:
            table[last] = figure.value
    return StudyFile(path, validate(Settings, content | {"year": year}, path), figures)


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
        except tomllib.TOMLDecodeError:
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
