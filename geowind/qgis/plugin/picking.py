"""What the algorithms share that make a study of the project's layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

from .algorithm import Algorithm, Parameters
from .export import Picked, pick
from .form import BY_STATE, SLOTS
from .job import PluginJob
from .obstacles import OTHER, WIND_AREA, Obstacle, own_kind
from .remedies import REMEDIES
from .words import say, translatable

_COLUMNS = {
    "id": "ID_FIELD",
    "rated_kw": "POWER_FIELD",
    "hub_height_m": "HUB_FIELD",
    "rotor_diameter_m": "ROTOR_FIELD",
    "commissioned": "COMMISSIONED_FIELD",
}


class ProjectAlgorithm(Algorithm):
    HELP: tuple[str, ...] = (
        translatable(
            "Give each layer its kind. Without a distance, the rule set's holds. A distance is metres from the tower's "
            'centre, or a formula such as max(800, 2 * tip_height). The kind "other" needs one. '
            "There is room for more layers under the advanced parameters."
        ),
        translatable(
            "A layer counts as complete within its own extent or, if you pick a region, within that. A rule that has "
            "no layer, or reaches further, is reported as not checked."
        ),
    )

    def read_layers(self, parameters: Parameters, context: QgsProcessingContext, first: list[Obstacle]) -> None:
        """The turbines, the region, and after the `first` obstacles those of the numbered layers."""
        self._turbines = pick(self, "TURBINES", parameters, context)
        self._region = pick(self, "REGION", parameters, context)
        self._obstacles = first + self._read_slots(parameters, context)
        self._columns = {
            column: self.parameterAsString(parameters, name, context) or None for column, name in _COLUMNS.items()
        }

    def read_rule_set(self, parameters: Parameters, context: QgsProcessingContext) -> str | None:
        preset = self.parameterDefinition("PRESET").chosen(parameters, context)
        if not (file := self.parameterAsFile(parameters, "RULE_FILE", context)):
            return None if preset == BY_STATE else preset
        if preset != BY_STATE:
            raise QgsProcessingException(say('Choose either the rule set "{name}" or your own, not both.', name=preset))
        return str(Path(file).absolute())

    def save_layers(self, job: PluginJob, folder: Path, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Write what `read_layers` found, and return the study's keys for it."""
        job.aliases[f"{folder / 'study.toml'}: "] = ""
        job.aliases.update(REMEDIES)
        study: dict[str, Any] = {"layers": []}
        if self._turbines:
            fleet = save_layer(self._turbines, folder / "turbines.gpkg", True, job, feedback)
            study["fleet"] = {**fleet, "columns": self._columns}
        if self._region:
            study["region"] = save_layer(self._region, folder / "region.gpkg", False, job, feedback)
        for number, obstacle in enumerate(self._obstacles, 1):
            file = folder / f"{obstacle.kind[:40]}-{number}.gpkg"
            saved = save_layer(obstacle.layer, file, obstacle.kind == WIND_AREA, job, feedback)
            study["layers"].append({"kind": obstacle.kind, **saved, "name": obstacle.name_column})
        return study

    def _read_slots(self, parameters: Parameters, context: QgsProcessingContext) -> list[Obstacle]:
        obstacles: list[Obstacle] = []
        for slot in SLOTS:
            kind = self.parameterDefinition(f"KIND_{slot}").chosen(parameters, context)
            distance = self.parameterAsString(parameters, f"DISTANCE_{slot}", context).strip()
            if layer := pick(self, f"LAYER_{slot}", parameters, context):
                kind = own_kind(layer.name, [other.kind for other in obstacles]) if kind == OTHER else kind
                obstacles.append(Obstacle(layer, kind, distance))
            elif distance:
                raise QgsProcessingException(
                    say("There is a distance to layer {slot}, but no layer. Pick one.", slot=slot)
                )
        return obstacles


def save_layer(
    layer: Picked, file: Path, with_fields: bool, job: PluginJob, feedback: QgsProcessingFeedback
) -> dict[str, str]:
    """Write a layer beside the study. geowind's messages then call it by its name in the project."""
    feedback.setProgressText(say("Reading {layer}", layer=layer.name))
    count = layer.save(file, with_fields, job.stop_if_cancelled)
    if layer.partial:
        feedback.pushWarning(
            say(
                'Warning: "{layer}" has a filter or a selection. Features used: {count}.', layer=layer.name, count=count
            )
        )
    job.aliases.update({str(file): f'The layer "{layer.name}"', file.name: f'"{layer.name}"'})
    return {"path": file.name}


def describe_coverage(region: str | None) -> str:
    if region:
        return say('Each layer is taken as complete in the region "{region}".', region=region)
    return say("Each layer is taken as complete only within its own extent.")
