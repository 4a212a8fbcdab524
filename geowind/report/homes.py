"""What the map and the terminal say of noise and flicker at homes. `assets/homes.js` draws it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geowind.language import ENGLISH, Language
from geowind.report.colours import CHANGE_COLOURS, CONTOUR_COLOURS
from geowind.report.packing import Changes
from geowind.report.shapes import pixels
from geowind.siting.flicker import LIMIT_HOURS_YEAR, LIMIT_MINUTES_DAY
from geowind.siting.noise import intensity_of
from geowind.siting.noise_limits import LIMIT_FACTOR, TESTS
from geowind.siting.receptors import DWELLING, SETTLEMENT
from geowind.units import Bools, Shapes

MOST_HOMES = 100_000
# An assumption: a smaller change is not heard.
NOTICEABLE_DB = 1.0
_CHANGE_COLOURS = tuple(CHANGE_COLOURS.values())
_FAINTEST_DB = 20


@dataclass(frozen=True)
class NoiseMap:
    """Under the study's own rules."""

    receptors: pd.DataFrame
    contours: Mapping[str, Shapes]
    """By "before 35" and the like. Empty for a study too large for them."""


def homes_data(noise: NoiseMap, say: Language) -> dict[str, Any]:
    """Levels are in tenths of a decibel. Of too many homes, those nearest to their limits are kept."""
    everyone = noise.receptors
    loudest_db = everyone[["level_db", "level_db_after"]].max(axis=1)
    shown = everyone.iloc[np.argsort((everyone["limit_db"] - loudest_db).to_numpy(), kind="stable")[:MOST_HOMES]]
    x, y = pixels(shown["lon"], shown["lat"])
    order = np.lexsort((x, y // 256))  # so that each is much like the one before
    shown = shown.iloc[order]
    columns = {
        "x": x[order],
        "y": y[order],
        "isEdge": shown["kind"] == SETTLEMENT,
        "change": _changes(shown),
        "verdict": pd.Index([*TESTS, ""]).get_indexer(shown["passes_by"]),
        "stopped": _flickers(shown, "_after"),
        "limit": np.rint(10 * shown["limit_db"]),
    }
    for when, suffix in (("before", ""), ("after", "_after")):
        columns[f"level {when}"] = np.rint(10 * shown[f"level_db{suffix}"].clip(lower=_FAINTEST_DB - 1))
        columns[f"hours {when}"] = np.ceil(shown[f"flicker_h_year{suffix}"])
        columns[f"minutes {when}"] = np.ceil(shown[f"flicker_min_day{suffix}"])
    return {
        **{name: Changes(np.asarray(values)) for name, values in columns.items()},
        "faintest": 10 * _FAINTEST_DB,
        "colours": _CHANGE_COLOURS,
        "contours": list(CONTOUR_COLOURS.items()) if noise.contours else [],
        "words": _words(say),
    }


def homes_key(noise: NoiseMap, say: Language) -> dict[str, Any]:
    """The legend. It counts dwellings, or the points on settlements' edges where no dwellings are known."""
    receptors = noise.receptors
    dwellings = receptors[receptors["kind"] == DWELLING]
    counts = np.bincount(_changes(dwellings if len(dwellings) else receptors), minlength=len(_CHANGE_COLOURS))
    labels = say("Louder"), say("About the same"), say("Quieter")
    notes = [say("Zoom in and click on a home.")]
    if len(receptors) > MOST_HOMES:
        notes.append(say("Only the {n:,} homes nearest to their limits are drawn.", n=MOST_HOMES))
    if not noise.contours:
        notes.append(say("The study is too large for noise lines."))
    return {
        "title": say("Dwellings") if len(dwellings) else say("Points on the edges of settlements"),
        "changes": list(zip(labels, _CHANGE_COLOURS, map(say.number, counts), strict=True)),
        "contours": CONTOUR_COLOURS if noise.contours else {},
        "notes": notes,
    }


def describe_receptors(receptors: pd.DataFrame, say: Language = ENGLISH) -> list[str]:
    """Today's noise and flicker, for the terminal."""
    lines = []
    for kind in (DWELLING, SETTLEMENT):
        some = receptors[receptors["kind"] == kind]
        if len(some):
            points = say("{points} on the edges of settlements", points=say.counted(len(some), "point"))
            above = intensity_of((some["level_db"] - some["limit_db"]).to_numpy()) > LIMIT_FACTOR
            line = say(
                "{places}: up to {db:.1f} dB(A) at night, and {above:,} above the limit. Without shutdowns, flicker "
                "could exceed {hours:g} hours a year or {minutes:g} minutes a day at {flickering:,}.",
                places=say.counted(len(some), "dwelling") if kind == DWELLING else points,
                db=some["level_db"].max(),
                above=above.sum(),
                hours=LIMIT_HOURS_YEAR,
                minutes=LIMIT_MINUTES_DAY,
                flickering=_flickers(some).sum(),
            )
            lines.append(line)
    caveat = say(
        "This is a screening, with assumed sound powers where none are given. It does not show that a turbine breaks "
        "its permit."
    )
    return [*lines, caveat]


def _flickers(receptors: pd.DataFrame, suffix: str = "") -> Bools:
    too_long = receptors[f"flicker_h_year{suffix}"] > LIMIT_HOURS_YEAR
    return np.asarray(too_long | (receptors[f"flicker_min_day{suffix}"] > LIMIT_MINUTES_DAY))


def _changes(receptors: pd.DataFrame) -> np.ndarray:
    """Louder (0), about the same (1) or quieter (2)."""
    before_db, after_db = receptors[["level_db", "level_db_after"]].clip(lower=0).to_numpy().T
    return np.select([after_db - before_db >= NOTICEABLE_DB, before_db - after_db >= NOTICEABLE_DB], [0, 2], 1)


def _words(say: Language) -> dict[str, Any]:
    verdicts = {
        "outside_influence": say("The new turbines pass: they stay so far below the limit that they do not count."),
        "within_limit": say("The new turbines pass: all turbines together keep the limit."),
        "irrelevant": say("The new turbines pass: their own share is small enough to count as irrelevant."),
        "existing_load": say("The new turbines pass: the law tolerates 1 dB more where other turbines cause it."),
        "repowering": say("The new turbines pass: they are quieter than those they replace (section 16b BImSchG)."),
    }
    return {
        "titles": [say("Dwelling"), say("Edge of a settlement")],
        "changes": [
            say("Nights get louder here."),
            say("Nights stay about as loud as today."),
            say("Nights get quieter here."),
        ],
        "verdicts": [*(verdicts[test] for test in TESTS), say("No new turbine is near.")],
        "limit": say("The limit at night is {limit} dB(A)."),
        "rows": [say("Turbines at night, dB(A)"), say("Flicker, hours a year"), say("Flicker, minutes a day")],
        "stopped": say(
            "Flicker is the worst case, without clouds or shutdowns. Beyond {hours:g} hours a year or {minutes:g} "
            "minutes a day, new turbines must stop.",
            hours=LIMIT_HOURS_YEAR,
            minutes=LIMIT_MINUTES_DAY,
        ),
        "caveat": say("A screening, not an expert's report."),
    }
