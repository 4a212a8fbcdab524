"""The commands that stop short of a decision, and write plain tables."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from geowind.inputs.fleet import read_fleet
from geowind.report.files import write_all, write_csv
from geowind.study.check import Finding, describe_fleet
from geowind.study.inputs import Inputs, fleet_warnings
from geowind.study.study import Study


def convert_fleet(path: Path, crs: str | None, out: Path | None) -> tuple[Finding, list[Path]]:
    fleet = read_fleet(path, crs)
    holds, lacks = describe_fleet(fleet)
    finding = Finding("Fleet", holds, lacks + fleet_warnings(fleet))
    if out is None:
        return finding, []
    left_out = {f"{out.stem}_left_out.csv": fleet.left_out} if len(fleet.left_out) else {}
    return finding, _write(out.parent, {out.name: fleet.turbines, **left_out}, [path])


def write_energy(inputs: Inputs, folder: Path) -> tuple[pd.DataFrame, list[Path]]:
    study = Study(inputs)
    table = study.energy()
    tables = {"energy.csv": table, "energy_by_year.csv": study.energy_by_year(), "left_out.csv": inputs.fleet.left_out}
    return table, _write(folder, tables, inputs.file.named_files())


def write_sites(inputs: Inputs, folder: Path) -> tuple[pd.DataFrame, list[Path]]:
    table = Study(inputs).sites()
    return table, _write(folder, {"sites.csv": table, "left_out.csv": inputs.fleet.left_out}, inputs.file.named_files())


def _write(folder: Path, tables: Mapping[str, pd.DataFrame], inputs: list[Path]) -> list[Path]:
    write_all(folder, {name: partial(write_csv, table) for name, table in tables.items()}, inputs)
    return [folder / name for name in tables]
