"""The look that all charts share."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from geowind.language import ENGLISH, Language

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
SKY = "#56b4e9"
PURPLE = "#cc79a7"
GREY = "#6b7278"
PALETTE = (BLUE, ORANGE, GREEN, SKY, PURPLE, "#e69f00", GREY, "#1d2327")


class _Ticks(ScalarFormatter):
    """Plain numbers, with the decimal mark of a language."""

    def __init__(self, say: Language) -> None:
        super().__init__(useOffset=False)  # or 175.56 would show as 0.06, under a small +1.755e2
        self.set_scientific(False)
        self._marks = say.marks

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).translate(self._marks)


def chart(
    x: str = "", y: str = "", height: float = 3.3, whole_x: bool = False, say: Language = ENGLISH
) -> tuple[Figure, Any]:
    """The labels of the axes come translated; `say` is for the numbers on them."""
    figure = Figure(figsize=(8.2, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("#9aa0a5")
    axes.grid(color="#e6e8ea", linewidth=0.8)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelsize=9.5)
    axes.xaxis.set_major_formatter(_Ticks(say))
    axes.yaxis.set_major_formatter(_Ticks(say))
    # Bars with names must still be able to put their own labels on an axis.
    axes.xaxis.isDefault_majfmt = axes.yaxis.isDefault_majfmt = True
    axes.set_xlabel(literal(x))
    axes.set_ylabel(literal(y))
    if whole_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure, axes


def stacked(axes: Any, table: pd.DataFrame) -> None:
    """A bar for each row, with a part for each column. Negative parts stack downwards."""
    above, below = np.zeros((2, len(table)))
    labels = [literal(str(label)) for label in table.index]
    for (name, column), colour in zip(table.items(), cycle(PALETTE)):
        values = column.to_numpy(dtype=float)
        axes.bar(labels, values, 0.6, np.where(values < 0, below, above), color=colour, label=literal(str(name)))
        above = above + np.maximum(values, 0)
        below = below + np.minimum(values, 0)
    axes.use_sticky_edges = False
    axes.set_xlim(-0.5 - (spare := max(3 - len(labels), 0) / 2), len(labels) - 0.5 + spare)


def lines(axes: Any, table: pd.DataFrame, style: str = "-") -> None:
    """One for each column, over the index."""
    for (name, column), colour in zip(table.items(), cycle(PALETTE)):
        axes.plot(column.dropna(), style, color=colour, markersize=4, label=literal(str(name)))


def ranges(axes: Any, table: pd.DataFrame) -> None:
    """A row for each label: the three columns are the low end, the middle and the high end."""
    low, middle, high = table.to_numpy(dtype=float).T
    rows = np.arange(len(table))
    axes.hlines(rows, low, high, color=SKY, linewidth=7)
    axes.plot(middle, rows, "o", color=BLUE)
    axes.set_yticks(rows, [literal(str(label)) for label in table.index])
    axes.set_ylim(len(table) - 0.5, -0.5)


def legend(axes: Any, columns: int = 4) -> None:
    axes.figure.legend(loc="outside upper left", ncols=columns, frameon=False, fontsize=9.5)


def literal(text: str) -> str:
    """Users' text as matplotlib must get it, which takes dollar signs for the start of a formula."""
    # The register writes its ampersands in full width, which the font lacks.
    return text.replace("\N{FULLWIDTH AMPERSAND}", "&").replace("$", r"\$")
