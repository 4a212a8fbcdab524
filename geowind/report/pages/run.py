"""The report of `geowind run`: what moves the fleet's result."""

from functools import partial
from typing import Any

import pandas as pd

from geowind.language import Language
from geowind.report import wording
from geowind.report.answers import answers, describe_likely, describe_permitted
from geowind.report.charts import BLUE, GREY, ORANGE, chart, legend
from geowind.report.colours import LIKELY_COLOUR, NEW_COLOUR
from geowind.report.page import Page, Part, worded
from geowind.report.wind_areas import plan_part


def run_page(
    summary: dict[str, Any],
    sensitivity: pd.DataFrame,
    by_year: pd.DataFrame,
    wind_areas: pd.DataFrame | None,
    say: Language,
) -> Page:
    totals = summary["totals"]
    base = sensitivity.iloc[0]
    changes = sensitivity.iloc[1:].assign(input=sensitivity["input"].map(say))
    money = changes[changes["value_eur"].notna()]
    sizes = changes[changes["value_eur"].isna()]
    found = answers(totals, say)
    outlook = [describe_permitted(summary["permitted"], say), describe_likely(totals["likely"], say)]
    return Page(
        title=say("{name}: what moves the result", name=summary["name"]),
        lead=wording.describe_basis(summary, say),
        facts=[
            *((answer.question, answer.figure) for answer in found),
            (say("Turbines today"), say.number(totals["turbines"])),
            (say("Expected value"), wording.money(totals["value_eur"], "EUR", say)),
            (say("Gain over shutting down"), wording.money(totals["gain_eur"], "EUR", say)),
        ],
        warnings=list(map(say, summary["warnings"])),
        parts=[
            Part(
                say("New turbines: what can be built, what pays, and what is likely"),
                " ".join(filter(None, [*(answer.sentence for answer in found), *outlook])),
                _course(by_year, totals["buildable"]["rated_mw"], say),
            ),
            *([] if wind_areas is None else [plan_part(summary["wind_areas"], wind_areas, say)]),
            Part(
                say("The fleet's value"),
                say("One input is changed at a time, and each turbine's strategy is chosen again."),
                _tornado(
                    money, (money["value_eur"] - base["value_eur"]) / 1e6, say("Change in value, million EUR"), say
                ),
            ),
            Part(say("Turbines by strategy"), table=_strategies(sensitivity.iloc[:1], money, say)),
            Part(
                say("Spots on which a new turbine is allowed"),
                say(
                    "As given, {n:,} spots pass every checked rule. Here new turbines are resized.",
                    n=base["allowed_in_place"],
                ),
                _tornado(
                    sizes, sizes["allowed_in_place"] - base["allowed_in_place"], say("Change in spots"), say, whole=True
                ),
            ),
        ],
        say=say,
    )


def _strategies(given: pd.DataFrame, changes: pd.DataFrame, say: Language) -> pd.DataFrame:
    changes = changes.sort_values(["input", "change"])
    names = [f"{row.input} {say.formatted('{:+.0%}', row.change)}" for row in changes.itertuples()]
    counts = pd.concat([given, changes]).assign(name=[say("as given"), *names])
    columns = {name: (say(label), "{:,}") for name, label in wording.STRATEGY_LABELS.items()}
    return worded(counts, {"name": say("Change"), **columns}, say)


def _course(by_year: pd.DataFrame, buildable_mw: float, say: Language) -> Any:
    figure, axes = chart("", say("MW of new turbines"), whole_x=True, say=say)
    years = by_year["year"]
    axes.axhline(buildable_mw, color=GREY, linestyle="--", label=say("Can be built"))
    axes.bar(years, by_year["new_mw"], 0.8, color=NEW_COLOUR, label=say("Pays"))
    axes.plot(years, by_year["likely_new_mw"], "o-", color=LIKELY_COLOUR, markersize=4, label=say("Likely"))
    low, high = by_year["likely_new_mw_low"], by_year["likely_new_mw_high"]
    axes.fill_between(
        years, low, high, color=LIKELY_COLOUR, alpha=0.25, lw=0, zorder=2, label=say("Eight of ten cases")
    )
    axes.set_ylim(0, 1.05 * max(buildable_mw, high.max(), 1))
    legend(axes)
    return figure


def _tornado(rows: pd.DataFrame, effect: pd.Series, label: str, say: Language, whole: bool = False) -> Any:
    effects = rows.assign(effect=effect).pivot(index="input", columns="change", values="effect")
    effects = effects.loc[effects.abs().max(axis=1).sort_values().index]
    figure, axes = chart(label, height=1.1 + 0.4 * len(effects), whole_x=whole, say=say)
    for change, offset, colour in zip(effects.columns, (0.19, -0.19), (ORANGE, BLUE), strict=True):
        bars = axes.barh(
            [row + offset for row in range(len(effects))],
            effects[change],
            0.36,
            color=colour,
            label=say.formatted("{:+.0%}", change),
        )
        axes.bar_label(bars, fmt=partial(say.formatted, "{:+,.0f}" if whole else "{:+,.1f}"), padding=3, fontsize=8.5)
    axes.set_yticks(range(len(effects)), effects.index)
    reach = 1.15 * max(effects.abs().max(axis=None), 1 if whole else 0.01)
    axes.set_xlim(-reach, reach)
    axes.axvline(0, color="#333", linewidth=0.8)
    axes.grid(False, axis="y")
    legend(axes)
    return figure
