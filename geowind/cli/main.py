"""The `geowind` command. Heavy libraries are imported inside each command, so that `--help` answers at once."""

import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

import geowind
from geowind.cli.fetch import fetch
from geowind.cli.help import GroupedHelp
from geowind.errors import GeowindError
from geowind.models import MODELS, ModelEntry, example_files

app = typer.Typer(
    help="Run it longer, repower it or shut it down: a decision for every wind turbine. Start with `geowind demo`.",
    cls=GroupedHelp,
    rich_markup_mode=None,  # rich takes as long to import as all the rest
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.", show_default=False)]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key of the file. Dots lead into sections: SECTION.KEY=60."
    ),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KIND=FROM:TO:STEP",
        help="Try a range: residential=400:2000:100, dwelling=2H:10H:1H or tip_height=150:250:25.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work out the wind on a dask cluster, as in tcp://HOST:8786.")
]
Notes = Annotated[bool, typer.Option("--notes", help="Show the lesser notes too, which are otherwise summed up.")]
InputPath = Annotated[Path, typer.Argument(metavar="FILE", help="See `geowind example`.", show_default=False)]
RESULTS = Path("results")
EXAMPLES = sorted(example_files())


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"geowind {geowind.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: StudyPath,
    out: Out = RESULTS,
    assignments: Set = None,
    vary: Vary = None,
    scheduler: Scheduler = None,
    notes: Notes = False,
) -> None:
    """Decide for each turbine, and draw the map."""
    from geowind.cli import terminal
    from geowind.study.study import Study

    with terminal.opened(study, assignments, scheduler, notes) as inputs:
        results = Study(inputs).run(vary or ())
        results.write(out)
    terminal.show_results(results._unworded_summary, out)
    terminal.show_sweep(results.sweep, out, inputs.settings.say)


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path("geowind-demo"),
    notes: Notes = False,
) -> None:
    """Make a sample study of a made-up district, and run it."""
    from geowind.demo_district.build import make_demo

    study, made = make_demo(folder)
    typer.echo(f"{'Made' if made else 'Kept'} the sample study {study}. Copy it to start your own.")
    run(study, folder / RESULTS, notes=notes)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path()) -> None:
    """Write a commented study file to fill in."""
    from geowind.study.templates import write_template

    study = write_template(folder)
    typer.echo(f"Wrote {study}. Enter your files in it, then run: geowind check {study}")


app.command()(fetch)


@app.command()
def check(
    study: StudyPath, out: Annotated[Path | None, typer.Option(hidden=True)] = None, assignments: Set = None
) -> None:
    """Show what each input holds and lacks. Computes and writes nothing."""
    from geowind.cli import terminal
    from geowind.study import check as checking

    with terminal.opened(study, assignments) as inputs:
        findings = checking.check(inputs)
    for finding in findings:
        terminal.show_finding(finding)
    if errors := [finding.error for finding in findings if finding.error]:
        raise GeowindError("\n".join(errors))


@app.command()
def fleet(
    file: Annotated[Path, typer.Argument(help="A turbine register: CSV, Excel or a GIS file.", show_default=False)],
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Where to write the fleet.")] = None,
    crs: Annotated[str | None, typer.Option(help="The file's coordinate system, such as EPSG:25832.")] = None,
) -> None:
    """Show a turbine register as geowind understands it."""
    from geowind.cli import terminal
    from geowind.study.tables import convert_fleet

    finding, written = convert_fleet(file, crs, out)
    terminal.show_finding(finding)
    terminal.show_written(written)


@app.command()
def energy(
    study: StudyPath, out: Out = RESULTS, assignments: Set = None, scheduler: Scheduler = None, notes: Notes = False
) -> None:
    """Work out each turbine's wind and yearly energy."""
    from geowind.cli import terminal
    from geowind.study.tables import write_energy

    with terminal.opened(study, assignments, scheduler, notes) as inputs:
        table, written = write_energy(inputs, out)
    terminal.show_energy(inputs.settings.name, inputs.settings.year, table, inputs.settings.say)
    terminal.show_written(written, inputs.settings.say)


@app.command()
def validate(
    study: StudyPath,
    out: Out = Path("validation"),
    assignments: Set = None,
    scheduler: Scheduler = None,
    notes: Notes = False,
) -> None:
    """Hold the modelled energy against metered production."""
    from geowind.cli import terminal
    from geowind.study.study import Study

    with terminal.opened(study, assignments, scheduler, notes) as inputs:
        outcome = Study(inputs).validate()
    terminal.finish(outcome, out)


