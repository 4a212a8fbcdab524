"""The algorithm that makes a study of the project's layers, and checks its distance rules."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
)

from . import form
from .algorithm import Parameters
from .job import PluginJob
from .obstacles import distances
from .picking import ProjectAlgorithm, describe_coverage
from .results import Result
from .study_text import as_toml
from .words import language, say, translatable

# A study's candidate needs a rating, though no rule reads it and no result of this command shows it.
_USUAL_KW_M2 = 0.3
_SLOTS_IN_SIGHT = 4


def _form() -> form.Fields:
    yield QgsProcessingParameterFeatureSource("TURBINES", say("Turbines"), [form.POINTS])
    yield form.rule_set()
    yield form.figure("HUB_HEIGHT", say("Hub height of the new turbine, m"), 10, 400)
    yield form.figure("ROTOR_DIAMETER", say("Rotor diameter of the new turbine, m"), 10, 400)
    yield form.region()
    yield from form.slots(form.SLOTS[:_SLOTS_IN_SIGHT])
    yield from form.advanced([*form.turbine_columns(), form.rule_file(), form.year()])
    yield from form.advanced(form.slots(form.SLOTS[_SLOTS_IN_SIGHT:]))


class CheckRules(ProjectAlgorithm):
    NAME = COMMAND = "rules"
    TITLE = translatable("Check distance rules")
    HELP = (
        translatable(
            "Measures each turbine's distance to the layers you pick, and tells whether a new turbine may stand there."
        ),
        *ProjectAlgorithm.HELP,
        translatable("Without a size, a spot is allowed if any of geowind's usual new turbines fits."),
    )
    STAGES = ("Layers", "Distances")
    RESULTS = (
        Result("sites.gpkg", "sites", translatable("Turbine spots")),
        Result("land.gpkg", "available_land", translatable("Open land (upper bound)")),
        Result("land.gpkg", "exclusion_zones", translatable("Exclusion zones")),
        Result("land.gpkg", "notes", translatable("Notes")),
    )

    def add_inputs(self) -> None:
        for parameter in _form():
            self.addParameter(parameter)

    def read_inputs(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        self.read_layers(parameters, context, [])
        if not self._turbines:
            raise QgsProcessingException(self.invalidSourceError(parameters, "TURBINES"))
        if not self._obstacles:
            raise QgsProcessingException(say("Pick at least one layer to keep a distance from."))
        self._study = {
            "name": self._turbines.name,
            "year": self.parameterAsInt(parameters, "YEAR", context) or None,
            "language": language(),
            "rules": {"preset": self.read_rule_set(parameters, context), "distances": distances(self._obstacles)},
            "repowering": {"turbines": self._read_candidates(parameters, context)},
        }

    def arguments(self, job: PluginJob, scratch: Path, feedback: QgsProcessingFeedback) -> list[str]:
        study = scratch / "study.toml"
        study.write_text(as_toml({**self._study, **self.save_layers(job, scratch, feedback)}), encoding="utf-8")
        feedback.pushInfo(describe_coverage(self._region.name if self._region else None))
        return [str(study)]

    def _read_candidates(self, parameters: Parameters, context: QgsProcessingContext) -> list[dict[str, Any]] | None:
        hub_m, rotor_m = (
            self.parameterAsDouble(parameters, name, context) for name in ("HUB_HEIGHT", "ROTOR_DIAMETER")
        )
        if not hub_m and not rotor_m:
            return None
        if not hub_m or not rotor_m:
            raise QgsProcessingException(say("Give both the hub height and the rotor diameter, or neither."))
        size = {"name": f"{hub_m:g} m hub, {rotor_m:g} m rotor", "hub_height_m": hub_m, "rotor_diameter_m": rotor_m}
        return [{**size, "rated_kw": _USUAL_KW_M2 * math.pi * rotor_m**2 / 4}]
