"""What the commands show: progress and warnings on standard error, summaries on standard output."""

import logging
import logging.handlers
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import Progress, TaskID
from rich.table import Column, Table
from rich.text import Text

from geowind.errors import counted
from geowind.report import wording
from geowind.study.check import Finding
from geowind.study.file import parse_assignments, read_study
from geowind.study.inputs import Inputs


def _console(stderr: bool = False) -> Console:
    """Markup is off: a name such as "[bold]" is the user's text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


@contextmanager
def opened(study: Path, assignments: Sequence[str] | None) -> Iterator[Inputs]:
    """A study's inputs, with progress bars while they are in use and the warnings after that."""
    file, log = read_study(study, parse_assignments(assignments or ())), _console(stderr=True)
    bars, tasks = Progress(console=log, transient=True, disable=not log.is_terminal), dict[str, TaskID]()

    def advance(stage: str, done: float) -> None:
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage, total=1)
        bars.update(tasks[stage], completed=done)

    logger, gathered = logging.getLogger("geowind"), logging.handlers.BufferingHandler(capacity=10**6)
    logger.addHandler(gathered)
    try:
        with bars:
            yield Inputs(file, advance)
    finally:
        logger.removeHandler(gathered)
    for record in gathered.buffer:
        log.print(Text.assemble(("Warning: ", "yellow"), record.getMessage()))


def show_results(summary: dict[str, Any], folder: Path) -> None:
    console, totals = _console(), summary["totals"]
    numbers = [Column(header, justify="right") for header in ("Turbines", "MW today", "GWh a year")]
    table = Table("Strategy", *numbers, box=box.SIMPLE_HEAD, pad_edge=False)
    groups = {wording.STRATEGY_LABELS[name]: group for name, group in totals["strategies"].items()} | {"All": totals}
    for label, group in groups.items():
        table.add_row(label, f"{group['turbines']:,}", f"{group['rated_mw']:,.1f}", f"{group['net_gwh']:,.1f}")
    console.print(f"\n{summary['name']}, from {summary['year']}", style="bold")
    console.print(table)
    console.print(wording.describe_new(summary))
    console.print(wording.describe_basis(summary))
    console.print(f"{len(summary['assumptions'])} figures are assumptions, listed on the map.")
    console.print(f"\nOpen {folder / 'map.html'}. The tables lie beside it.")


def show_energy(name: str, year: int, table: pd.DataFrame) -> None:
    net_mwh, wind_ms = table["net_mwh"].sum(), table["wind_speed_ms"]
    _console().print(
        f"{name}: {counted(len(table), 'turbine')}, mean wind {wind_ms.min():.1f} to {wind_ms.max():.1f} m/s at hub "
        f"height.\n{table['gross_mwh'].sum() / 1000:,.1f} GWh a year gross; {net_mwh / 1000:,.1f} GWh net at their "
        f"age in {year} ({net_mwh * 1000 / table['rated_kw'].sum():,.0f} full-load hours)."
    )


def show_sites(name: str, table: pd.DataFrame) -> None:
    console, blocking = _console(), table["blocked_by"].str.split(";").explode()
    allowed = table["allowed_in_place"].sum()
    console.print(f"{name}: a new turbine passes every checked rule on {allowed:,} of {counted(len(table), 'spot')}.")
    for kind, count in blocking[blocking != ""].value_counts().items():
        console.print(f"  {kind} blocks {count:,}")


def show_finding(finding: Finding) -> None:
    console = _console()
    console.print(finding.subject, style="bold")
    for line in finding.holds:
        console.print(f"    {line}")
    for line in finding.lacks:
        console.print(f"  ! {line}", style="yellow")
    if finding.error:
        console.print("  ! Cannot be used: see the error below.", style="red")


def show_written(paths: Sequence[Path]) -> None:
    for path in paths:
        _console().print(f"Wrote {path}")
