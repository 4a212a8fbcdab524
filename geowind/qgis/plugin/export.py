"""What is picked in QGIS, as files that geowind reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsVectorFileWriter,
)

from .words import say

# Processing would refuse or drop a broken shape; geowind repairs it, and so keeps its distance.
_EVERY_SHAPE = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


@dataclass(frozen=True)
class Picked:
    """A layer as the project shows it: with its filter, its unsaved edits and the system it was given."""

    name: str
    source: QgsProcessingFeatureSource
    partial: bool
    """Whether a filter or a selection hides features."""

    def save(self, path: Path, with_fields: bool, stop_if_cancelled: Callable[[], None]) -> int:
        """Write a GeoPackage, and return the number of its features."""
        writer = self._writer(path, self.source.fields() if with_fields else QgsFields())
        request = QgsFeatureRequest() if with_fields else QgsFeatureRequest().setNoAttributes()
        count = 0
        try:
            for feature in self.source.getFeatures(request, _EVERY_SHAPE):
                stop_if_cancelled()
                if not writer.addFeature(feature if with_fields else _shape_of(feature)):
                    raise self._unwritable(writer.errorMessage())
                count += 1
        finally:
            del writer  # the only way to close the file
        return count

    def _writer(self, path: Path, fields: QgsFields) -> QgsVectorFileWriter:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.fileEncoding = "UTF-8"
        options.layerOptions = ["FID=geowind_row", "GEOMETRY_NAME=geowind_shape"]  # the layer may have its own "fid"
        shape = self.source.wkbType()
        crs = self.source.sourceCrs()
        writer = QgsVectorFileWriter.create(str(path), fields, shape, crs, QgsCoordinateTransformContext(), options)
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise self._unwritable(writer.errorMessage())
        return writer

    def _unwritable(self, reason: str) -> QgsProcessingException:
        return QgsProcessingException(
            say('The layer "{layer}" cannot be handed to geowind: {reason}', layer=self.name, reason=reason)
        )


def _shape_of(feature: QgsFeature) -> QgsFeature:
    bare = QgsFeature()
    bare.setGeometry(feature.geometry())
    return bare


def pick(
    algorithm: QgsProcessingAlgorithm, name: str, parameters: dict[str, Any], context: QgsProcessingContext
) -> Picked | None:
    """The layer in a field of the dialog; None if that is empty."""
    if not (given := parameters.get(name)):
        return None
    source = algorithm.parameterAsSource(parameters, name, context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(parameters, name))
    if not source.sourceCrs().isValid():
        raise QgsProcessingException(
            say(
                'The layer "{layer}" has no coordinate system. Set it in the layer\'s properties.',
                layer=source.sourceName(),
            )
        )
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        layer = QgsProcessingUtils.mapLayerFromString(given.source.staticValue(), context)
    else:
        layer = algorithm.parameterAsVectorLayer(parameters, name, context)
    partial = layer is not None and (bool(layer.subsetString()) or source.featureCount() < layer.featureCount())
    return Picked(source.sourceName(), source, partial)
