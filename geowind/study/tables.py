"""The commands that stop short of a decision, and write plain tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from geowind.flags import with_worded_flags
from geowind.inputs.fleet import read_fleet
from geowind.notices import log, warning
from geowind.report.files import write_all, write_csv
from geowind.report.geopackage import write_geopackage
from geowind.study.check import Finding, describe_fleet
from geowind.study.inputs import Inputs
from geowind.study.results import is_of_a_run
from geowind.study.stages.setbacks import Setbacks
from geowind.study.study import Study
from geowind.study.sweep import read_variations, sweep


def convert_fleet(path: Path, crs: str | None, out: Path | None) -> tuple[Finding, list[Path]]:
    fleet = read_fleet(path, crs)
    holds, lacks = describe_fleet(fleet)
    finding = Finding("Fleet", holds, [*lacks, *map(str, fleet.notices())])
    if out is None:
        return finding, []
    left_out = {f"{out.stem}_left_out.csv": fleet.left_out} if len(fleet.left_out) else {}
    return finding, _write(out.parent, {out.name: with_worded_flags(fleet.turbines), **left_out}, [path])


def write_energy(inputs: Inputs, folder: Path) -> tuple[pd.DataFrame, list[Path]]:
    study = Study(inputs)
    table = study.energy()
    left_out = inputs.within_wind.fleet.left_out
    tables = {"energy.csv": table, "energy_by_year.csv": study.energy_by_year(), "left_out.csv": left_out}
    return table, _write(folder, tables, inputs.file.named_files())


def write_receptors(inputs: Inputs, folder: Path) -> tuple[pd.DataFrame, list[Path]]:
    table = Study(inputs).noise()
    replaces_a_run = is_of_a_run(folder, "receptors")
    written = _write(folder, {"receptors.csv": table}, inputs.file.named_files())
    if replaces_a_run:
        log(
            [
                warning(
                    "receptors_replaced",
                    "This replaced the receptors.csv of `geowind run`. Give each command an --out of its own.",
                )
            ]
        )
    return table, written


@dataclass(frozen=True)
class RulesTried:
    sites: pd.DataFrame
    blocking: pd.DataFrame
    land: dict[str, float]
    sweep: pd.DataFrame | None
    written: list[Path]


def write_sites(inputs: Inputs, vary: Sequence[str], folder: Path) -> RulesTried:
    setbacks = Setbacks(inputs)
    siting = setbacks.siting
    variations = read_variations(vary, inputs, siting)
    notices = list(dict.fromkeys([*inputs.fleet_notices(), *setbacks.notices()]))
    log(notices)
    sites = with_worded_flags(setbacks.sites)
    swept = sweep(variations, inputs, setbacks, None) if variations else None
    blocking = setbacks.land.blocking(siting)

    tables = {"sites.csv": sites, "blocking.csv": blocking, "left_out.csv": inputs.fleet.left_out}
    say = inputs.settings.say
    notes = [("warning", say(notice)) for notice in notices]
    others = {
        "land.gpkg": partial(write_geopackage, setbacks.land.layers(siting), notes, say=say),
        "sites.gpkg": partial(write_geopackage, {"sites": sites}, notes, say=say),
    }
    if swept is not None:
        from geowind.report.pages.sweep import sweep_page  # matplotlib is slow to import

        tables["sweep.csv"] = swept
        others["sweep.html"] = partial(sweep_page(inputs.settings.name, swept, notices, say).write)
    written = _write(folder, tables, inputs.file.named_files(), **others)
    return RulesTried(sites, blocking, setbacks.land.figures(siting), swept, written)


def _write(
    folder: Path, tables: Mapping[str, pd.DataFrame], inputs: list[Path], **others: Callable[[Path], None]
) -> list[Path]:
    writers: dict[str, Callable[[Path], None]] = {
        **{name: partial(write_csv, table) for name, table in tables.items()},
        **others,
    }
    write_all(folder, writers, inputs)
    return [folder / name for name in writers]
