import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from geowind.strategy import sensitivity
from tests.builders import write_study

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def missing(reason):
    """Skip on a user's machine; in CI nothing may skip."""
    (pytest.fail if os.environ.get("GEOWIND_NO_SKIPS") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def common(tmp_path_factory):
    """A folder that all workers of a run share."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


@pytest.fixture(scope="session", autouse=True)
def _own_cache(common):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEOWIND_CACHE", str(common / "cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def _brief_sensitivity():
    """The sensitivity takes half of a small run, so tests change one input alone. Returns the function for all."""
    variations = sensitivity._variations
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            sensitivity, "_variations", lambda outlook: [one for one in variations(outlook) if one[0] == "market price"]
        )
        yield variations


@pytest.fixture
def whole_sensitivity(_brief_sensitivity, monkeypatch):
    monkeypatch.setattr(sensitivity, "_variations", _brief_sensitivity)


@pytest.fixture(scope="session")
def real():
    """The folder with data/ and studies/."""
    if not os.environ.get("GEOWIND_REAL_DATA"):
        missing("set GEOWIND_REAL_DATA to the folder that holds data/ and studies/")
    folder = Path(os.environ["GEOWIND_REAL_DATA"]).resolve()
    return folder.parent if folder.name == "data" else folder


@pytest.fixture(scope="session")
def demo(common, _own_cache):
    """Made once, by the first worker that needs it."""
    folder = common / "district"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "results").exists():
            command = [sys.executable, "-m", "geowind", "demo", folder]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        missing("Chromium is not on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)
