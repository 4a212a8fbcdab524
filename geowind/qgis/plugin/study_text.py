"""A study as the text of its file. QGIS's Python has no library for TOML."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any


def as_toml(study: dict[str, Any], more_sections: Iterable[str] = ()) -> str:
    """Plain keys, then a section for each table, then `more_sections` as they are. What is None is left out."""
    plain = {key: value for key, value in study.items() if not isinstance(value, (dict, list))}
    sections = [_pairs(plain)]
    for key, value in study.items():
        if isinstance(value, dict) and _pairs(value):
            sections.append([f"[{key}]", *_pairs(value)])
        elif isinstance(value, list):
            sections += [[f"[[{key}]]", *_pairs(entry)] for entry in value]
    return "\n\n".join([*map("\n".join, sections), *more_sections]) + "\n"


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    # TOML writes texts and numbers as JSON does, but for one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pairs(table: dict[str, Any]) -> list[str]:
    given = {
        key: value for key, value in table.items() if (_pairs(value) if isinstance(value, dict) else value is not None)
    }
    return [f"{_key(key)} = {toml_value(value)}" for key, value in given.items()]


def _key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else toml_value(key)
