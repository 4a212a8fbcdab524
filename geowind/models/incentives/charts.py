"""The charts of the report on incentives."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geowind.language import Language
from geowind.notices import text
from geowind.report.charts import BLUE, GREY, ORANGE, SKY, chart, legend

SCHEME_LABELS = {"without": text("Without a factor"), "with": text("Fitted factor"), "law": text("Section 36h")}
_MOST_VECTOR_DOTS = 2000


def bids(summary: dict[str, Any], sites: pd.DataFrame, say: Language) -> Figure:
    figure, axes = chart(say("Site quality, %"), say("Award under section 36h, EUR/MWh"), height=3.8, say=say)
    quality = 100 * sites["site_quality"]
    real = [award["eur_mwh"] for award in summary["contract"]["real_awards"]]
    axes.axhspan(min(real), max(real), color=GREY, alpha=0.12, linewidth=0, label=say("Real mean awards"))
    if ceiling := summary["auction"]["law"]["ceiling_eur_mwh"]:
        axes.axhline(ceiling, color=ORANGE, linestyle="--", label=say("Ceiling"))
    _dots(axes, quality, sites["break_even_award_eur_mwh"], SKY, say("Just pays for the owner"))
    _dots(axes, quality, sites["bid_law_eur_mwh"], BLUE, say("Least bid"))
    legend(axes, columns=2)
    return figure


def factors(sites: pd.DataFrame, curve: pd.DataFrame, say: Language) -> Figure:
    figure, axes = chart(say("Site quality, %"), say("Factor on the award"), say=say)
    quality = 100 * curve["site_quality"]
    _dots(axes, 100 * sites["site_quality"], sites["fitted_factor"], SKY, say(SCHEME_LABELS["with"]), size=6)
    axes.plot(quality, curve["cost_factor"], color=BLUE, label=say("Factor by cost"))
    axes.plot(quality, curve["law_factor"], color=ORANGE, label=say(SCHEME_LABELS["law"]))
    axes.plot(quality, curve["law_factor_south"], ":", color=ORANGE, label=say("Section 36h, south"))
    legend(axes)
    return figure


def costs(summary: dict[str, Any], sites: pd.DataFrame, say: Language) -> Figure:
    figure, axes = chart(say("Capacity factor, %"), say("Marginal cost, EUR/MWh"), say=say)
    _dots(axes, 100 * sites["capacity_factor"], sites["marginal_cost_eur_mwh"], SKY, say("Eligible sites"), size=4)
    low, high = summary["fit"]["range"]
    along = np.linspace(low, high, 100)
    fitted = np.polyval(summary["fit"]["coefficients"][::-1], along)
    axes.plot(100 * along, fitted, color="#222", linewidth=1.2, label=say("Fitted curve"))
    legend(axes)
    return figure


def chances(sites: pd.DataFrame, say: Language) -> Figure:
    figure, axes = chart(say("Site quality, %"), say("Chance of winning, %"), height=3, say=say)
    for (scheme, label), colour in zip(SCHEME_LABELS.items(), (GREY, BLUE, ORANGE), strict=True):
        _dots(axes, 100 * sites["site_quality"], 100 * sites[f"chance_{scheme}"], colour, say(label))
    legend(axes)
    return figure


def _dots(axes: Any, x: pd.Series, y: pd.Series, colour: str, label: str, size: float = 3) -> None:
    axes.plot(x, y, "o", color=colour, markersize=size, label=label, rasterized=len(x) > _MOST_VECTOR_DOTS)
