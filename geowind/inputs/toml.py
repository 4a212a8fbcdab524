"""Reading TOML files into checked sections."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from geowind.errors import InputError
from geowind.inputs import limits
from geowind.inputs.files import read_text, require

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    limits.within(require(path).stat().st_size, limits.SETTINGS_BYTES, "bytes", path)
    try:
        content = tomllib.loads(read_text(path))
        limits.within(_depth(content), limits.NESTING, "levels of nesting", path)
        return content
    except RecursionError:
        raise InputError(f"{path} nests its lists or tables too deeply. Check its brackets.") from None
    except ValueError as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Text needs "straight quotes", numbers a decimal point, '
            "and paths forward slashes."
        ) from None


def _depth(value: Any) -> int:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + max(map(_depth, parts), default=0)


def validate(model: type[Model], given: Any, path: Path, under: str = "") -> Model:
    """Check what `path` holds `under` a key. Paths in it are relative to that file."""
    try:
        return model.model_validate(given, context={"folder": path.parent})
    except ValidationError as error:
        problems = dict.fromkeys(_describe(problem, under) for problem in error.errors())
        raise InputError("\n".join(f"{path}: {problem}" for problem in problems)) from None


def _describe(problem: Any, under: str) -> str:
    key = under
    for part in problem["loc"]:
        key += f" no. {part + 1}" if isinstance(part, int) else f".{part}" if part != "[key]" else ""
    key = key.lstrip(".")
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    if problem["type"] == "value_error":
        message = problem["msg"].removeprefix("Value error, ")
        return f"{key}: {message}" if key else message
    wanted = "a table of keys" if problem["type"] in ("model_type", "dict_type") else None
    message = f"should be {wanted}" if wanted else problem["msg"].removeprefix("Input ")
    hint = " Shares and rates are fractions: 0.05 means 5 %." if problem["type"] == "less_than" else ""
    hint = " Write it as a factor: 4 means 400 %." if key.endswith("multiplier") else hint
    return f"{key} is {problem['input']!r}, but {message}.{hint}"
