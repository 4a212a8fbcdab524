"""Finding the geowind program, starting it and ending it."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

from .installation import PROGRAM

SETTING = "GEOWIND_PROGRAM"
REMEDY = "Install geowind, and choose its program under Settings > Options > Processing > Providers > geowind."

# QGIS points these at its own Python, GDAL and PROJ, which do not fit geowind's. The last two would colour the log.
_NOT_INHERITED = ("PYTHON", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_", "FORCE_COLOR", "TTY_")
_OWN = {"GEOWIND_PROGRESS": "1", "PYTHONIOENCODING": "utf-8", "PYTHONSAFEPATH": "1"}

_DETACHED: dict[str, Any]
if sys.platform == "win32":
    _DETACHED = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    _DETACHED = {"start_new_session": True}  # a process group, which can be ended as one


def find() -> list[str]:
    """The program in the settings; without one, the one that built the plugin, or else the one on the PATH."""
    chosen = ProcessingConfig.getSetting(SETTING)
    program = shutil.which(chosen) if chosen else shutil.which(PROGRAM) or shutil.which("geowind")
    if not program:
        places = f"at {chosen}" if chosen else f"at {PROGRAM} or on the PATH"
        raise QgsProcessingException(f"The geowind program was not found {places}. {REMEDY}")
    return [program, "-m", "geowind"] if Path(program).name.lower().startswith("python") else [program]


def start(command: list[str], summary: IO[str]) -> subprocess.Popen[str]:
    """Start geowind with its standard output going to a file, and its log to a pipe."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
    try:
        return subprocess.Popen(
            command,
            env={**inherited, **_OWN},
            stdin=subprocess.DEVNULL,
            stdout=summary,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            **_DETACHED,
        )
    except OSError as error:
        raise QgsProcessingException(f"{command[0]} cannot be started: {error.strerror}. {REMEDY}") from None


def end(child: subprocess.Popen[str]) -> None:
    """End the program and all that it started: it may be a mere launcher of the real one."""
    with suppress(OSError):
        if sys.platform == "win32":
            tree = ["taskkill", "/F", "/T", "/PID", str(child.pid)]
            subprocess.run(tree, stdin=subprocess.DEVNULL, capture_output=True, check=False, **_DETACHED)
        else:
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()
