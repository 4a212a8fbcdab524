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

from . import environment
from .installation import PROGRAM
from .words import say

SETTING = "GEOWIND_PROGRAM"

# QGIS points these at its own Python, GDAL and PROJ, which do not fit geowind's. The last two would colour the log.
_NOT_INHERITED = ("PYTHON", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_", "FORCE_COLOR", "TTY_")
_OWN = {"GEOWIND_PROGRESS": "1", "PYTHONIOENCODING": "utf-8", "PYTHONSAFEPATH": "1"}

_DETACHED: dict[str, Any]
if sys.platform == "win32":
    _DETACHED = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    _DETACHED = {"start_new_session": True}  # a process group, which can be ended as one


def remedy() -> str:
    return say(
        'Run "Install geowind" in the Processing toolbox, or choose the program under '
        "Settings > Options > Processing > Providers > geowind."
    )


def chosen_program() -> str:
    return ProcessingConfig.getSetting(SETTING) or ""


def is_missing() -> bool:
    return _locate() is None


def find() -> list[str]:
    """The command that starts geowind."""
    program = _locate()
    if not program and chosen_program():
        raise QgsProcessingException(
            say("The geowind program was not found at {place}. {remedy}", place=chosen_program(), remedy=remedy())
        )
    if not program:
        raise QgsProcessingException(say("The geowind program was not found. {remedy}", remedy=remedy()))
    return [program, "-m", "geowind"] if Path(program).name.lower().startswith("python") else [program]


def _locate() -> str | None:
    """The program in the settings; else the one that the plugin installed, that built it, or that is on the PATH."""
    if chosen_program():
        return shutil.which(chosen_program())
    if environment.is_ready():
        return str(environment.python())
    return shutil.which(PROGRAM) or shutil.which("geowind")


def start(command: list[str], summary: IO[str] | None) -> subprocess.Popen[str]:
    """Start a program with its log going to a pipe, and its standard output to a file or else into the log."""
    try:
        return subprocess.Popen(
            command,
            env=_variables(),
            stdin=subprocess.DEVNULL,
            stdout=summary or subprocess.PIPE,
            stderr=subprocess.PIPE if summary else subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            **_DETACHED,
        )
    except OSError as error:
        raise QgsProcessingException(
            say(
                "{program} cannot be started: {reason}. {remedy}",
                program=command[0],
                reason=error.strerror,
                remedy=remedy(),
            )
        ) from None


def succeeds(command: list[str]) -> bool:
    """For a short command whose output is of no interest."""
    try:
        subprocess.run(
            command,
            env=_variables(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=60,
            check=True,
            **_DETACHED,
        )
    except (OSError, subprocess.SubprocessError):
        return False
    return True


def _variables() -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
    return {**inherited, **_OWN}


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
