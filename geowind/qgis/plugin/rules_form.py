"""The fields of the dialog "Check distance rules"."""

from collections.abc import Iterator

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .installation import KINDS, RULE_SETS
from .obstacles import OTHER

BY_STATE = "each turbine's state"
SLOTS = range(1, 13)
_SLOTS_IN_SIGHT = 4
_SHAPES = QgsProcessing.SourceType


def form() -> Iterator[QgsProcessingParameterDefinition]:
    yield QgsProcessingParameterFeatureSource("TURBINES", "Turbines", [_SHAPES.TypeVectorPoint])
    yield _choice("PRESET", "Rule set", [BY_STATE, *RULE_SETS])
    yield _metres("HUB_HEIGHT", "Hub height of the new turbine, m")
    yield _metres("ROTOR_DIAMETER", "Rotor diameter of the new turbine, m")
    yield _layer("REGION", "Region, in which all layers are complete", _SHAPES.TypeVectorPolygon)
    for slot in SLOTS[:_SLOTS_IN_SIGHT]:
        yield from _slot(slot)
    for parameter in _advanced():
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        yield parameter


def _advanced() -> Iterator[QgsProcessingParameterDefinition]:
    yield _field("ID_FIELD", "Field with the turbines' ids")
    yield _field("POWER_FIELD", "Field with the turbines' rated power, kW or MW")
    yield QgsProcessingParameterFile("RULE_FILE", "Your own rule set", extension="toml", optional=True)
    yield QgsProcessingParameterNumber("YEAR", "First year to decide", optional=True, minValue=2000, maxValue=2100)
    for slot in SLOTS[_SLOTS_IN_SIGHT:]:
        yield from _slot(slot)


def _slot(slot: int) -> Iterator[QgsProcessingParameterDefinition]:
    yield _layer(f"LAYER_{slot}", f"Layer {slot}", _SHAPES.TypeVectorAnyGeometry)
    yield _choice(f"KIND_{slot}", f"Kind of layer {slot}", [OTHER, *KINDS])
    yield QgsProcessingParameterString(f"DISTANCE_{slot}", f"Distance to layer {slot}, m", optional=True)


def _layer(name: str, label: str, shape: QgsProcessing.SourceType) -> QgsProcessingParameterFeatureSource:
    return QgsProcessingParameterFeatureSource(name, label, [shape], optional=True)


def _choice(name: str, label: str, options: list[str]) -> QgsProcessingParameterEnum:
    """By name, not by number, so that a saved model keeps its meaning when the options grow."""
    return QgsProcessingParameterEnum(name, label, options, defaultValue=options[0], usesStaticStrings=True)


def _metres(name: str, label: str) -> QgsProcessingParameterNumber:
    return QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Double, optional=True, minValue=10, maxValue=400
    )


def _field(name: str, label: str) -> QgsProcessingParameterField:
    return QgsProcessingParameterField(name, label, parentLayerParameterName="TURBINES", optional=True)
