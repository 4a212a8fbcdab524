"""The Python environment that the plugin makes for geowind, in the user's QGIS profile."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsApplication

from .installation import WHEEL_SHA256


def folder() -> Path:
    """Not in the plugin's own folder, which QGIS deletes with each update."""
    return Path(QgsApplication.qgisSettingsDirPath(), "geowind-python")


def python() -> Path:
    return folder() / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def is_ready() -> bool:
    """Whether this plugin's own wheel was installed to the end."""
    return _receipt().exists() and python().exists()


def mark_ready() -> None:
    _receipt().touch()


def _receipt() -> Path:
    return folder() / f"installed-{WHEEL_SHA256[:16]}"
