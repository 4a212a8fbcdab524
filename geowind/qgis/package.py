"""`geowind qgis-plugin`: the folder `plugin` as a ZIP file that QGIS installs."""

import hashlib
import json
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

from babel.messages import pofile

import geowind
from geowind.errors import OutputError
from geowind.inputs.files import LAYERS
from geowind.inputs.languages import catalogue_files
from geowind.inputs.rule_sets import read_kinds
from geowind.inputs.toml import read_toml
from geowind.qgis.wheel import WHEEL_NAME, build_wheel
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
    wheel = build_wheel()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted([*SOURCE.glob("*.py"), SOURCE / "icon.svg"]):
            archive.writestr(f"{FOLDER}/{file.name}", file.read_bytes())
        archive.writestr(f"{FOLDER}/metadata.txt", metadata)
        archive.writestr(f"{FOLDER}/{WHEEL_NAME}", wheel, zipfile.ZIP_STORED)
        archive.writestr(f"{FOLDER}/installation.json", json.dumps(_installation(wheel), indent=2))


def _installation(wheel: bytes) -> dict[str, object]:
    """What the plugin must know of geowind before it can call it."""
    return {
        "program": shutil.which("geowind", path=sysconfig.get_path("scripts")) or sys.executable,
        "kinds": {kind: entry["label"] for kind, entry in read_kinds().items()},
        "rule_sets": {path.stem: read_toml(path)["title"] for path in sorted((LAYERS / "rules").glob("*.toml"))},
        "translations": {path.stem: _translations(path.stem) for path in (LAYERS / "languages").glob("*.po")},
        "wheel": WHEEL_NAME,
        "wheel_sha256": hashlib.sha256(wheel).hexdigest(),
    }


def _translations(code: str) -> dict[str, str]:
    """The plugin's own catalogue comes last, and so has the say where a word is in several."""
    found: dict[str, str] = {}
    for path in catalogue_files(code):
        with path.open("rb") as file:
            entries = [entry for entry in pofile.read_po(file) if entry.id and not entry.pluralizable]
        found |= {str(entry.id): str(entry.string) for entry in entries if entry.string and not entry.fuzzy}
    return found
