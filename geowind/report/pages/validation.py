"""The report of `geowind validate`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geowind.language import Language, Wording
from geowind.notices import text
from geowind.report.charts import BLUE, GREY, ORANGE, chart, legend
from geowind.report.page import Page, Part

MOST_ROWS_SHOWN = 200
ALL_TURBINES = text("all turbines")
_MODELS = (("raw_", text("Raw"), ORANGE), ("", text("Calibrated"), BLUE))


def validation_page(
    summary: dict[str, Any],
    tables: Mapping[str, pd.DataFrame],
    periods: pd.DataFrame,
    warnings: Sequence[Wording],
    say: Language,
) -> Page:
    years, months, turbines = (tables[f"by_{name}"] for name in ("year", "month", "turbine"))
    names = years["year"].astype(str) + np.where(years["unseen"], say(" (unseen)"), "")
    parts = [
        Part(say("By year"), "", _bars(years, say), _worded(say("Year"), names, years, say), headline=True),
        Part(say("Each metered period"), say("On the line, model and meter agree."), _scatter(periods, say)),
    ]
    if len(months):
        about = say("A bias that follows the seasons points to shear, icing or curtailment. No one factor mends it.")
        parts.append(
            Part(
                say("By month"),
                about,
                _seasons(months, say),
                _worded(say("Month"), months["month"].map(_month_names(say)), months, say),
            )
        )
    more = say("The first {n} are shown; {file} has all.", n=MOST_ROWS_SHOWN, file="by_turbine.csv")
    meters = turbines["id"].replace(str(ALL_TURBINES), say(ALL_TURBINES))
    parts.append(
        Part(
            say("By turbine or meter"),
            more * (len(turbines) > MOST_ROWS_SHOWN),
            table=_worded(say("Meter"), meters, turbines, say).head(MOST_ROWS_SHOWN),
        )
    )

    facts = [
        (say("Raw model"), _verdict(summary["all"], "raw_", say)),
        (say("Calibrated model"), _verdict(summary["all"], "", say)),
    ]
    if summary["unseen"]:
        facts.append((say("Calibrated, in the years it has not seen"), _verdict(summary["unseen"], "", say)))
    lead = say("Bias is the model's sum over the meter's, less one. Error is the mean miss of a metered period.")
    if not summary["unseen"]:
        lead += " " + say(
            "The calibrated model has seen all these years: set fleet.calibration_years to hold some back."
        )
    title = say("{name}: model against meter", name=summary["name"])
    return Page(title, lead, facts, list(map(say, warnings)), parts, say)


def _month_names(say: Language) -> dict[int, str]:
    names = say("January February March April May June July August September October November December")
    return dict(enumerate(names.split(), 1))


def _verdict(errors: Mapping[str, Any], prefix: str, say: Language) -> str:
    bias = _share(errors[f"{prefix}bias"], say, "+")
    return say("bias {bias}, error {error}", bias=bias, error=_share(errors[f"{prefix}error"], say))


def _share(value: float | None, say: Language, sign: str = "") -> str:
    return say("none") if pd.isna(value) else say.formatted(f"{{:{sign}z.1%}}", value)


def _worded(title: str, names: pd.Series, table: pd.DataFrame, say: Language) -> pd.DataFrame:
    columns = {title: names, say("Metered MWh"): table["measured_mwh"].map(say.number)}
    for prefix, label, _ in _MODELS:
        columns[say("{model} bias", model=label)] = [_share(value, say, "+") for value in table[f"{prefix}bias"]]
        columns[say("{model} error", model=label)] = [_share(value, say) for value in table[f"{prefix}error"]]
    return pd.DataFrame(columns)


def _bars(years: pd.DataFrame, say: Language) -> Any:
    figure, axes = chart("", "GWh", say=say)
    bars = (("measured_mwh", text("Metered"), GREY), ("raw_mwh", *_MODELS[0][1:]), ("model_mwh", *_MODELS[1][1:]))
    for shift, (column, label, colour) in enumerate(bars, -1):
        axes.bar(years["year"] + 0.27 * shift, years[column] / 1000, 0.25, color=colour, label=say(label))
    axes.set_xticks(years["year"][:: len(years) // 14 + 1])
    legend(axes)
    return figure


def _scatter(periods: pd.DataFrame, say: Language) -> Any:
    figure, axes = chart(say("Metered, MWh"), say("Model, MWh"), height=4.2, say=say)
    shown = periods[:: len(periods) // 3000 + 1]
    for column, (_, label, colour) in zip(("raw_mwh", "model_mwh"), _MODELS, strict=True):
        axes.plot(shown["measured_mwh"], shown[column], "o", color=colour, markersize=4, alpha=0.6, label=say(label))
    axes.axline((shown["measured_mwh"].mean(),) * 2, slope=1, color=GREY, linewidth=1)
    legend(axes)
    return figure


def _seasons(months: pd.DataFrame, say: Language) -> Any:
    figure, axes = chart("", say("Bias, %"), say=say)
    for prefix, label, colour in _MODELS:
        axes.plot(months["month"], 100 * months[f"{prefix}bias"].astype(float), "o-", color=colour, label=say(label))
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set_xticks(range(1, 13), [name[:3] for name in _month_names(say).values()])
    legend(axes)
    return figure
