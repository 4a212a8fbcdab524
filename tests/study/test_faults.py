"""Runs that are killed, caches that are damaged, and runs that meet."""

import errno
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from geowind import load_study
from geowind.report.files import write_all
from geowind.runtime import cache
from geowind.study.explain import explain
from tests.builders import era5, moved, write_farm, write_shapes

QUICK = {"risk.draws": 20}
# Runs a study, and is killed on the given call of a function.
KILLED = """
import os, pkgutil, signal, sys, geowind
owner, name, calls = pkgutil.resolve_name(sys.argv[3]), sys.argv[4], iter(range(int(sys.argv[5]), 0, -1))
real = getattr(owner, name)
def fatal(*arguments):
    if "cache" not in str(arguments[0]) and next(calls) == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(*arguments)
setattr(owner, name, fatal)
geowind.load_study(sys.argv[1], {"year": 2031, "risk.draws": 20}).run().write(sys.argv[2])
"""


@pytest.fixture
def entries(tmp_path, monkeypatch):
    """The cache's entries. One that is computed again is a new file."""
    monkeypatch.setenv("GEOWIND_CACHE", str(tmp_path / "cache"))
    return lambda: {(path.name, path.stat().st_ino) for path in (tmp_path / "cache").glob("*.npz")}


def stages(entries):
    return {name.split("-")[1] for name, _ in entries}


def results(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def killed(study, out, *where):
    assert (
        subprocess.run([sys.executable, "-c", KILLED, study, out, *where], capture_output=True, check=False).returncode
        == -signal.SIGKILL
    )


def test_a_killed_run_leaves_earlier_results_whole_and_resumes(tmp_path, entries):
    study, out = write_farm(tmp_path, [(0, 0), (400, 0)]), tmp_path / "out"
    write_all(out, {"turbines.csv": lambda path: path.write_text("earlier")})
    killed(study, out, "geowind.study.results", "write_json", "1")
    assert results(out) == {"turbines.csv": b"earlier"}
    assert stages(finished := entries()) == {"wind", "distance", "depth", "farms", "buildable"}

    resumed = load_study(study, QUICK | {"year": 2031}).run()
    resumed.write(out)
    assert entries() == finished
    assert not list(out.glob(".*"))
    for entry in (tmp_path / "cache").glob("*.npz"):
        entry.unlink()
    fresh = load_study(study, QUICK | {"year": 2031}).run()
    assert len(fresh.new_turbines)
    for name in ("turbines", "new_turbines"):
        pd.testing.assert_frame_equal(getattr(resumed, name), getattr(fresh, name))


def test_a_kill_in_the_instant_of_the_swap_is_mended_by_the_next_command(study, tmp_path):
    load_study(study, QUICK).run().write(out := tmp_path / "out")
    killed(study, out, "pathlib.Path", "replace", "4")
    assert explain(out, "near").cells["reason"]
    assert (
        json.loads((out / "summary.json").read_text())["year"]
        == pd.read_csv(out / "totals_by_year.csv")["year"][0]
        == 2031
    )


def test_a_price_or_a_rule_computes_no_wind_and_no_distance(study, entries):
    load_study(study, QUICK).run()
    before = entries()
    load_study(study, QUICK | {"economics.award_eur_mwh": 70, "rules.distances.residential": 1500}).run()
    assert entries() == before


def test_nothing_changed_is_served_from_the_cache(study, entries, monkeypatch):
    def figures(**changes):
        loaded = load_study(study, changes)
        return loaded.energy()["gross_mwh"][0], loaded.sites()["distance_residential_m"][0]

    wind, (mwh, _) = study.parent / "wind.nc", figures()
    before = wind.stat()
    era5(mean_ms=6).to_netcdf(wind)
    os.utime(wind, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert wind.stat().st_size == before.st_size
    write_shapes(study.parent / "homes.gpkg", [moved(700)])
    less_mwh, metres = figures()
    assert (less_mwh < 0.7 * mwh, metres) == (True, pytest.approx(700))
    assert figures(**{"wind.air_density_kg_m3": 1.0})[0] < 0.9 * less_mwh

    before = entries()
    monkeypatch.setattr(cache, "code_version", lambda: b"another version")
    assert figures() == (less_mwh, metres)
    assert stages(entries() - before) == {"wind", "distance", "depth"}


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-30],
        lambda data: data[:400] + bytes(8) + data[408:],
        lambda data: data[:-14] + bytes(4) + data[-10:],
    ],
    ids=["empty", "cut short", "changed within", "changed directory"],
)
def test_a_damaged_entry_is_computed_again(entries, tmp_path, damage):
    def look_up():
        return cache.cached("test", lambda: {"a": np.arange(1.0, 500), "b": np.ones(3)})

    look_up()
    (entry,) = (tmp_path / "cache").glob("*.npz")
    entry.write_bytes(damage(entry.read_bytes()))
    assert {name: values.sum() for name, values in look_up().items()} == {"a": 499 * 250, "b": 3}
    assert cache.cached("test", lambda: pytest.fail("the entry was not mended"))["b"].size == 3


