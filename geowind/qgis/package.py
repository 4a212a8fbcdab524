"""`geowind qgis-plugin`: the folder `plugin` as a ZIP file that QGIS installs."""

import json
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import geowind
from geowind.errors import OutputError
from geowind.inputs.files import LAYERS
from geowind.inputs.rule_sets import read_kinds
from geowind.report.files import write_all

SOURCE = Path(__file__).parent / "plugin"
# QGIS imports a plugin by its folder's name, and "geowind" would hide the package from QGIS's Python console.
FOLDER = "geowind_qgis"


def build_plugin(out: Path) -> None:
    if out.suffix.lower() != ".zip" or out.is_dir():
        raise OutputError(f"{out} is no ZIP file, and QGIS installs only those. Write, for example, --out geowind.zip.")
    write_all(out.parent, {out.name: _write_zip})


def _write_zip(path: Path) -> None:
    metadata = (SOURCE / "metadata.txt").read_text(encoding="utf-8").format(version=geowind.__version__)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted([*SOURCE.glob("*.py"), SOURCE / "icon.svg"]):
            archive.writestr(f"{FOLDER}/{file.name}", file.read_bytes())
        archive.writestr(f"{FOLDER}/metadata.txt", metadata)
        archive.writestr(f"{FOLDER}/installation.json", json.dumps(_installation(), indent=2))


def _installation() -> dict[str, object]:
    """What the plugin must know of geowind before it can call it."""
    return {
        "program": shutil.which("geowind", path=sysconfig.get_path("scripts")) or sys.executable,
        "kinds": list(read_kinds()),
        "rule_sets": sorted(path.stem for path in (LAYERS / "rules").glob("*.toml")),
    }
