"""The look that all charts share."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, SKY, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#56b4e9", "#cc79a7", "#6b7278"


def chart(x: str = "", y: str = "", height: float = 3.3, whole_x: bool = False) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8.2, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("#9aa0a5")
    axes.grid(color="#e6e8ea", linewidth=0.8)
    axes.set_axisbelow(True)
    axes.tick_params(length=0, labelsize=9.5)
    axes.set_xlabel(literal(x))
    axes.set_ylabel(literal(y))
    if whole_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure, axes


def legend(axes: Any, columns: int = 4) -> None:
    axes.figure.legend(loc="outside upper left", ncols=columns, frameon=False, fontsize=9.5)


def literal(text: str) -> str:
    """Users' text as matplotlib must get it, which takes dollar signs for the start of a formula."""
    return text.replace("$", r"\$")
