"""What the algorithms share. Most call one geowind command, and load the layers that it wrote."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
)

from .job import PluginJob
from .program import find
from .results import Result, load, open_in, written
from .words import say, translatable

Parameters = dict[str, Any]
_PAGE_TITLES = {"map": translatable("Map"), "report": translatable("Report")}


class ToolboxEntry(QgsProcessingAlgorithm):
    NAME: str
    TITLE: str
    HELP: tuple[str, ...]
    """Its paragraphs."""

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return say(self.TITLE)

    def shortHelpString(self) -> str:
        return "\n".join(map(say, self.HELP))

    def createInstance(self) -> ToolboxEntry:
        return type(self)()


class Algorithm(ToolboxEntry):
    COMMAND: str
    STAGES: tuple[str, ...]
    """Those that the command reports, in their order."""
    RESULTS: tuple[Result, ...]
    """From the top of the map to its bottom. Not every run writes all of them."""
    PAGES: tuple[str, ...] = ()
    FOLDER = translatable("Folder for the results")

    def add_inputs(self) -> None:
        raise NotImplementedError

    def read_inputs(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        """Runs in QGIS's main thread, the only one that may touch the project."""
        raise NotImplementedError

    def arguments(self, job: PluginJob, scratch: Path, feedback: QgsProcessingFeedback) -> list[str]:
        """What follows the command's name. Runs in the background."""
        raise NotImplementedError

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.add_inputs()
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", say(self.FOLDER)))
        for result in self.RESULTS:
            self.addOutput(QgsProcessingOutputVectorLayer(result.output, say(result.title)))
        for page in self.PAGES:
            self.addOutput(QgsProcessingOutputHtml(f"OUTPUT_{page.upper()}", say(_PAGE_TITLES[page])))

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._program = find()
        self._folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).resolve()
        # QGIS would go on showing the old contents of a file that is replaced while it is open.
        if context.project() and (held := open_in(context.project(), self.RESULTS, self._folder)):
            raise QgsProcessingException(
                say(
                    "Earlier results in {folder} are open in this project: {layers}. "
                    "Remove these layers, or choose another folder.",
                    folder=self._folder,
                    layers=", ".join(held),
                )
            )
        self.read_inputs(parameters, context)
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        with tempfile.TemporaryDirectory(prefix="geowind-") as scratch:
            return self.call(Path(scratch), feedback)

    def call(self, scratch: Path, feedback: QgsProcessingFeedback) -> dict[str, str]:
        """Run the command, with a folder for what is handed to it, and return the algorithm's outputs."""
        job = PluginJob(self.STAGES, feedback)
        job.run([*self._program, self.COMMAND, *self.arguments(job, scratch, feedback)], self._folder)
        self._written = written(self.RESULTS, self._folder)
        return {
            "OUTPUT": str(self._folder),
            **{result.output: result.source(self._folder) for result in self._written},
            **{f"OUTPUT_{page.upper()}": str(self._folder / f"{page}.html") for page in self.PAGES},
        }

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, str]:
        if context.project():
            for height, result in enumerate(reversed(self._written)):
                load(result, self._folder, height, context)
        return {}  # keeps the outputs of processAlgorithm


def warn_if_temporary(folder: Path, feedback: QgsProcessingFeedback) -> None:
    if Path(QgsProcessingUtils.tempFolder()).resolve() in folder.parents:
        feedback.pushWarning(
            say("Warning: {folder} is temporary, and goes when QGIS closes. Copy it to keep it.", folder=folder)
        )
