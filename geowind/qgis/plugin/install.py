"""The algorithm that installs geowind from the wheel that the plugin carries.

It never asks pip for geowind by name: that name on PyPI is not this project's.
"""

from __future__ import annotations

import shutil
import sys
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterFile,
)

from . import environment
from .algorithm import Parameters, ToolboxEntry
from .installation import WHEEL
from .job import TalkativeJob
from .program import chosen_program, succeeds
from .words import say, translatable

_IS_FIT = "import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))"
_PIP = ("-m", "pip", "install", "--prefer-binary", "--no-input", "--disable-pip-version-check", "--progress-bar=off")


class InstallProgram(ToolboxEntry):
    NAME = "install"
    TITLE = translatable("Install geowind")
    HELP = (
        translatable(
            "Installs the geowind that this plugin carries into a Python environment of its own, in your QGIS "
            "profile. QGIS's own Python is not changed."
        ),
        translatable(
            "The libraries that geowind needs are downloaded from PyPI. That takes some minutes, and about 1 GB on "
            "the disk. It needs Python 3.11 or later."
        ),
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        label = say("Python 3.11 or later (empty: find it automatically)")
        self.addParameter(QgsProcessingParameterFile("PYTHON", label, optional=True))
        self.addOutput(QgsProcessingOutputFile("OUTPUT_PYTHON", say("The Python that has geowind")))

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        base = _fit_python(self.parameterAsFile(parameters, "PYTHON", context))
        python = str(environment.python())
        steps = {
            say("Making the environment"): [base, "-m", "venv", "--clear", str(environment.folder())],
            # With the client for Copernicus: the wind that needs no key is not for commercial use.
            say("Installing geowind and its libraries"): [python, *_PIP, f"{WHEEL}[cds]"],
            say("Trying it"): [python, "-c", "import geowind.cli.main, geowind.study.study"],
        }
        try:
            for done, (step, command) in enumerate(steps.items(), 1):
                feedback.setProgressText(step)
                _InstallJob((), feedback).call(command)
                feedback.setProgress(100 * done / len(steps))
        except QgsProcessingException:
            shutil.rmtree(environment.folder(), ignore_errors=True)
            raise
        environment.mark_ready()
        feedback.pushInfo(say("geowind is installed in {folder}.", folder=environment.folder()))
        if chosen := chosen_program():
            feedback.pushWarning(
                say("Warning: the Processing settings still choose {program}. Empty that setting.", program=chosen)
            )
        return {"OUTPUT_PYTHON": python}


class _InstallJob(TalkativeJob):
    def _failure(self, code: int) -> str:
        errors = [line for line in self._remarks if line.lower().startswith("error")]
        return say(
            "geowind could not be installed: {reason}\nThe log says more. Check the connection and the free disk "
            "space, or pick another Python.",
            reason=errors[0] if errors else "".join(self._remarks[-1:]) or code,
        )


def _fit_python(chosen: str) -> str:
    """The chosen Python; without one, QGIS's own or one on the PATH."""
    own = [str(Path(sys.base_prefix, name)) for name in ("python.exe", "bin/python3")]
    names = [chosen] if chosen else [*own, "python3", "python3.13", "python3.12", "python3.11", "py", "python"]
    for program in filter(None, map(shutil.which, names)):
        if environment.folder() not in Path(program).parents and succeeds([program, "-c", _IS_FIT]):
            return program
    raise QgsProcessingException(
        say(
            "No Python 3.11 or later was found that can make an environment. Install one from python.org "
            "(on Debian and Ubuntu, the package python3-venv), and pick it here."
        )
    )
