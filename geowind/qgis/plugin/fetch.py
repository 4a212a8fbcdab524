"""The algorithm that downloads a district's data."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from . import form
from .algorithm import Parameters, ToolboxEntry, warn_if_temporary
from .district import FetchedDistrict
from .export import pick
from .job import TalkativeJob
from .picking import save_layer
from .program import find
from .results import Result, load, open_in
from .words import say, translatable

_SOURCES = ("boundary", "turbines", "atlas", "protected", "osm", "wind")
_WIND_SOURCES = {
    "open-meteo": translatable("Open-Meteo: no key, for non-commercial use only"),
    "cds": translatable("Copernicus (ERA5): needs your key"),
    "merra2": translatable("NASA (MERRA-2): needs your key"),
}
_REGION = Result("data/region.gpkg", "region", translatable("Fetched region"))
_OUTLINE = {"style": "no", "outline_color": "#232323", "outline_width": "0.6"}


class FetchDistrict(ToolboxEntry):
    NAME = "fetch"
    TITLE = translatable("Fetch a district")
    HELP = (
        translatable(
            "Downloads the boundary, turbines, wind, wind atlas, OpenStreetMap and protected areas of a German "
            "district. Wind areas are not fetched."
        ),
        translatable(
            "This can be gigabytes, and take an hour. If it stops, run it again with the same folder, and it "
            "continues. The file sources.md names each source and its licence."
        ),
        translatable('Then pick the folder in "Decide from the project\'s layers", together with your wind areas.'),
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        fields = [
            form.words("DISTRICT", say("Name or key of the district, such as Emsland or 03454")),
            form.layer("REGION", say("Or a region of your own"), form.POLYGONS),
            form.OneOf("WIND", say("Source of the hourly wind"), _WIND_SOURCES),
            form.words("YEARS", say("Years of wind, such as 2016-2025 (empty: the last five)")),
            QgsProcessingParameterBoolean("DRY_RUN", say("Only tell the sizes"), False),
            QgsProcessingParameterFolderDestination("OUTPUT", say("Folder for the district")),
        ]
        for field in fields:
            self.addParameter(field)
        self.addOutput(QgsProcessingOutputFile("OUTPUT_STUDY", say("Study file")))

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).resolve()
        self._district = self.parameterAsString(parameters, "DISTRICT", context).strip()
        self._region = pick(self, "REGION", parameters, context)
        self._is_dry_run = self.parameterAsBoolean(parameters, "DRY_RUN", context)
        if bool(self._district) == bool(self._region):
            raise QgsProcessingException(say("Either name a district or pick a region."))
        wind = self.parameterDefinition("WIND").chosen(parameters, context)
        self._command = [*find(), "fetch", str(self._folder), f"--wind={wind}"]
        if years := self.parameterAsString(parameters, "YEARS", context).strip():
            self._command.append(f"--years={years}")
        if self._is_dry_run:
            self._command.append("--dry-run")
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        warn_if_temporary(self._folder, feedback)
        job = TalkativeJob(_SOURCES, feedback)
        with tempfile.TemporaryDirectory(prefix="geowind-") as scratch:
            region = self._district
            if self._region:
                name = re.sub(r"[^\w -]", "_", self._region.name)[:60]  # geowind names the study after the file
                save_layer(self._region, file := Path(scratch, f"{name}.gpkg"), False, job, feedback)
                region = str(file)
            job.call([*self._command, f"--region={region}"])
        feedback.setProgress(100)
        if self._is_dry_run:
            return {"OUTPUT": str(self._folder)}
        feedback.pushInfo(say(self.HELP[-1]))
        return {"OUTPUT": str(self._folder), "OUTPUT_STUDY": str(FetchedDistrict.read(self._folder).study)}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, str]:
        if context.project() and not self._is_dry_run and not open_in(context.project(), [_REGION], self._folder):
            load(_REGION, self._folder, 0, context).renderer().setSymbol(QgsFillSymbol.createSimple(_OUTLINE))
        return {}
