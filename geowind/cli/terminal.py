"""What the commands show: progress and warnings on standard error, summaries on standard output."""

import logging
import logging.handlers
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import Progress, TaskID
from rich.table import Column, Table
from rich.text import Text

from geowind.errors import counted
from geowind.notices import Notice, Severity, notice_of
from geowind.report import wording
from geowind.report.answers import Answer, answers, describe_likely, describe_permitted
from geowind.report.card import Card
from geowind.report.homes import describe_receptors
from geowind.report.page import Page
from geowind.study.check import Finding
from geowind.study.file import parse_assignments, read_study
from geowind.study.inputs import Inputs
from geowind.study.outcome import Outcome
from geowind.study.stored import holds_a_run

TURBINES_SHOWN = 20


def _console(stderr: bool = False) -> Console:
    """Markup is off: a name such as "[bold]" is the user's text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def overrides(assignments: Sequence[str] | None) -> dict[str, Any]:
    return parse_assignments(assignments or ())


@contextmanager
def warnings_last(with_notes: bool = False) -> Iterator[None]:
    """Hold notices back until the work is done, so that they do not break into the progress bars."""
    logger = logging.getLogger("geowind")
    gathered = logging.handlers.BufferingHandler(capacity=10**6)
    logger.addHandler(gathered)
    try:
        yield
    finally:
        logger.removeHandler(gathered)
    # A program that calls geowind has a log of its own, with room for everything.
    _show_notices([notice_of(record) for record in gathered.buffer], with_notes or "GEOWIND_PROGRESS" in os.environ)


def _show_notices(notices: Sequence[Notice], with_notes: bool) -> None:
    """What could change the answer comes first, and the rest is summed up in a line."""
    alerts, warnings, notes = ([one for one in notices if one.severity == level] for level in Severity)
    console = _console(stderr=True)
    for alert in alerts:
        console.print(Text(f"Warning: {alert}", "bold red"))
    for warning in warnings:
        _show_warning(str(warning))
    if with_notes or len(notes) == 1:
        for note in notes:
            console.print(Text.assemble(("Note: ", "dim"), str(note)))
    elif notes:
        topics = ", ".join(dict.fromkeys(note.code.replace("_", " ") for note in notes))
        console.print(Text(f"{counted(len(notes), 'note')}: {topics}. Add --notes to read them.", "dim"))


def working() -> AbstractContextManager[Any]:
    """A sign of life on a terminal, for work that has no stages."""
    log = _console(stderr=True)
    return log.status("Working") if log.is_terminal else nullcontext()


@contextmanager
def opened(
    study: Path, assignments: Sequence[str] | None, scheduler: str | None = None, with_notes: bool = False
) -> Iterator[Inputs]:
    """A study's inputs, with progress bars while they are in use."""
    file = read_study(study, overrides(assignments))
    log = _console(stderr=True)
    bars = Progress(console=log, transient=True, disable=not log.is_terminal)
    tasks = dict[str, TaskID]()

    def advance(stage: str, done: float) -> None:
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage, total=1)
        bars.update(tasks[stage], completed=done)

    with warnings_last(with_notes), bars:
        yield Inputs(file, _progress_lines() if os.environ.get("GEOWIND_PROGRESS") else advance, scheduler)


def _progress_lines() -> Callable[[str, float], None]:
    """For a program that calls geowind: a line for each whole percent of a stage."""
    told: dict[str, int] = {}

    def tell(stage: str, done: float) -> None:
        if told.get(stage) != (percent := int(100 * done)):
            told[stage] = percent
            print(f"Progress: {percent} {stage}", file=sys.stderr, flush=True)

    return tell


def finish(outcome: Outcome, folder: Path) -> None:
    """Write an outcome, and show the top of its report."""
    replaces_a_run = holds_a_run(folder)
    outcome.write(folder)
    if replaces_a_run:
        _show_warning(
            f"This replaced the summary and report of `geowind run` in {folder}. Run the study again before you use "
            "that folder, and give each command an --out of its own."
        )
    _show_page(outcome._page)
    _console().print(f"Open {folder / 'report.html'}. The tables lie beside it.")


def finish_comparison(outcome: Outcome, folder: Path | None) -> None:
    for warning in outcome.summary["warnings"]:
        _show_warning(warning)
    if folder:
        return finish(outcome, folder)
    page = outcome._page
    _show_page(page)
    if outcome.summary["changed_turbines"] and (turbines := page.parts[-1].table) is not None:
        _show_table(turbines.head(TURBINES_SHOWN))
        _console().print("Add --out DIR for the whole list, with values.")
    return None


def _show_warning(text: str) -> None:
    _console(stderr=True).print(Text.assemble(("Warning: ", "yellow"), text))


