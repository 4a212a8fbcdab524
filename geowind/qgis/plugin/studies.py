"""The algorithms that take a study file."""

from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from .algorithm import Algorithm, Parameters
from .job import PluginJob
from .results import DECISION_RESULTS, DECISION_STAGES, Result
from .words import say, translatable

_CHANGES = translatable(
    "Changes hold for this run only. Write one to a line, such as economics.market_price_eur_mwh=60."
)


class StudyAlgorithm(Algorithm):
    PAGES = ("map", "report")

    def add_inputs(self) -> None:
        self.addParameter(QgsProcessingParameterFile("STUDY", say("Study file"), extension="toml"))
        self.addParameter(
            QgsProcessingParameterString("SET", say("Changes, one key=value to a line"), multiLine=True, optional=True)
        )

    def read_inputs(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        self._study = Path(self.parameterAsFile(parameters, "STUDY", context)).absolute()
        self._changes = self.parameterAsString(parameters, "SET", context).splitlines()

    def arguments(self, job: PluginJob, scratch: Path, feedback: QgsProcessingFeedback) -> list[str]:
        return [str(self._study), *(f"--set={change}" for change in self._changes if change.strip())]


class RunStudy(StudyAlgorithm):
    NAME = COMMAND = "run"
    TITLE = translatable("Run a study")
    HELP = (
        translatable(
            "Decides for each turbine of a study whether to run it longer, repower it or shut it down. "
            "The log says what was assumed and what could not be checked."
        ),
        _CHANGES,
    )
    STAGES = DECISION_STAGES
    RESULTS = DECISION_RESULTS


class Incentives(StudyAlgorithm):
    NAME = COMMAND = "incentives"
    TITLE = translatable("Location incentives")
    HELP = (
        translatable(
            "Finds the factor on bids that would let a study's poorer sites compete in an auction. "
            "It is above 1 where the wind is poor. The report compares the auction with and without it."
        ),
        _CHANGES,
    )
    STAGES = (*DECISION_STAGES[:3], translatable("Costs"), translatable("Hourly output"))
    RESULTS = (
        Result("sites.gpkg", "incentives", translatable("Adjustment factor")),
        Result("sites.gpkg", "notes", translatable("Notes")),
    )
