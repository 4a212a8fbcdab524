"""The algorithm that makes a study of the project's layers, saves it and runs it."""

from __future__ import annotations

import shutil
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
)

from .algorithm import Parameters, warn_if_temporary
from .decide_form import decide_form
from .district import FetchedDistrict
from .export import pick
from .job import PluginJob
from .obstacles import WIND_AREA, Obstacle, distances, typed
from .picking import ProjectAlgorithm, describe_coverage, save_layer
from .results import DECISION_RESULTS, DECISION_STAGES
from .study_text import as_toml
from .wind import PickedWind
from .words import say, translatable

# For each kind of home, the fields of its layer and of its distance.
_HOMES = {"residential": ("SETTLEMENTS", "SETTLEMENT_DISTANCE"), "dwelling": ("HOMES", "HOME_DISTANCE")}


class Decide(ProjectAlgorithm):
    NAME = "decide"
    COMMAND = "run"
    TITLE = translatable("Decide from the project's layers")
    HELP = (
        translatable(
            "Decides for each turbine whether to run it longer, repower it or shut it down, and tells what the wind "
            "areas give. The log says what was assumed and what could not be checked."
        ),
        translatable(
            "It needs turbines, and hourly wind or a wind atlas. A fetched district brings them, with its region, "
            "homes, roads and protected areas. Turbines, wind or a region that you pick replace the district's; "
            "other layers are added."
        ),
        *ProjectAlgorithm.HELP,
        translatable('The study is saved with its layers in the folder of the results. "Run a study" repeats it.'),
    )
    STAGES = DECISION_STAGES
    RESULTS = DECISION_RESULTS
    PAGES = ("map", "report")
    FOLDER = translatable("Folder for the study and its results")

    def add_inputs(self) -> None:
        for parameter in decide_form():
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFile("OUTPUT_STUDY", say("Study file")))

    def read_inputs(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        district = self.parameterAsFile(parameters, "DISTRICT", context)
        self._district = FetchedDistrict.read(Path(district).absolute()) if district else None
        self.read_layers(parameters, context, self._read_plan(parameters, context))
        self._wind = PickedWind.read(self, parameters, context)
        self._municipalities = pick(self, "MUNICIPALITIES", parameters, context)
        self._municipality_column = self.parameterAsString(parameters, "MUNICIPALITY_FIELD", context) or None
        if not self._turbines and not (self._district and self._district.has("fleet")):
            raise QgsProcessingException(say("Pick the turbines, or a fetched district that has them."))
        if not self._wind and not (self._district and self._district.has("wind")):
            raise QgsProcessingException(say("Pick hourly wind, a wind atlas, or a fetched district that has them."))
        self._study = self._read_figures(parameters, context)

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        """The study gets a new folder, so that no earlier one is overwritten. It stays only if it has run."""
        names = ("study" if number == 1 else f"study-{number}" for number in count(1))
        home = next(self._folder / name for name in names if not (self._folder / name).exists())
        try:
            home.mkdir(parents=True)
            try:
                outputs = self.call(home, feedback)
            except BaseException:
                shutil.rmtree(home, ignore_errors=True)
                raise
        except OSError as error:
            raise QgsProcessingException(
                say("The study cannot be saved in {folder}: {reason}", folder=self._folder, reason=error)
            ) from None
        feedback.pushInfo(say("The study is saved as {file}.", file=home / "study.toml"))
        warn_if_temporary(self._folder, feedback)
        return {**outputs, "OUTPUT_STUDY": str(home / "study.toml")}

    def arguments(self, job: PluginJob, scratch: Path, feedback: QgsProcessingFeedback) -> list[str]:
        study = {**self._study, **self.save_layers(job, scratch, feedback)}
        if self._wind:
            study["wind"] = self._wind.save(scratch, feedback)
        if self._municipalities:
            saved = save_layer(self._municipalities, scratch / "municipalities.gpkg", True, job, feedback)
            study["boundaries"] = {**saved, "name": self._municipality_column}
        fetched = self._district.sections(but=study) if self._district else []
        (scratch / "study.toml").write_text(as_toml(study, fetched), encoding="utf-8")
        region = self._region or self._district
        feedback.pushInfo(describe_coverage(region.name if region else None))
        return [str(scratch / "study.toml")]

    def _read_plan(self, parameters: Parameters, context: QgsProcessingContext) -> list[Obstacle]:
        """The wind areas and the homes."""
        obstacles = []
        if areas := pick(self, "WIND_AREAS", parameters, context):
            name_column = self.parameterAsString(parameters, "WIND_AREA_FIELD", context) or None
            obstacles.append(Obstacle(areas, WIND_AREA, "", name_column))
        for kind, (layer_field, distance_field) in _HOMES.items():
            if homes := pick(self, layer_field, parameters, context):
                distance = self.parameterAsString(parameters, distance_field, context).strip()
                obstacles.append(Obstacle(homes, kind, distance))
        return obstacles

    def _read_distances(self, parameters: Parameters, context: QgsProcessingContext) -> dict[str, str | float]:
        """A distance to homes holds for every layer of their kind, also for those of the district."""
        found = distances(self._obstacles)
        for kind, (_, field) in _HOMES.items():
            if not (distance := self.parameterAsString(parameters, field, context).strip()):
                continue
            label = self.parameterDefinition(field).description()
            if not self._district and all(obstacle.kind != kind for obstacle in self._obstacles):
                raise QgsProcessingException(
                    say('"{field}" is set, but there is no such layer. Pick one.', field=label)
                )
            if found.setdefault(kind, typed(distance)) != typed(distance):
                raise QgsProcessingException(
                    say('"{field}" differs from the distance of a layer of that kind. Give both the same.', field=label)
                )
        return found

    def _read_figures(self, parameters: Parameters, context: QgsProcessingContext) -> dict[str, Any]:
        title = self.parameterAsString(parameters, "TITLE", context).strip()
        namesake = self._region or self._district or self._turbines
        return {
            "name": title or (namesake and namesake.name),
            "year": self.parameterAsInt(parameters, "YEAR", context),
            "language": self.parameterDefinition("LANGUAGE").chosen(parameters, context),
            "rules": {
                "preset": self.read_rule_set(parameters, context),
                "distances": self._read_distances(parameters, context),
            },
            "repowering": {"max_tip_height_m": self.parameterAsDouble(parameters, "MAX_TIP_HEIGHT", context) or None},
            "economics": {
                "award_eur_mwh": self.parameterAsDouble(parameters, "AWARD", context) or None,
                "market_price_eur_mwh": self.parameterDefinition("PRICES").chosen(parameters, context),
            },
            "risk": {"draws": self.parameterAsInt(parameters, "DRAWS", context) or None},
            "map": {"slider": None if self.parameterAsBoolean(parameters, "SLIDER", context) else False},
        }
