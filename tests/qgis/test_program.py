"""How the plugin treats the program, with stand-ins that fail or stall at a chosen moment."""

import sys

import pytest

fcntl = pytest.importorskip("fcntl", reason="the stand-ins need a POSIX shell")

# A launcher, as pip makes on Windows: the work is done by a child of the program that QGIS starts.
LAUNCHER = """#!/bin/sh
"{python}" "$0.py" "$@"
exit $?
"""
STALLS = """
import fcntl, pathlib, sys, time
from geowind.report.files import write_all

out, replace = pathlib.Path(sys.argv[-1]), pathlib.Path.replace
fcntl.flock(alive := (out.parent / "alive").open("w"), fcntl.LOCK_EX)

def stall(*_):
    print("Progress: 0 Writing", file=sys.stderr, flush=True)
    time.sleep(60)

def write(path):
    path.write_text("new")
"""


@pytest.fixture
def run_with(qgis, tmp_path):
    def run(code, **options):
        program = tmp_path / "stand in"
        program.write_text(LAUNCHER.format(python=sys.executable))
        program.chmod(0o755)
        program.with_suffix(".py").write_text(code)
        qgis("reset", program=program)
        return qgis("run", algorithm="run", parameters={"STUDY": "a.toml", "OUTPUT": tmp_path / "out"}, **options)

    return run


@pytest.mark.parametrize(
    ("moment", "kept"),
    [
        ('write_all(out, {"a": write, "b": stall})', "old"),
        (
            'pathlib.Path.replace = lambda file, to: stall() if file.name == "b" else replace(file, to)\n'
            'write_all(out, {"a": write, "b": write})',
            "new",
        ),
    ],
    ids=["while writing", "while moving into place"],
)
def test_cancel_ends_every_process_and_never_mixes_results(run_with, tmp_path, moment, kept):
    (out := tmp_path / "out").mkdir()
    for name in "ab":
        (out / name).write_text("old")
    assert run_with(STALLS + moment, cancel_at="Writing")["error"] == "Cancelled."
    assert {file.name: file.read_text() for file in out.iterdir()} == {"a": kept, "b": kept}
    with (tmp_path / "alive").open() as alive:
        fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)  # raises while the stand-in lives


def test_qgis_own_paths_are_not_inherited(run_with):
    done = run_with("import os; exit(f'Error: {sorted(os.environ)}\\nsecond line')")
    assert "GEOWIND_CACHE" in done["error"]
    assert done["error"].endswith("second line")
    assert not any(name in done["error"] for name in ("PYTHONHOME", "GDAL_DATA"))


def test_a_crash_is_told_in_one_line(run_with):
    assert run_with("raise MemoryError('no room')")["error"] == (
        "geowind stopped unexpectedly (exit code 1): MemoryError: no room"
    )


def test_a_missing_program_is_named_with_the_remedy(qgis, tmp_path):
    qgis("reset", program=tmp_path / "gone")
    error = qgis("run", algorithm="run", parameters={"STUDY": "a.toml", "OUTPUT": tmp_path})["error"]
    assert error.startswith(f"The geowind program was not found at {tmp_path / 'gone'}.")
    assert "Settings > Options > Processing" in error
