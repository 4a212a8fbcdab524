"""The layers to keep a distance from, and the rules that follow from what the user entered for each."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from qgis.core import QgsProcessingException

from .export import Picked
from .installation import KINDS
from .words import say, translatable

OTHER = translatable("other")
WIND_AREA = "wind_area"


class Obstacle(NamedTuple):
    layer: Picked
    kind: str
    distance: str
    """Metres or a formula; empty for the rule set's own."""
    name_column: str | None = None
    """For wind areas: the field that names each."""


def own_kind(name: str, taken: Collection[str]) -> str:
    """A kind named after a layer. It is never a known one, whose rules the user did not ask to change."""
    kind = re.sub(r"[\W_]+", "_", name.lower()).strip("_") or "layer"
    while kind in (*KINDS, *taken, "all"):
        kind = f"own_{kind}"
    return kind


def distances(obstacles: Sequence[Obstacle]) -> dict[str, str | float]:
    """The study's `rules.distances`."""
    first: dict[str, Obstacle] = {}
    for obstacle in obstacles:
        if obstacle.kind not in KINDS and not obstacle.distance:
            raise QgsProcessingException(
                say(
                    'No rule would use the layer "{layer}". Choose its kind, or give it a distance.',
                    layer=obstacle.layer.name,
                )
            )
        other = first.setdefault(obstacle.kind, obstacle)
        if other.distance != obstacle.distance:
            raise QgsProcessingException(
                say(
                    'The layers "{first}" and "{second}" are of one kind, but differ in their distance. '
                    'Give both the same, or give one the kind "other".',
                    first=other.layer.name,
                    second=obstacle.layer.name,
                )
            )
    return {kind: typed(obstacle.distance) for kind, obstacle in first.items() if obstacle.distance}


def typed(distance: str) -> str | float:
    """geowind refuses 1.5 as likely kilometres, but only if it comes as a number."""
    return float(distance) if re.fullmatch(r"\d\.\d+", distance) else distance
