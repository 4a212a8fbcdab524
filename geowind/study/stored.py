"""Reading what `geowind run` wrote, in this release or an earlier one."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from geowind.errors import InputError
from geowind.report.files import settled
from geowind.study.summary import FORMAT_VERSION

_UNREADABLE = (OSError, ValueError, KeyError, TypeError)


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Whatever is missing or damaged in the folder ends in one clear error."""
    try:
        with settled(folder):
            yield
    except _UNREADABLE:
        raise InputError(
            f"{folder} holds no readable results of `geowind run`. Run the study with --out {folder}."
        ) from None


def read_summary(folder: Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(f"{folder} was written by a newer geowind. Upgrade geowind to read it.")
    return summary


def holds_a_run(folder: Path) -> bool:
    try:
        return "strategies" in read_summary(folder)["totals"]
    except (InputError, *_UNREADABLE):
        return False


def read_turbines(folder: Path) -> pd.DataFrame:
    """Every cell as text."""
    return pd.read_csv(folder / "turbines.csv", dtype=str, keep_default_na=False)


def read_last_year(folder: Path) -> dict[str, float]:
    """The fleet's totals in the year of the horizon. Empty if the folder was passed on without that table."""
    path = folder / "totals_by_year.csv"
    rows = pd.read_csv(path).tail(1).to_dict("records") if path.is_file() else []
    return {str(name): float(value) for row in rows for name, value in row.items()}
