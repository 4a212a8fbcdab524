"""The report of `geowind run`: what moves the fleet's result."""

from typing import Any

import pandas as pd

from geowind.report import wording
from geowind.report.answers import answers, describe_likely, describe_permitted
from geowind.report.charts import BLUE, GREY, ORANGE, chart, legend
from geowind.report.colours import LIKELY_COLOUR, NEW_COLOUR
from geowind.report.page import Page, Part


def run_page(summary: dict[str, Any], sensitivity: pd.DataFrame, by_year: pd.DataFrame) -> Page:
    totals = summary["totals"]
    base = sensitivity.iloc[0]
    changes = sensitivity.iloc[1:]
    money = changes[changes["value_eur"].notna()]
    sizes = changes[changes["value_eur"].isna()]
    counts = pd.concat([sensitivity.iloc[:1], money.sort_values(["input", "change"])])
    table = pd.DataFrame(
        {"Change": ["as given", *(f"{row.input} {row.change:+.0%}" for row in counts[1:].itertuples())]}
    )
    table = table.join(
        counts[list(wording.STRATEGY_LABELS)].rename(columns=wording.STRATEGY_LABELS).reset_index(drop=True)
    )
    return Page(
        title=f"{summary['name']}: what moves the result",
        lead=wording.describe_basis(summary),
        facts=[
            *((answer.question, answer.figure) for answer in answers(totals)),
            ("Turbines today", f"{totals['turbines']:,}"),
            ("Expected value", wording.money(totals["value_eur"], "EUR")),
            ("Gain over shutting down", wording.money(totals["gain_eur"], "EUR")),
        ],
        warnings=summary["warnings"],
        parts=[
            Part(
                "New turbines: what can be built, what pays, and what is likely",
                " ".join(answer.sentence for answer in answers(totals))
                + f" {describe_permitted(summary['permitted'])} {describe_likely(totals['likely'])}",
                _course(by_year, totals["buildable"]["rated_mw"]),
            ),
            Part(
                "The fleet's value",
                "One input is changed at a time, and each turbine's strategy is chosen again.",
                _tornado(money, (money["value_eur"] - base["value_eur"]) / 1e6, "Change in value, million EUR"),
            ),
            Part("Turbines by strategy", table=table),
            Part(
                "Spots on which a new turbine is allowed",
                f"As given, {base['allowed_in_place']:,} spots pass every checked rule. Here new turbines are resized.",
                _tornado(sizes, sizes["allowed_in_place"] - base["allowed_in_place"], "Change in spots", whole=True),
            ),
        ],
    )


def _course(by_year: pd.DataFrame, buildable_mw: float) -> Any:
    figure, axes = chart("", "MW of new turbines", whole_x=True)
    years = by_year["year"]
    axes.axhline(buildable_mw, color=GREY, linestyle="--", label="Can be built")
    axes.bar(years, by_year["new_mw"], 0.8, color=NEW_COLOUR, label="Pays")
    axes.plot(years, by_year["likely_new_mw"], "o-", color=LIKELY_COLOUR, markersize=4, label="Likely")
    low, high = by_year["likely_new_mw_low"], by_year["likely_new_mw_high"]
    axes.fill_between(years, low, high, color=LIKELY_COLOUR, alpha=0.25, lw=0, zorder=2, label="Eight of ten cases")
    axes.set_ylim(0, 1.05 * max(buildable_mw, high.max(), 1))
    legend(axes)
    return figure


def _tornado(rows: pd.DataFrame, effect: pd.Series, label: str, whole: bool = False) -> Any:
    effects = rows.assign(effect=effect).pivot(index="input", columns="change", values="effect")
    effects = effects.loc[effects.abs().max(axis=1).sort_values().index]
    figure, axes = chart(label, height=1.1 + 0.4 * len(effects), whole_x=whole)
    for change, offset, colour in zip(effects.columns, (0.19, -0.19), (ORANGE, BLUE), strict=True):
        bars = axes.barh(
            [row + offset for row in range(len(effects))], effects[change], 0.36, color=colour, label=f"{change:+.0%}"
        )
        axes.bar_label(bars, fmt="{:+,.0f}" if whole else "{:+,.1f}", padding=3, fontsize=8.5)
    axes.set_yticks(range(len(effects)), effects.index)
    reach = 1.15 * max(effects.abs().max(axis=None), 1 if whole else 0.01)
    axes.set_xlim(-reach, reach)
    axes.axvline(0, color="#333", linewidth=0.8)
    axes.grid(False, axis="y")
    legend(axes)
    return figure
