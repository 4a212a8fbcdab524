import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from geowind.qgis.package import build_plugin
from tests.conftest import missing

collect_ignore = ["driver.py"]  # only QGIS can import it


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    build_plugin(path := tmp_path_factory.mktemp("plugin") / "geowind.zip")
    return path


@pytest.fixture(scope="session")
def profile(tmp_path_factory, plugin_zip):
    """A new QGIS profile with the plugin installed."""
    folder = tmp_path_factory.mktemp("qgis") / "profiles" / "default"
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(folder / "python" / "plugins")
    return folder


@pytest.fixture(scope="session")
def environment(profile, _own_cache):
    if not (program := shutil.which("qgis")):
        missing("QGIS is not installed")
    return os.environ | {
        "PATH": os.pathsep.join([str(Path(program).parent), os.environ["PATH"]]),  # QGIS's python3 comes first
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(profile.parent.parent),
        **{f"XDG_{kind}_HOME": str(profile.parent.parent) for kind in ("CONFIG", "DATA", "CACHE")},
    }


@pytest.fixture(scope="session")
def _started(profile, environment):
    """One QGIS serves all tests."""
    python = shutil.which("python3", path=environment["PATH"])
    if subprocess.run([python, "-c", "import qgis"], env=environment, capture_output=True, check=False).returncode:
        missing("QGIS's Python bindings are not installed")
    command = [python, Path(__file__).with_name("driver.py")]
    # As on Windows and macOS, QGIS's Python has a home of its own, in which geowind's would not start.
    own = environment | {"PYTHONHOME": str(Path(python).parent.parent), "GDAL_DATA": str(profile)}
    with subprocess.Popen(command, env=own, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(action, **arguments):
            print(json.dumps([action, arguments], default=str), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        assert ask("install", plugins=profile / "python" / "plugins")
        yield ask


@pytest.fixture
def qgis(_started):
    """Calls a function of driver.py, in an empty project."""
    _started("reset")
    return _started
