"""The layers that a command wrote, and how they get into the project."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .words import say, translatable


class Result(NamedTuple):
    file: str
    layer: str
    title: str

    @property
    def output(self) -> str:
        return f"OUTPUT_{self.layer.upper()}"

    def source(self, folder: Path) -> str:
        return f"{folder / self.file}|layername={self.layer}"


DECISION_STAGES = (
    translatable("Layers"),
    translatable("Distances"),
    translatable("Wind"),
    translatable("Repowering"),
    translatable("Wind areas"),
    translatable("Break-even"),
    translatable("Sensitivity"),
    translatable("Slider"),
    translatable("Writing"),
)
DECISION_RESULTS = (
    Result("results.gpkg", "turbines", translatable("Turbines")),
    Result("results.gpkg", "new_turbines", translatable("New turbines")),
    Result("results.gpkg", "area_turbines", translatable("Further turbines in the wind areas")),
    Result("results.gpkg", "receptors", translatable("Night noise at homes")),
    Result("results.gpkg", "wind_areas", translatable("Wind areas")),
    Result("results.gpkg", "farms", translatable("Farms")),
    Result("results.gpkg", "available_land", translatable("Open land (upper bound)")),
    Result("results.gpkg", "exclusion_zones", translatable("Exclusion zones")),
    Result("results.gpkg", "notes", translatable("Notes")),
)


def written(expected: Sequence[Result], folder: Path) -> list[Result]:
    """Every layer of the expected files, from the top of the map to its bottom: points, lines, areas, tables."""
    shapes = {file: _shapes_in(folder / file) for file in dict.fromkeys(result.file for result in expected)}
    found = [result for result in expected if result.layer in shapes[result.file]]
    known = {"layer_styles", *(result.layer for result in expected)}
    for file, layers in shapes.items():
        found += [Result(file, layer, layer.replace("_", " ").capitalize()) for layer in layers if layer not in known]
    return sorted(found, key=lambda result: shapes[result.file][result.layer])


def _shapes_in(file: Path) -> dict[str, int]:
    """The geometry type of each layer. QGIS numbers them in the order in which they are stacked."""
    layers = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(file))
    if not layers:
        raise QgsProcessingException(
            say("{file} holds no layer. If geowind was updated, build the plugin anew.", file=file)
        )
    return {layer.name(): int(QgsWkbTypes.geometryType(layer.wkbType())) for layer in layers}


def load(result: Result, folder: Path, height: int, context: QgsProcessingContext) -> QgsVectorLayer:
    """Opened here, because Processing would open it without its default style."""
    # Before QGIS 3.32, layers are stacked by their ids, which start with their first names.
    layer = QgsVectorLayer(result.source(folder), f"geowind{height:02}", "ogr")
    layer.setName(say(result.title))
    details = QgsProcessingContext.LayerDetails(layer.name(), context.project(), result.output)
    details.forceName = True
    details.layerSortKey = height
    context.temporaryLayerStore().addMapLayer(layer)
    context.addLayerToLoadOnCompletion(layer.id(), details)
    return layer


def open_in(project: QgsProject, results: Sequence[Result], folder: Path) -> list[str]:
    """The names of the project's layers that come from the files of these results."""
    files = {folder / result.file for result in results}
    return sorted(
        layer.name()
        for layer in project.mapLayers().values()
        if layer.providerType() == "ogr" and Path(layer.source().partition("|")[0]).resolve() in files
    )
