"""The distances that a study's fleet table states, joined with those that its layers give."""

from collections.abc import Iterator, Mapping

import numpy as np

from geowind.notices import Notice, Series, Text, hint, naming, note, warning
from geowind.siting.layers import survey
from geowind.siting.rules import Survey
from geowind.study.inputs import Inputs
from geowind.units import Floats, Ints

# An assumption: a column whose distances all stay below this is in kilometres.
_LEAST_LONGEST_M = 10


def survey_spots(inputs: Inputs) -> dict[str, Survey]:
    """All that is known of the old turbines' spots."""
    measured = _measured_on_spots(inputs)
    count = len(inputs.fleet.turbines)
    return measured | {kind: stated.on_spots(count, measured.get(kind)) for kind, stated in inputs.stated.items()}


def survey_positions(inputs: Inputs, lon: Floats, lat: Floats, home: Ints) -> dict[str, Survey]:
    """The same for positions, each near the old turbine that is its `home`."""
    surveys = survey(lon, lat, inputs.layers, inputs.progress)
    on_spots = _measured_where_stated(inputs)
    for kind, stated in inputs.stated.items():
        missed = stated.missed_by(on_spots[kind]) if kind in on_spots else None
        surveys[kind] = stated.around(lon, lat, home, surveys.get(kind), missed)
    return surveys


def stated_notices(inputs: Inputs) -> Iterator[Notice]:
    if not inputs.stated:
        return
    yield note(
        "distances_stated",
        "The fleet table gives distances to: {kinds}. Each holds for its spot, and less the offset for a position "
        "nearby. An empty cell leaves the rule to a layer, or not checked. The open land takes no account of them.",
        kinds=Series(tuple(map(Text, inputs.stated))),
    )
    if inputs.standing.holds_results:
        yield warning(
            "distances_from_results",
            "The fleet table is a result of geowind. Its distances miss whatever lay beyond the layers of that run.",
        )
    ids = inputs.fleet.turbines["id"]
    ruled = dict.fromkeys(rule.kind for rule in inputs.rule_set.rules)
    on_spots = _measured_where_stated(inputs)
    for kind, stated in inputs.stated.items():
        column = f"distance_{kind}_m"
        if kind not in ruled:
            yield warning(
                "distance_without_rule",
                "No rule uses the fleet's column {column}, so it blocks nothing. {hint}",
                column=column,
                hint=hint(kind, ruled),
            )
        if 0 < np.nanmax([0, *stated.distance_m]) < _LEAST_LONGEST_M:
            yield warning("distances_in_km", "The fleet's {column} looks like kilometres. Give metres.", column=column)
        if len(doubtful := ids[stated.contradicted()[: len(ids)]]):
            yield warning(
                "distances_contradict",
                "For {count} ({ids}), {column} is longer than a neighbour's allows. "
                "New positions there go by the shorter one.",
                column=column,
                **naming(doubtful),
            )
        if kind in on_spots and len(doubtful := ids[stated.missed_by(on_spots[kind])]):
            yield warning(
                "layer_misses_stated",
                "For {count} ({ids}), {column} is shorter than the layer shows. The shorter distance counts.",
                column=column,
                **naming(doubtful),
            )


def _measured_on_spots(inputs: Inputs) -> dict[str, Survey]:
    turbines = inputs.fleet.turbines
    return survey(turbines["lon"].to_numpy(), turbines["lat"].to_numpy(), inputs.layers, inputs.progress)


def _measured_where_stated(inputs: Inputs) -> Mapping[str, Survey]:
    """Nothing is measured unless some kind has both a layer and a column."""
    return _measured_on_spots(inputs) if inputs.stated.keys() & inputs.layers.kinds.keys() else {}
