"""The wind that is picked: hourly files, a raster of the project, or both."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
)

from .words import say

_LARGEST_COPY_BYTES = 200_000_000
_GWA_HEIGHT_M = 100


class PickedWind(NamedTuple):
    hourly: Path | None
    atlas: Path | None
    atlas_height_m: float
    is_gwa4: bool

    @classmethod
    def read(
        cls, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> PickedWind | None:
        file, folder = (algorithm.parameterAsFile(parameters, name, context) for name in ("WIND", "WIND_FOLDER"))
        raster = algorithm.parameterAsRasterLayer(parameters, "ATLAS", context)
        height_m = algorithm.parameterAsDouble(parameters, "ATLAS_HEIGHT", context)
        is_gwa4 = algorithm.parameterAsBoolean(parameters, "ATLAS_IS_GWA4", context)
        if file and folder:
            raise QgsProcessingException(say("Pick either a file or a folder of hourly wind, not both."))
        if parameters.get("ATLAS") and raster is None:
            raise QgsProcessingException(algorithm.invalidRasterError(parameters, "ATLAS"))
        if (raster is not None) != bool(height_m) or (is_gwa4 and raster is None):
            raise QgsProcessingException(say("Give both the wind atlas and its height, or neither."))
        if is_gwa4 and height_m != _GWA_HEIGHT_M:
            raise QgsProcessingException(say("Global Wind Atlas 4 is corrected at 100 m. Pick its raster for 100 m."))
        hourly = Path(file or folder).absolute() if file or folder else None
        if hourly and not hourly.exists():
            raise QgsProcessingException(say("{file} does not exist. Pick the wind anew.", file=hourly))
        atlas = None if raster is None else _file_of(raster)
        return cls(hourly, atlas, height_m, is_gwa4) if hourly or atlas else None

    def save(self, folder: Path, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """The study's `[wind]`."""
        wind: dict[str, Any] = {}
        if self.hourly:
            wind["path"] = _keep(self.hourly, (), folder / "wind", feedback)
        if self.atlas:
            # Other rasters, such as a VRT, may need files that are not known here.
            is_whole = self.atlas.suffix.lower() in (".tif", ".tiff")
            path = _keep(self.atlas, _companions(self.atlas), folder / "atlas", feedback, is_whole)
            wind["atlas"] = {f"{self.atlas_height_m:g}": path}
            wind["atlas_product"] = "gwa4" if self.is_gwa4 else None
        return wind


def _file_of(raster: QgsRasterLayer) -> Path:
    """geowind reads the first band of the file itself, so that must be what the project shows."""
    file = Path(raster.source()).absolute()
    if raster.providerType() != "gdal" or not file.is_file() or raster.bandCount() != 1:
        raise QgsProcessingException(
            say('The wind atlas "{layer}" is no file with one band. Export it as a GeoTIFF.', layer=raster.name())
        )
    if not raster.crs().isValid() or raster.crs() != raster.dataProvider().crs():
        raise QgsProcessingException(
            say(
                'The file of the wind atlas "{layer}" lacks the layer\'s coordinate system. Export it as a GeoTIFF.',
                layer=raster.name(),
            )
        )
    return file


def _companions(raster: Path) -> list[Path]:
    """What may place a raster, and the receipt by which geowind knows an atlas that it fetched."""
    names = (f"{raster.name}.aux.xml", f"{raster.stem}.tfw", f"{raster.stem}.wld", "receipt.json")
    return [raster.with_name(name) for name in names if raster.with_name(name).is_file()]


def _keep(
    file: Path, companions: Sequence[Path], folder: Path, feedback: QgsProcessingFeedback, is_whole: bool = True
) -> str:
    """Copy a file unless it is large, and return its path for the study."""
    if not is_whole or not file.is_file() or file.stat().st_size > _LARGEST_COPY_BYTES:
        feedback.pushInfo(say("{file} is not copied. The study needs it where it is.", file=file))
        return file.as_posix()
    folder.mkdir()
    for part in (file, *companions):
        shutil.copyfile(part, folder / part.name)
    return f"{folder.name}/{file.name}"
