"""The codes in the tables of results, such as strategies and kinds, as words in the reader's language."""

import re
from collections.abc import Callable, Mapping

import pandas as pd

from geowind.flags import SEPARATOR
from geowind.language import Language
from geowind.notices import Text, text
from geowind.report.colours import kind_label
from geowind.report.wording import SIZE_LABELS, STRATEGY_LABELS

_YIELD_BASES = {
    "raw": text("reanalysis alone"),
    "atlas": text("wind atlas"),
    "corrected_atlas": text("corrected wind atlas"),
    "neighbours": text("neighbours' meters"),
    "measured": text("own meter"),
}
_BASES = {
    "statute": text("statute"),
    "guidance": text("guidance"),
    "assumption": text("assumption"),
    "source": text("Source"),
    "study": text("the study"),
}
# What stands in a column of kinds, and is no kind of layer.
_NO_KINDS = {
    **SIZE_LABELS,
    "all": text("All"),
    "size": text("Size of the area"),
    "standing_turbines": text("Other turbines"),
    "no_polygon": text("No polygon"),
    "not_laid_out": text("Too far from the fleet"),
}
_DIMENSIONS = {**SIZE_LABELS, "rotor_radius": text("Rotor radius")}


def in_words(table: pd.DataFrame, translated: Mapping[str, str], say: Language) -> pd.DataFrame:
    """`translated` has the flags that the catalogue cannot look up, as they hold figures. Other columns stay."""

    def one_of(labels: Mapping[str, Text]) -> Callable[[str], str]:
        return lambda code: say(labels[code]) if code in labels else code

    def kinds(codes: str) -> str:
        return ", ".join(say(_NO_KINDS.get(kind) or kind_label(kind)) for kind in codes.split(";"))

    def power_curve(origin: str) -> str:
        source, _, name = origin.partition(": ")
        known = {"user": say("own file"), "library": say("library"), "parametric": say("parametric")}
        return known.get(source, source) + (name and f": {name}")

    words: dict[str, Callable[[str], str]] = {
        **dict.fromkeys(("kind", "blocked_by", "review", "unchecked", "not_assessed", "limited_by"), kinds),
        "strategy": lambda code: say(STRATEGY_LABELS[code]),
        **dict.fromkeys(("input", "source", "reason"), say),
        "yield_basis": one_of(_YIELD_BASES),
        "basis": one_of(_BASES),
        "power_curve": power_curve,
        "distance": lambda formula: re.sub(r"\w+", lambda word: one_of(_DIMENSIONS)(word[0]), formula),
        "flags": lambda flags: translated.get(flags) or SEPARATOR.join(map(say, flags.split(SEPARATOR))),
    }
    return table.assign(**{name: _each(table[name], word) for name, word in words.items() if name in table})


def _each(codes: pd.Series, word: Callable[[str], str]) -> pd.Series:
    return codes.map({code: word(code) for code in codes.dropna().unique()})
