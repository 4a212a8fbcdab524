"""The settings and input files that differ between stored runs. A file is known by its checksum, wherever it lies."""

import hashlib
import posixpath
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from geowind.language import Language

MOST_VALUES_SHOWN = 4
CHECKSUM_DIGITS = 8


@dataclass(frozen=True)
class _Input:
    """A file, or the files of a folder, a pattern or a list. Two are equal if their content is."""

    name: str = field(compare=False)
    checksum: str


def changed_settings(summaries: Mapping[str, dict[str, Any]], say: Language) -> pd.DataFrame:
    """A row for each `setting` that differs, and a column for each run. `say` words the rows of the files."""
    settings = [_with_inputs(summary["settings"], summary["input_hashes"]) for summary in summaries.values()]
    versions = [summary["versions"]["geowind"] for summary in summaries.values()]
    inputs = [_inputs_of(summary, own) for summary, own in zip(summaries.values(), settings, strict=True)]
    rows = [*_differences("geowind", versions), *_differences("", settings), *_changed_files(inputs, say)]
    return pd.DataFrame(rows, columns=["setting", *summaries], dtype=object)


def _with_inputs(value: Any, hashes: Mapping[str, str]) -> Any:
    """Settings, with an `_Input` wherever they name files."""
    if isinstance(value, dict):
        return {key: _with_inputs(item, hashes) for key, item in value.items()}
    names = value if isinstance(value, list) else [value]
    if files := [file for name in names if isinstance(name, str) for file in _files_named(name, hashes)]:
        more = ", …" * (len(names) > 1)
        return _Input(f"{names[0]}{more}", _checksum(hashes[file] for file in files))
    return [_with_inputs(item, hashes) for item in value] if isinstance(value, list) else value


def _files_named(name: str, files: Iterable[str]) -> list[str]:
    path = posixpath.normpath(name)
    if path in files:
        return [path]
    return [file for file in files if file.startswith(f"{path}/") or ("." in path and fnmatchcase(file, path))]


def _checksum(digests: Iterable[str]) -> str:
    first, *others = ordered = sorted(digests)
    return hashlib.sha256("".join(ordered).encode()).hexdigest() if others else first


def _inputs_of(summary: dict[str, Any], settings: dict[str, Any]) -> dict[str, str]:
    """Each input's checksum, by its path. The study file comes first and is left out, as its settings are compared."""
    _, *files = hashes = summary["input_hashes"]
    named = {
        file for leaf in _leaves(summary["settings"]) if isinstance(leaf, str) for file in _files_named(leaf, files)
    }
    stated = {leaf.name: leaf.checksum for leaf in _leaves(settings) if isinstance(leaf, _Input)}
    return stated | {file: hashes[file] for file in files if file not in named}


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield value


def _differences(key: str, values: Sequence[Any]) -> Iterator[list[str]]:
    """The rows for one setting, given its value in each run."""
    if all(value == values[0] for value in values):
        return
    given = [value for value in values if value is not None]
    if all(isinstance(value, dict) for value in given):
        for name in dict.fromkeys(name for value in given for name in value):
            yield from _differences(f"{key}.{name}".lstrip("."), [(value or {}).get(name) for value in values])
    elif all(isinstance(value, list) and all(isinstance(item, dict) for item in value) for value in given):
        yield from _differences(key, _unshared([value or [] for value in values]))
    else:
        start = _first_difference(given)
        cells = [_cell(value, start) for value in values]
        if len(set(cells)) > 1:  # a file that changed in place has a row of its own
            yield [key, *cells]


def _unshared(lists: Sequence[list[Any]]) -> list[dict[int, Any]]:
    """Layers or turbine types by their numbers, without those that every run has: one more shifts all after it."""
    numbered = [dict(enumerate(items, 1)) for items in lists]
    unshared = [
        {number: item for number, item in items.items() if not all(item in others for others in lists)}
        for items in numbered
    ]
    return unshared if any(unshared) else numbered


def _first_difference(values: Sequence[Any]) -> int:
    """Where lists first differ."""
    if len(values) < 2 or not all(isinstance(value, list) for value in values):
        return 0
    differing = (at for at, items in enumerate(zip(*values, strict=False)) if items.count(items[0]) < len(items))
    return next(differing, max(min(map(len, values)) - 1, 0))


def _cell(value: Any, start: int = 0) -> str:
    """A list, such as a price path, is one value. Of a long one, a few items from `start` on are shown.

    >>> _cell([[year, 70.0] for year in range(2027, 2067)], start=3)
    '[…, [2030, 70], [2031, 70], [2032, 70], [2033, 70], …]'
    """
    if isinstance(value, list):
        first = start if len(value) > MOST_VALUES_SHOWN else 0
        last = first + MOST_VALUES_SHOWN
        items = ["…"] * (first > 0) + [_cell(item) for item in value[first:last]] + ["…"] * (last < len(value))
        return f"[{', '.join(items)}]"
    if isinstance(value, _Input):
        return value.name
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _changed_files(inputs: Sequence[dict[str, str]], say: Language) -> Iterator[list[str]]:
    """Each input whose content some run lacks, or has under another of the same paths, with the end of its checksum."""
    everywhere = set.intersection(*(set(files.values()) for files in inputs))
    rows: dict[str, list[str]] = {}
    for run, files in enumerate(inputs):
        short_names = [PurePosixPath(path).name for path in files]
        for (path, checksum), short in zip(files.items(), short_names, strict=True):
            in_place = all(path in others for others in inputs)
            same = all(others[path] == checksum for others in inputs) if in_place else checksum in everywhere
            if not same:
                name = path if in_place or short_names.count(short) > 1 else short
                rows.setdefault(name, [""] * len(inputs))[run] = checksum[-CHECKSUM_DIGITS:]
    return ([say("file {name}", name=name), *cells] for name, cells in rows.items())
