"""The ways to colour the turbines. Each sorts them into classes, which stay the same along the slider."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from geowind.language import Language
from geowind.report.colours import ALLOWED_COLOUR, BLOCKED_COLOUR, STRATEGY_COLOURS, kind_label
from geowind.report.wording import STRATEGY_LABELS
from geowind.units import Ints

VALUE_BREAKS_EUR = (0, 100_000, 500_000, 1_000_000, 2_000_000, 5_000_000)
CHANCE_BREAKS = (0.1, 0.25, 0.5, 0.75)
GREY = STRATEGY_COLOURS["funded"]
PALE_BLUE = "#a8d5f2"
# The rest of Okabe and Ito's palette.
RULE_COLOURS = (BLOCKED_COLOUR, "#f0c000", "#cc79a7", "#8c510a")
MOST_CLASSES = 7


@dataclass(frozen=True)
class View:
    name: str
    title: str
    labels: list[str]
    colours: list[str]
    classes: Callable[[pd.DataFrame], Ints]


def views(turbines: pd.DataFrame, years: range, slid: str | None, say: Language) -> dict[str, View]:
    """`slid` is the kind whose distance the slider changes."""
    return {
        "strategy": _strategy(say),
        "chance": _chance(years[-1], say),
        "value": _value(say),
        "wind": _wind(turbines, say),
        "rule": _rule(turbines, slid, say),
        "year": _year(years, say),
    }


def _year_of_change(turbines: pd.DataFrame) -> Ints:
    """When each is repowered, or else dismantled; 0 if neither falls within the horizon."""
    return turbines["repowering_year"].fillna(turbines["dismantling_year"]).to_numpy(dtype=int, na_value=0)


def _strategy(say: Language) -> View:
    return View(
        say("Strategy"),
        say("Best strategy"),
        [say(label) for label in STRATEGY_LABELS.values()],
        [STRATEGY_COLOURS[name] for name in STRATEGY_LABELS],
        lambda turbines: pd.Index(STRATEGY_LABELS).get_indexer(turbines["strategy"]),
    )


def _chance(year: int, say: Language) -> View:
    """The likeliest come first, as the first classes are drawn on top."""

    def classes(turbines: pd.DataFrame) -> Ints:
        chance = turbines["chance_repowered"].to_numpy()
        return len(CHANCE_BREAKS) - np.digitize(chance, CHANCE_BREAKS) + (chance == 0)

    return View(
        say("Chance"),
        say("Chance of being repowered by {year}", year=year),
        [*reversed(_ranges([say.share(chance) for chance in CHANCE_BREAKS], say)), say("No chance")],
        [*_shades("RdPu_r", len(CHANCE_BREAKS) + 1), GREY],
        classes,
    )


def _value(say: Language) -> View:
    return View(
        say("Value"),
        say("Value of the best strategy"),
        _ranges([say.euros(amount) for amount in VALUE_BREAKS_EUR], say),
        [BLOCKED_COLOUR, *_shades("YlGnBu", len(VALUE_BREAKS_EUR))],
        lambda turbines: np.digitize(turbines["value_eur"], VALUE_BREAKS_EUR),
    )


def _wind(turbines: pd.DataFrame, say: Language) -> View:
    low, high = turbines["wind_speed_ms"].quantile([0.02, 0.98])
    step = next(step for step in (0.1, 0.2, 0.5, 1, 2, 5, 100) if (high - low) / step < MOST_CLASSES - 1)
    breaks = (step * np.arange(low // step + 1, max(high, low + step) // step + 1)).round(1)
    return View(
        say("Wind"),
        say("Mean wind at today's hubs, m/s"),
        _ranges([say.number(speed, 1) for speed in breaks], say),
        _shades("viridis_r", breaks.size + 1),
        lambda turbines: np.digitize(turbines["wind_speed_ms"], breaks),
    )


def _rule(turbines: pd.DataFrame, slid: str | None, say: Language) -> View:
    alone = turbines["blocked_by"].value_counts().index
    kinds = [kind for kind in dict.fromkeys([slid, *alone]) if kind and ";" not in kind][: len(RULE_COLOURS)]

    def classes(turbines: pd.DataFrame) -> Ints:
        blocked_by = turbines["blocked_by"]
        cases = [
            turbines["allowed_in_place"] & (turbines["unchecked"] == ""),
            turbines["allowed_in_place"],
            *(blocked_by == kind for kind in kinds),
            ~blocked_by.str.contains(";"),
        ]
        return np.select(cases, range(len(cases)), len(cases))

    labels = [say("None"), say("None of those checked"), *(say(kind_label(kind)) for kind in kinds)]
    return View(
        say("Rule"),
        say("What blocks a new turbine on the spot"),
        [*labels, say("Another rule"), say("Several rules")],
        [ALLOWED_COLOUR, PALE_BLUE, *RULE_COLOURS[: len(kinds)], GREY, "#222222"],
        classes,
    )


def _year(years: range, say: Language) -> View:
    span = -(-len(years) // (2 * MOST_CLASSES))
    groups = [years[first : first + span] for first in range(0, len(years), span)]

    def classes(turbines: pd.DataFrame) -> Ints:
        year = _year_of_change(turbines)
        return np.where(year, np.minimum((year - years[0]) // span, len(groups)), len(groups))

    labels = [" - ".join(map(str, dict.fromkeys([group[0], group[-1]]))) for group in groups]
    title = say("Year of repowering, or else of dismantling")
    return View(say("Year"), title, [*labels, say("Later")], [*_shades("plasma_r", len(groups)), GREY], classes)


def _ranges(breaks: list[str], say: Language) -> list[str]:
    between = [say("{low} to {high}", low=low, high=high) for low, high in pairwise(breaks)]
    return [say("below {high}", high=breaks[0]), *between, say("{low} and more", low=breaks[-1])]


def _shades(palette: str, count: int) -> list[str]:
    return [to_hex(colour) for colour in colormaps[palette](np.linspace(0.06, 0.94, count))]
