"""pip gets no index here. The libraries that it would download are lent by the Python that runs the tests."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import typer

from geowind.qgis.wheel import build_wheel

OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_CONFIG_FILE": os.devnull, "PIP_COMPILE": "0"}
LENDING_PYTHON = """#!/bin/sh
"{python}" "$@" || exit $?
if [ "$2" = venv ]; then
    for site in "$4"/lib/python*/site-packages; do echo "{libraries}" > "$site/lent.pth"; done
fi
"""
# Its environments have a pip that cannot connect.
CUT_OFF_PYTHON = """#!/bin/sh
[ "$2" = venv ] || exit 0
mkdir -p "$4/bin"
printf '#!/bin/sh\\necho "pip $*"; echo "ERROR: No matching distribution found for Babel"; exit 1' > "$4/bin/python"
chmod +x "$4/bin/python"
"""


@pytest.fixture
def home(qgis, tmp_path):
    """Where geowind is to be installed, on a computer that has none."""
    qgis("reset", built_by=tmp_path / "gone", variables=OFFLINE | {"PATH": "/usr/bin:/bin"})
    yield (folder := Path(qgis("settings_folder"), "geowind-python"))
    shutil.rmtree(folder, ignore_errors=True)


def script(path, text):
    path.write_text(text)
    path.chmod(0o755)
    return path


def files_of(wheel):
    with zipfile.ZipFile(io.BytesIO(wheel)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_nothing_is_offered_where_geowind_is_found(qgis):
    assert qgis("take_offers") == {}


def test_a_missing_geowind_is_offered_installed_and_used(qgis, home, tmp_path):
    assert qgis("take_offers") == {"Install geowind": "geowind:install"}
    lost = {"STUDY": tmp_path / "lost.toml", "OUTPUT": tmp_path / "out"}
    assert 'Run "Install geowind"' in qgis("run", algorithm="run", parameters=lost)["error"]

    (libraries := tmp_path / "libraries").mkdir()
    for library in Path(typer.__file__).parent.parent.iterdir():
        if "geowind" not in library.name:
            (libraries / library.name).symlink_to(library)
    python = script(tmp_path / "python", LENDING_PYTHON.format(python=sys.executable, libraries=libraries))
    done = qgis("run", algorithm="install", parameters={"PYTHON": python})
    assert done["ok"], done["error"]
    assert qgis("take_offers") == {}
    assert "lost.toml does not exist" in qgis("run", algorithm="run", parameters=lost)["error"]

    # The installed geowind builds the plugin too, and hands on the same wheel.
    subprocess.run([home / "bin/geowind", "qgis-plugin"], cwd=tmp_path, env={}, check=True, capture_output=True)
    (wheel,) = (
        content for name, content in files_of((tmp_path / "geowind.zip").read_bytes()).items() if ".whl" in name
    )
    assert files_of(wheel) == files_of(build_wheel())


def test_a_failed_installation_says_why_and_leaves_nothing(qgis, home, profile, tmp_path):
    done = qgis("run", algorithm="install", parameters={"PYTHON": script(tmp_path / "python", CUT_OFF_PYTHON)})
    assert done["error"].startswith("geowind could not be installed: ERROR: No matching distribution")
    (wheel,) = profile.glob("python/plugins/*/*.whl")
    asked = done["log"].partition(" install ")[2].splitlines()[0].split()
    assert [word for word in asked if not word.startswith("--")] == [f"{wheel}[cds]"]
    assert not home.exists()
    assert qgis("take_offers")


def test_an_unfit_python_is_refused(qgis, home, tmp_path):
    done = qgis("run", algorithm="install", parameters={"PYTHON": script(tmp_path / "python", "#!/bin/sh\nexit 1")})
    assert done["error"].startswith("No Python 3.11 or later was found")
    assert not home.exists()