def test_a_cached_stage_can_read_nothing_that_is_not_in_its_key(entries):
    def doubled(values):
        return {"values": 2 * values}

    assert [cache.cached("test", doubled, np.array([given]))["values"][0] for given in (1, 2, 1)] == [2, 4, 2]
    assert len(entries()) == 2
    hidden = np.ones(1)
    with pytest.raises(TypeError, match="plain function"):
        cache.cached("test", lambda: {"values": hidden})


def test_a_full_disk_under_the_cache_stops_nothing(study, entries, monkeypatch):
    def fail(path, **_):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", fail)
        mwh = load_study(study).energy()["net_mwh"].tolist()
    assert not entries()
    assert load_study(study).energy()["net_mwh"].tolist() == mwh


def test_two_runs_at_once_share_a_cache_and_a_folder(study, entries, tmp_path):
    command = [sys.executable, "-m", "geowind", "energy", study, "--out", tmp_path / "out", "--set"]
    runs = [subprocess.Popen([*command, f"energy.losses.icing={loss}"], stderr=subprocess.DEVNULL) for loss in (0, 0.5)]
    assert [run.wait() for run in runs] == [0, 0]
    mean, yearly = (pd.read_csv(tmp_path / "out" / name)["net_mwh"][0] for name in ("energy.csv", "energy_by_year.csv"))
    assert mean == pytest.approx(yearly, rel=0.2)  # both files are of one run
    before = entries()
    assert round(mean / load_study(study).energy()["net_mwh"][0], 4) in (1, 0.5)
    assert entries() == before


def test_writers_that_race_never_mix_their_files(tmp_path):
    def write(text):
        write_all(tmp_path, {f"{n}.txt": lambda path: path.write_text(text) for n in range(40)})

    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            list(pool.map(write, "abcd"))
            assert len(set(results(tmp_path).values())) == 1


def test_two_first_runs_at_once_leave_compiled_code_that_works(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = """
import sys, numba, numpy
from geowind.finance.tax import straight_line
for _ in range(int(sys.argv[1])):  # numba numbers what it compiles, so the two programs' names differ
    numba.njit(lambda: 0)()
print(flush=True)
input()
assert straight_line(numpy.array([8.0, 0, 0]), 2, numpy.array([0.0, 1, 1])).tolist() == [0, 4, 4]
"""

    def run_together(*earlier_loops):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        runs = [subprocess.Popen([sys.executable, "-c", script, str(count)], **pipes) for count in earlier_loops]
        for run in runs:
            run.stdout.readline()
        for run in runs:
            run.stdin.write(b"\n")
        return [run.communicate() and run.returncode for run in runs]

    assert run_together(1, 2) == [0, 0]
    assert run_together(0) == [0]
