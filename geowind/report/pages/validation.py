"""The report of `geowind validate`."""

import calendar
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geowind.report.charts import BLUE, GREY, ORANGE, chart, legend
from geowind.report.page import Page, Part

MOST_ROWS_SHOWN = 200
_MODELS = (("raw_", "Raw", ORANGE), ("", "Calibrated", BLUE))


def validation_page(summary: dict[str, Any], tables: Mapping[str, pd.DataFrame], periods: pd.DataFrame) -> Page:
    years, months, turbines = (tables[f"by_{name}"] for name in ("year", "month", "turbine"))
    names = years["year"].astype(str) + np.where(years["unseen"], " (unseen)", "")
    parts = [
        Part("By year", "", _bars(years), _worded("Year", names, years), headline=True),
        Part("Each metered period", "On the line, model and meter agree.", _scatter(periods)),
    ]
    if len(months):
        text = "A bias that follows the seasons points to shear, icing or curtailment. No one factor mends it."
        parts.append(
            Part(
                "By month",
                text,
                _seasons(months),
                _worded("Month", months["month"].map(calendar.month_name.__getitem__), months),
            )
        )
    more = f"The first {MOST_ROWS_SHOWN} are shown; by_turbine.csv has all." * (len(turbines) > MOST_ROWS_SHOWN)
    parts.append(
        Part("By turbine or meter", more, table=_worded("Meter", turbines["id"], turbines).head(MOST_ROWS_SHOWN))
    )

    facts = [(f"{label} model", _verdict(summary["all"], prefix)) for prefix, label, _ in _MODELS]
    if summary["unseen"]:
        facts.append(("Calibrated, in the years it has not seen", _verdict(summary["unseen"], "")))
    lead = "Bias is the model's sum over the meter's, less one. Error is the mean miss of a metered period."
    if not summary["unseen"]:
        lead += " The calibrated model has seen all these years: set fleet.calibration_years to hold some back."
    return Page(f"{summary['name']}: model against meter", lead, facts, summary["warnings"], parts)


def _verdict(errors: Mapping[str, Any], prefix: str) -> str:
    return f"bias {_share(errors[f'{prefix}bias'], '+')}, error {_share(errors[f'{prefix}error'])}"


def _share(value: float | None, sign: str = "") -> str:
    return "none" if pd.isna(value) else f"{value:{sign}.1%}"


def _worded(title: str, names: pd.Series, table: pd.DataFrame) -> pd.DataFrame:
    columns = {title: names, "Metered MWh": table["measured_mwh"].map("{:,.0f}".format)}
    for prefix, label, _ in _MODELS:
        columns[f"{label} bias"] = [_share(value, "+") for value in table[f"{prefix}bias"]]
        columns[f"{label} error"] = table[f"{prefix}error"].map(_share)
    return pd.DataFrame(columns)


def _bars(years: pd.DataFrame) -> Any:
    figure, axes = chart("", "GWh")
    bars = (("measured_mwh", "Metered", GREY), ("raw_mwh", *_MODELS[0][1:]), ("model_mwh", *_MODELS[1][1:]))
    for shift, (column, label, colour) in enumerate(bars, -1):
        axes.bar(years["year"] + 0.27 * shift, years[column] / 1000, 0.25, color=colour, label=label)
    axes.set_xticks(years["year"][:: len(years) // 14 + 1])
    legend(axes)
    return figure


def _scatter(periods: pd.DataFrame) -> Any:
    figure, axes = chart("Metered, MWh", "Model, MWh", height=4.2)
    shown = periods[:: len(periods) // 3000 + 1]
    for column, (_, label, colour) in zip(("raw_mwh", "model_mwh"), _MODELS, strict=True):
        axes.plot(shown["measured_mwh"], shown[column], "o", color=colour, markersize=4, alpha=0.6, label=label)
    axes.axline((shown["measured_mwh"].mean(),) * 2, slope=1, color=GREY, linewidth=1)
    legend(axes)
    return figure


def _seasons(months: pd.DataFrame) -> Any:
    figure, axes = chart("", "Bias, %")
    for prefix, label, colour in _MODELS:
        axes.plot(months["month"], 100 * months[f"{prefix}bias"].astype(float), "o-", color=colour, label=label)
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set_xticks(range(1, 13), calendar.month_abbr[1:])
    legend(axes)
    return figure