def _show_page(page: Page) -> None:
    _console().print(f"\n{page.title}", style="bold")
    for label, value in page.facts:
        _console().print(f"  {label}: {value}")
    for part in page.parts:
        if part.headline and part.table is not None:
            _show_table(part.table)


def _show_table(rows: pd.DataFrame) -> None:
    first, *others = rows.columns
    table = Table(
        Column(first, overflow="fold"),
        *(Column(header, justify="right", overflow="fold") for header in others),
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=len(others) > 5,
    )
    for row in rows.itertuples(index=False):
        table.add_row(*map(str, row))
    _console().print(table)


def show_results(summary: dict[str, Any], folder: Path) -> None:
    console = _console()
    totals = summary["totals"]
    groups = {wording.STRATEGY_LABELS[name]: group for name, group in totals["strategies"].items()} | {"All": totals}
    rows = [
        (label, f"{g['turbines']:,}", f"{g['rated_mw']:,.1f}", f"{g['net_gwh']:,.1f}") for label, g in groups.items()
    ]
    console.print(f"\n{summary['name']}, from {summary['year']}", style="bold")
    _show_table(pd.DataFrame(rows, columns=["Strategy", "Turbines", "MW today", "GWh a year"]))
    console.print("New turbines", style="bold")
    _show_answers(answers(totals))
    if permitted := describe_permitted(summary["permitted"]):
        console.print(f" {permitted}")
    console.print(f"\n{describe_likely(totals['likely'])}")
    console.print(wording.describe_land(totals["land"]))
    console.print(wording.describe_basis(summary))
    console.print(f"{len(summary['assumptions'])} figures are assumptions, listed on the map.")
    console.print(f"\nOpen {folder / 'map.html'}. The tables lie beside it.")


def _show_answers(found: Sequence[Answer]) -> None:
    table = Table.grid(Column(), Column(justify="right", style="bold", no_wrap=True), Column(), padding=(0, 2))
    for question, figure, remark in found:
        table.add_row(f" {question}", figure, remark)
    _console().print(table)


def show_card(card: Card) -> None:
    console = _console()
    console.print(card.cells["title"], style="bold")
    console.print(" · ".join(card.texts("fact")), style="dim")
    console.print(f"\n{card.cells['reason']}")
    for part, after in (("option", [" ".join(card.texts("odds"))]), ("rule", card.texts("note"))):
        if lines := card.table(part):
            rows = [[f"{cells[0]}{' *' * marked}", *cells[1:]] for cells, marked in lines]
            _show_table(pd.DataFrame(rows[1:], columns=rows[0]))
        console.print("\n".join(after))


def show_energy(name: str, year: int, table: pd.DataFrame) -> None:
    net_mwh = table["net_mwh"].sum()
    wind_ms = table["wind_speed_ms"]
    _console().print(
        f"{name}: {counted(len(table), 'turbine')}, mean wind {wind_ms.min():.1f} to {wind_ms.max():.1f} m/s at hub "
        f"height.\n{table['gross_mwh'].sum() / 1000:,.1f} GWh a year gross; {net_mwh / 1000:,.1f} GWh net at their "
        f"age in {year} ({net_mwh * 1000 / table['rated_kw'].sum():,.0f} full-load hours)."
    )


def show_sites(name: str, table: pd.DataFrame, blocking: pd.DataFrame, land: dict[str, float]) -> None:
    console = _console()
    allowed = table["allowed_in_place"].sum()
    console.print(f"{name}: a new turbine passes every checked rule on {allowed:,} of {counted(len(table), 'spot')}.")
    console.print(wording.describe_land(land))
    figures = (
        blocking.set_index("kind").astype(float).map("{:,.0f}".format, na_action="ignore").fillna("").reset_index()
    )
    _show_table(figures.set_axis(["Rule", "Metres", "Spots blocked", "Alone", "km² closed", "Alone"], axis=1))


def show_receptors(name: str, year: int, table: pd.DataFrame) -> None:
    _console().print(f"{name}, in {year}", style="bold")
    _console().print("\n".join(describe_receptors(table)))


def show_sweep(sweep: pd.DataFrame | None, folder: Path) -> None:
    if sweep is None and (folder / "sweep.csv").exists():
        _show_warning(f"The sweep in {folder} is from an earlier run, and may rest on other settings.")
    if sweep is not None:
        for _, steps in wording.sweeps(sweep):
            table = wording.sweep_table(steps)
            varied, _, unit = table.columns[0].rpartition(", ")  # too long a header for a narrow window
            _console().print(f"\n{varied}", style="bold")
            _show_table(table.rename(columns={table.columns[0]: unit}))
        _console().print(f"Open {folder / 'sweep.html'} for the charts.")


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