@app.command()
def rules(
    study: StudyPath, out: Out = RESULTS, assignments: Set = None, vary: Vary = None, notes: Notes = False
) -> None:
    """Measure distances, and tell where a new turbine may stand."""
    from geowind.cli import terminal
    from geowind.study.tables import write_sites

    with terminal.opened(study, assignments, with_notes=notes) as inputs:
        tried = write_sites(inputs, vary or (), out)
    terminal.show_sites(inputs.settings.name, tried.sites, tried.blocking, tried.land, inputs.settings.say)
    terminal.show_written(tried.written, inputs.settings.say)
    terminal.show_sweep(tried.sweep, out, inputs.settings.say)


@app.command()
def noise(study: StudyPath, out: Out = RESULTS, assignments: Set = None, notes: Notes = False) -> None:
    """Screen today's night noise and shadow flicker at each home."""
    from geowind.cli import terminal
    from geowind.study.tables import write_receptors

    with terminal.opened(study, assignments, with_notes=notes) as inputs:
        table, written = write_receptors(inputs, out)
    terminal.show_receptors(inputs.settings.name, inputs.settings.year, table, inputs.settings.say)
    terminal.show_written(written, inputs.settings.say)


@app.command()
def explain(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `geowind run` wrote.")],
    turbine: Annotated[str, typer.Argument(metavar="ID", help="A turbine's id.")],
) -> None:
    """Show why one turbine got its strategy."""
    from geowind.cli import terminal
    from geowind.study import explain as explaining

    terminal.show_card(explaining.explain(folder, turbine))


@app.command()
def compare(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR DIR...", help="Folders that `geowind run` wrote.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write the tables and a report.")] = None,
) -> None:
    """Show the totals of runs side by side, and which turbines differ."""
    from geowind.cli import terminal

    terminal.finish_comparison(geowind.compare(*folders), out)


@app.command()
def compare_rules(
    study: StudyPath,
    rules: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RULE]...",
            help='A settlement distance such as 1000 or 10H, KIND=DISTANCE, a rule set\'s name or file, or "study" '
            "for its own rules. Without any: study 2H 1000 10H.",
        ),
    ] = None,
    out: Out = Path("rule-comparison"),
    assignments: Set = None,
    scheduler: Scheduler = None,
    notes: Notes = False,
) -> None:
    """Set rules side by side on one page, at low, central and high prices."""
    from geowind.cli import terminal
    from geowind.study.study import Study

    with terminal.opened(study, assignments, scheduler, notes) as inputs:
        outcome = Study(inputs).compare_rules(*rules or ())
    terminal.finish(outcome, out)


@app.command()
def qgis_plugin(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="Where to write it.")] = Path("geowind.zip"),
) -> None:
    """Build the QGIS plugin, for "Install from ZIP"."""
    from geowind.qgis.package import build_plugin

    build_plugin(out)
    typer.echo(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def _add_model(model: ModelEntry) -> None:
    """The command calls the function, or the method of `Study`, that has its name."""
    usual = Path(model.out or model.name)

    def on_file(file: InputPath, out: Out = usual, assignments: Set = None) -> None:
        from geowind.cli import terminal

        with terminal.warnings_last(with_notes=True), terminal.working():
            outcome = getattr(geowind, model.name)(file, terminal.overrides(assignments))
        terminal.finish(outcome, out)

    def on_study(
        study: StudyPath, out: Out = usual, assignments: Set = None, scheduler: Scheduler = None, notes: Notes = False
    ) -> None:
        from geowind.cli import terminal
        from geowind.study.study import Study

        with terminal.opened(study, assignments, scheduler, notes) as inputs:
            outcome = getattr(Study(inputs), model.name)()
        terminal.finish(outcome, out)

    app.command(model.name, help=model.purpose)(on_study if model.reads_study else on_file)


for _model in MODELS:
    _add_model(_model)


@app.command()
def example(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(EXAMPLES)}.", show_default=False)],
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path(),
) -> None:
    """Write a ready input for one of the commands below."""
    from geowind.models.examples import write_example

    file, command = write_example(name, folder)
    typer.echo(f"Wrote {file}. Run it with: geowind {command} {file} --out {folder / name}")


def main() -> None:
    # At the default, searching a million shapes for garbage takes a sixth of the time.
    gc.set_threshold(50_000, 10, 100)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy Windows console cannot show every name
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="geowind")
    except GeowindError as error:
        typer.echo(f"{typer.style('Error:', fg='red', bold=True)} {error}", err=True)
        sys.exit(2)
    except Exception as error:
        from geowind.cli.crash import report_crash

        typer.echo(f"{typer.style('Error:', fg='red', bold=True)} {report_crash(error, sys.argv[1:])}", err=True)
        sys.exit(1)
