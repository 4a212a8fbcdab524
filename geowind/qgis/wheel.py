"""This geowind as a wheel, made from its own files, so that it needs neither a build tool nor a network.

The format is the Python Packaging Authority's "Binary distribution format", version 1.0.
"""

import base64
import hashlib
import io
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import geowind
from geowind.errors import OutputError
from geowind.inputs.files import LAYERS, PACKAGE

WHEEL_NAME = f"geowind-{geowind.__version__}-py3-none-any.whl"

_INFO = f"geowind-{geowind.__version__}.dist-info"
_FORMAT = "Wheel-Version: 1.0\nGenerator: geowind\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_DESCRIPTIONS = ("METADATA", "entry_points.txt", "licenses/LICENSE")


def build_wheel() -> bytes:
    """The same files give the same bytes."""
    is_checkout = LAYERS.parent != PACKAGE
    descriptions = _describe_checkout(PACKAGE.parent) if is_checkout else _describe_installed()
    files = _files_in(PACKAGE, "geowind") | _files_in(LAYERS, "geowind/layers")
    files |= {f"{_INFO}/{name}": text.encode() for name, text in (descriptions | {"WHEEL": _FORMAT}).items()}
    files[f"{_INFO}/RECORD"] = _record(files).encode()
    wheel = io.BytesIO()
    with zipfile.ZipFile(wheel, "w") as archive:
        for name in sorted(files, key=lambda name: (name.startswith(_INFO), name)):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return wheel.getvalue()


def _files_in(folder: Path, place: str) -> dict[str, bytes]:
    names = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    own = [name for name in names if not any(part.startswith((".", "__pycache__")) for part in name.parts)]
    return {f"{place}/{name.as_posix()}": (folder / name).read_bytes() for name in own}


def _describe_checkout(root: Path) -> dict[str, str]:
    """From pyproject.toml: what pip noted of an editable install may be out of date."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = [
        "Metadata-Version: 2.1",
        "Name: geowind",
        f"Version: {geowind.__version__}",
        f"Summary: {project['description']}",
        f"License: {project['license']}",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {library}" for library in project["dependencies"]),
    ]
    for extra, libraries in project["optional-dependencies"].items():
        if extra != "dev":  # it asks for geowind by name
            lines.append(f"Provides-Extra: {extra}")
            lines += [f'Requires-Dist: {library}; extra == "{extra}"' for library in libraries]
    scripts = ["[console_scripts]", *(f"{name} = {function}" for name, function in project["scripts"].items())]
    texts = ("\n".join([*lines, ""]), "\n".join([*scripts, ""]), (root / "LICENSE").read_text(encoding="utf-8"))
    return dict(zip(_DESCRIPTIONS, texts, strict=True))


def _describe_installed() -> dict[str, str]:
    installed = metadata.Distribution.at(PACKAGE.parent / _INFO)
    texts = {name: text for name in _DESCRIPTIONS if (text := installed.read_text(name))}
    if "METADATA" not in texts:
        raise OutputError(f"{PACKAGE.parent / _INFO} is missing, and the plugin needs it. Install geowind anew.")
    return texts


def _record(files: dict[str, bytes]) -> str:
    lines = [f'"{name}",sha256={_digest(content)},{len(content)}' for name, content in sorted(files.items())]
    return "\n".join([*lines, f"{_INFO}/RECORD,,", ""])


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
