"""The fields that the dialogs are made of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameters,
    QgsProcessingParameterString,
)

from .installation import KINDS, RULE_SETS
from .obstacles import OTHER
from .words import in_any_language, say, translatable

Fields = Iterator[QgsProcessingParameterDefinition]

BY_STATE = translatable("each turbine's state")
SLOTS = range(1, 13)
POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
ANY_SHAPE = QgsProcessing.SourceType.TypeVectorAnyGeometry


class OneOf(QgsProcessingParameterEnum):
    """Shows labels, and takes a key or its label in any language.

    By name, not by number, so that a saved model keeps its meaning when the options grow.
    """

    def __init__(self, name: str, label: str, options: Mapping[str, str], default: str | None = None) -> None:
        shown = {key: say(text) for key, text in options.items()}
        first = shown[default or next(iter(shown))]
        super().__init__(name, label, list(shown.values()), defaultValue=first, usesStaticStrings=True)
        self._keys = {word: key for key, text in options.items() for word in (key, *in_any_language(text))}

    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext | None = None) -> bool:
        return (isinstance(value, str) and value in self._keys) or super().checkValueIsAcceptable(value, context)

    def chosen(self, parameters: dict[str, Any], context: QgsProcessingContext) -> str:
        given = QgsProcessingParameters.parameterAsString(self, parameters, context) or self.defaultValue()
        if given not in self._keys:
            raise QgsProcessingException(
                say('{field}: "{given}" is not among the choices.', field=self.description(), given=given)
            )
        return self._keys[given]


def advanced(fields: Iterable[QgsProcessingParameterDefinition]) -> Fields:
    for field in fields:
        field.setFlags(field.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        yield field


def layer(name: str, label: str, shape: QgsProcessing.SourceType) -> QgsProcessingParameterFeatureSource:
    return QgsProcessingParameterFeatureSource(name, label, [shape], optional=True)


def column(name: str, label: str, of: str) -> QgsProcessingParameterField:
    return QgsProcessingParameterField(name, label, parentLayerParameterName=of, optional=True)


def figure(name: str, label: str, least: float, most: float) -> QgsProcessingParameterNumber:
    field = QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Double, optional=True, minValue=least, maxValue=most
    )
    field.setMetadata({"widget_wrapper": {"decimals": 1}})
    return field


def words(name: str, label: str) -> QgsProcessingParameterString:
    return QgsProcessingParameterString(name, label, optional=True)


def folder(name: str, label: str) -> QgsProcessingParameterFile:
    return QgsProcessingParameterFile(name, label, QgsProcessingParameterFile.Behavior.Folder, optional=True)


def region() -> QgsProcessingParameterFeatureSource:
    return layer("REGION", say("Region, in which all layers are complete"), POLYGONS)


def rule_set() -> OneOf:
    return OneOf("PRESET", say("Rule set"), {BY_STATE: BY_STATE, **RULE_SETS})


def rule_file() -> QgsProcessingParameterFile:
    return QgsProcessingParameterFile("RULE_FILE", say("Your own rule set"), extension="toml", optional=True)


def year(default: int | None = None) -> QgsProcessingParameterNumber:
    label = say("First year to decide")
    return QgsProcessingParameterNumber(
        "YEAR", label, defaultValue=default, optional=default is None, minValue=2000, maxValue=2100
    )


def turbine_columns() -> Fields:
    yield column("ID_FIELD", say("Field with the turbines' ids"), "TURBINES")
    yield column("POWER_FIELD", say("Field with the turbines' rated power, kW or MW"), "TURBINES")
    yield column("HUB_FIELD", say("Field with the turbines' hub height, m"), "TURBINES")
    yield column("ROTOR_FIELD", say("Field with the turbines' rotor diameter, m"), "TURBINES")
    yield column("COMMISSIONED_FIELD", say("Field with the turbines' date of commissioning"), "TURBINES")


def slots(numbers: Iterable[int]) -> Fields:
    for slot in numbers:
        yield layer(f"LAYER_{slot}", say("Layer {slot}", slot=slot), ANY_SHAPE)
        yield OneOf(f"KIND_{slot}", say("Kind of layer {slot}", slot=slot), {OTHER: OTHER, **KINDS})
        yield words(f"DISTANCE_{slot}", say("Distance to layer {slot}, m", slot=slot))
