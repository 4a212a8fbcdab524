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

from geowind.inputs.languages import read_language
from geowind.language import ENGLISH, Language
from geowind.notices import Notice, Severity, notice_of, translatable
from geowind.report import wording
from geowind.report.answers import Answer, answers, describe_likely, describe_permitted
from geowind.report.card import Card
from geowind.report.colours import kind_label
from geowind.report.homes import describe_receptors
from geowind.report.page import Page
from geowind.report.wind_areas import describe_plan
from geowind.study.check import Finding
from geowind.study.file import parse_assignments, read_study
from geowind.study.inputs import Inputs
from geowind.study.outcome import Outcome
from geowind.study.stored import holds_a_run

TURBINES_SHOWN = 20
_WARNING = translatable("Warning")


def _console(stderr: bool = False) -> Console:
    """Markup is off: a name such as "[bold]" is the user's text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def overrides(assignments: Sequence[str] | None) -> dict[str, Any]:
    return parse_assignments(assignments or ())


@contextmanager
def warnings_last(with_notes: bool = False, say: Language = ENGLISH) -> Iterator[None]:
    """Hold notices back until the work is done, so that they do not break into the progress bars."""
    logger = logging.getLogger("geowind")
    gathered = logging.handlers.BufferingHandler(capacity=10**6)
    logger.addHandler(gathered)
    try:
        yield
    finally:
        logger.removeHandler(gathered)
    # A program that calls geowind has a log of its own, with room for everything.
    _show_notices([notice_of(record) for record in gathered.buffer], with_notes or _called_by_a_program(), say)


def _called_by_a_program() -> bool:
    return "GEOWIND_PROGRESS" in os.environ


def _lead(word: str, say: Language) -> str:
    """A program knows a notice by its English first word."""
    return f"{word if _called_by_a_program() else say(word)}: "


def _show_notices(notices: Sequence[Notice], with_notes: bool, say: Language) -> None:
    """What could change the answer comes first, and the rest is summed up in a line."""
    alerts, warnings, notes = ([one for one in notices if one.severity == level] for level in Severity)
    console = _console(stderr=True)
    for alert in alerts:
        console.print(Text(_lead(_WARNING, say) + say(alert), "bold red"))
    for warning in warnings:
        _show_warning(say(warning), say)
    if with_notes or len(notes) == 1:
        for note in notes:
            console.print(Text.assemble((_lead("Note", say), "dim"), say(note)))
    elif notes:
        codes = ", ".join(dict.fromkeys(note.code.replace("_", " ") for note in notes))
        topics = f": {codes}" if say is ENGLISH else ""  # codes are English
        count = say.counted(len(notes), "note")
        console.print(Text(f"{count}{topics}. {say('Add --notes to read them.')}", "dim"))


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

    with warnings_last(with_notes, file.settings.say), bars:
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
    say = outcome._page.say
    if replaces_a_run:
        replaced = say(
            "This replaced the summary and report of `geowind run` in {folder}. Run the study again before you use "
            "that folder, and give each command an --out of its own.",
            folder=folder,
        )
        _show_warning(replaced, say)
    _show_page(outcome._page)
    _console().print(say("Open {file}. The tables lie beside it.", file=folder / "report.html"))


def finish_comparison(outcome: Outcome, folder: Path | None) -> None:
    page = outcome._page
    say = page.say
    for warning in page.warnings:
        _show_warning(warning, say)
    if folder:
        return finish(outcome, folder)
    _show_page(page)
    if outcome.summary["changed_turbines"] and (turbines := page.parts[-1].table) is not None:
        _show_table(turbines.head(TURBINES_SHOWN))
        _console().print(say("Add --out DIR for the whole list, with values."))
    return None


def _show_warning(text: str, say: Language = ENGLISH) -> None:
    _console(stderr=True).print(Text.assemble((_lead(_WARNING, say), "yellow"), text))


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
    """`summary` holds its notices as they were raised."""
    say = read_language(summary["settings"]["language"])
    console = _console()
    totals = summary["totals"]
    rows = [
        (label, say.number(group["turbines"]), say.number(group["rated_mw"], 1), say.number(group["net_gwh"], 1))
        for label, group in wording.by_strategy(totals, say).items()
    ]
    console.print("\n" + say("{name}, from {year}", name=summary["name"], year=summary["year"]), style="bold")
    _show_table(pd.DataFrame(rows, columns=[say("Strategy"), say("Turbines"), say("MW today"), say("GWh a year")]))
    console.print(say("New turbines"), style="bold")
    _show_answers(answers(totals, say))
    if permitted := describe_permitted(summary["permitted"], say):
        console.print(f" {permitted}")
    console.print(f"\n{describe_likely(totals['likely'], say)}")
    console.print(wording.describe_land(totals["land"], say))
    if summary["wind_areas"]:
        console.print("\n" + say("Wind areas"), style="bold")
        console.print(*describe_plan(summary["wind_areas"], say), "", sep="\n")
    console.print(wording.describe_basis(summary, say))
    console.print(say("{n} figures are assumptions, listed on the map.", n=len(summary["assumptions"])))
    console.print("\n" + say("Open {file}. The tables lie beside it.", file=folder / "map.html"))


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


def show_energy(name: str, year: int, table: pd.DataFrame, say: Language) -> None:
    net_mwh = table["net_mwh"].sum()
    wind = say(
        "{name}: {turbines}, mean wind {low:.1f} to {high:.1f} m/s at hub height.",
        name=name,
        turbines=say.counted(len(table), "turbine"),
        low=table["wind_speed_ms"].min(),
        high=table["wind_speed_ms"].max(),
    )
    energy = say(
        "{gross:,.1f} GWh a year gross; {net:,.1f} GWh net at their age in {year} ({hours:,.0f} full-load hours).",
        gross=table["gross_mwh"].sum() / 1000,
        net=net_mwh / 1000,
        year=year,
        hours=net_mwh * 1000 / table["rated_kw"].sum(),
    )
    _console().print(f"{wind}\n{energy}")


def show_sites(name: str, table: pd.DataFrame, blocking: pd.DataFrame, land: dict[str, float], say: Language) -> None:
    verdict = say(
        "{name}: a new turbine passes every checked rule on {allowed:,} of {spots}.",
        name=name,
        allowed=table["allowed_in_place"].sum(),
        spots=say.counted(len(table), "spot"),
    )
    _console().print(verdict)
    _console().print(wording.describe_land(land, say))
    figures = blocking.set_index("kind").astype(float).map(say.number, na_action="ignore").fillna("")
    if say is not ENGLISH:  # in English a kind is shown as a study file has it
        figures = figures.rename(index=lambda kind: say(kind_label(kind)))
    headers = [say("Rule"), say("Metres"), say("Spots blocked"), say("Alone"), say("km² closed"), say("Alone")]
    _show_table(figures.reset_index().set_axis(headers, axis=1))


def show_receptors(name: str, year: int, table: pd.DataFrame, say: Language) -> None:
    _console().print(say("{name}, in {year}", name=name, year=year), style="bold")
    _console().print("\n".join(describe_receptors(table, say)))


def show_sweep(sweep: pd.DataFrame | None, folder: Path, say: Language) -> None:
    if sweep is None and (folder / "sweep.csv").exists():
        stale = say("The sweep in {folder} is from an earlier run, and may rest on other settings.", folder=folder)
        _show_warning(stale, say)
    if sweep is not None:
        for _, steps in wording.sweeps(sweep):
            table = wording.sweep_table(steps, say)
            varied, _, unit = table.columns[0].rpartition(", ")  # too long a header for a narrow window
            _console().print(f"\n{varied}", style="bold")
            table = table.set_index(table.columns[0]).rename_axis(unit)
            # Side by side, the land and the decisions would break their headers in mid-word.
            of_land = table.columns.tolist().index(say("Of the area")) + 1
            for half in (table.iloc[:, :of_land], table.iloc[:, of_land:]):
                if not half.empty:
                    _show_table(half.reset_index())
        _console().print(say("Open {file} for the charts.", file=folder / "sweep.html"))


def show_finding(finding: Finding) -> None:
    console = _console()
    console.print(finding.subject, style="bold")
    for line in finding.holds:
        console.print(f"    {line}")
    for line in finding.lacks:
        console.print(f"  ! {line}", style="yellow")
    if finding.error:
        console.print("  ! Cannot be used: see the error below.", style="red")


def show_written(paths: Sequence[Path], say: Language = ENGLISH) -> None:
    for path in paths:
        _console().print(say("Wrote {file}", file=path))
