"""The page of `geowind compare-rules`: what each rule leaves, and what it costs against the mildest."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geowind.language import Language
from geowind.notices import Notice, Severity, Text
from geowind.report.answers import describe_permitted
from geowind.report.charts import chart, legend, literal
from geowind.report.colours import LIKELY_COLOUR, NEW_COLOUR, kind_label
from geowind.report.page import Page, Part
from geowind.siting.receptors import DWELLING
from geowind.siting.rules import SETTLEMENT_KINDS

_PAYS = ["pays_low_mw", "pays_central_mw", "pays_high_mw"]
_COSTS = [f"cost_{column}" for column in _PAYS]
_NOTES_SHOWN = ("rules_partly_unchecked", "never_assessed", "tip_heights_by_state", "rule_set_note")
_BAR_COLOUR = "#d9dde0"
# Narrower than other charts, so that its words can still be read on a phone.
_CHART_WIDTH_INCHES = 5.4


def rule_comparison_page(
    summary: dict[str, Any], table: pd.DataFrame, rules: Sequence[tuple[Text, str]], say: Language
) -> Page:
    """`rules` are each row's title, and the kind whose distance it sets. The summary's warnings are still notices."""
    titles = [re.sub(r"(?<=\d) (?=m$)", "\N{NO-BREAK SPACE}", say(title)) for title, _ in rules]
    rows = table.assign(title=titles).set_index("rule")
    mildest = rows.loc[summary["mildest"]]
    strictest = rows.loc[summary["strictest"]]
    year = summary["horizon_year"]
    notices: list[Notice] = summary["warnings"]
    urgent = [notice for notice in notices if notice.severity == Severity.ALERT or notice.code == "sample_data"]
    others = [
        one for one in notices if one not in urgent and (one.severity != Severity.NOTE or one.code in _NOTES_SHOWN)
    ]
    parts = [
        Part(say("New turbines under each rule"), chart=_chart(rows, year, say)),
        Part(say("The figures"), table=_figures(rows, summary, say), headline=True),
        Part(
            say("What each rule costs"),
            say("In MW, against the mildest rule: {rule}.", rule=mildest["title"]),
            table=_costs(rows.drop(summary["mildest"]), say),
        ),
        Part(say("The three price cases"), _about_prices(say), table=_prices(summary, say), headline=True),
        Part(say("How to read the figures"), table=_glossary(summary, rules, say)),
        Part(say("What the study leaves open"), table=pd.DataFrame({"": list(map(say, others))})),
    ]
    return Page(
        say("{name}: rules side by side", name=summary["name"]),
        _conclusion(mildest, strictest, year, say),
        _facts(strictest, year, say),
        [*map(say, urgent), *_caveats(say)],
        parts,
        say,
    )


def _differs(strictest: pd.Series) -> bool:
    return bool(strictest[["cost_buildable_mw", *_COSTS]].any())


def _conclusion(mildest: pd.Series, strictest: pd.Series, year: int, say: Language) -> str:
    if not _differs(strictest):
        return say(
            "These rules make no difference to the new capacity here. Under each, {buildable} MW can be built, and "
            "{pays} MW pay by {year}.",
            buildable=_mw(mildest["buildable_mw"], say),
            pays=_span(mildest[_PAYS], say),
            year=year,
        )
    conclusion = say(
        "Against the mildest rule ({mildest}), the strictest ({strictest}) costs {cost} MW of the repowering that "
        "pays by {year}, depending on prices, and {central} MW at the study's own. What can be built regardless of "
        "profit goes from {most} to {least} MW.",
        central=_mw(strictest["cost_pays_central_mw"], say),
        mildest=mildest["title"],
        strictest=strictest["title"],
        cost=_span(strictest[_COSTS], say),
        year=year,
        most=_mw(mildest["buildable_mw"], say),
        least=_mw(strictest["buildable_mw"], say),
    )
    if mildest["pays_low_mw"] or strictest["pays_low_mw"]:
        return conclusion
    return f"{conclusion} {say('At low prices, nothing pays under either rule.')}"


def _facts(strictest: pd.Series, year: int, say: Language) -> list[tuple[str, str]]:
    if not _differs(strictest):
        return []
    rule = strictest["title"]
    return [
        (say("{rule} costs, of what pays by {year}", rule=rule, year=year), f"{_span(strictest[_COSTS], say)} MW"),
        (say("Of what can be built"), f"{_mw(strictest['cost_buildable_mw'], say)} MW"),
        (say("Of what is likely"), f"{_mw(strictest['cost_likely_new_mw'], say)} MW"),
    ]


def _caveats(say: Language) -> list[str]:
    return [
        say(
            "Open land, what can be built and what pays are upper bounds: a rule without a layer is not checked, and "
            "not every owner builds what pays. To say what will happen, quote the likely figure."
        ),
        say("The MW are those of repowering, near today's turbines. New farms on empty land are not counted."),
        say(
            "Layouts come from a heuristic search, which can miss the best one. A difference of a turbine or two "
            "between rules may be chance."
        ),
    ]


def _chart(rows: pd.DataFrame, year: int, say: Language) -> Figure:
    figure, axes = chart(say("MW of new turbines"), say=say)
    figure.set_size_inches(_CHART_WIDTH_INCHES, 1.25 + 0.55 * len(rows))
    at = np.arange(len(rows))
    axes.barh(at, rows["buildable_mw"], 0.5, color=_BAR_COLOUR, label=say("Can be built"))
    pays = say("Pays by {year}: central prices, and the range from low to high", year=year)
    likely = say("Likely by {year}, and the range of eight in ten cases", year=year)
    ranges = (
        (pays, "pays_central_mw", _PAYS, at - 0.11, NEW_COLOUR, "o"),
        (likely, "likely_new_mw", ["likely_new_mw_low", "likely_new_mw_high"], at + 0.11, LIKELY_COLOUR, "s"),
    )
    for label, middle, ends, y, colour, marker in ranges:
        axes.hlines(y, rows[ends].min(axis=1), rows[ends].max(axis=1), color=colour, linewidth=2)
        axes.plot(rows[middle], y, marker, color=colour, markersize=5, clip_on=False)
        axes.plot([], [], f"{marker}-", color=colour, markersize=5, linewidth=2, label=label)
    for row, title in enumerate(rows["title"]):
        label = axes.text(0, row - 0.29, f" {literal(title)}", fontsize=9.5, fontweight="bold", clip_on=True)
        label.set_in_layout(False)
    axes.set_yticks([])
    axes.set_ylim(len(rows) - 0.6, -0.65)
    axes.set_xlim(0, max(axes.get_xlim()[1], 1))
    legend(axes, columns=1)
    return figure


def _figures(rows: pd.DataFrame, summary: dict[str, Any], say: Language) -> pd.DataFrame:
    def counted(column: str, decimals: int = 0) -> list[str]:
        return [say("not assessed") if pd.isna(cell) else say.number(cell, decimals) for cell in rows[column]]

    def megawatts(column: str) -> list[str]:
        return [_mw(cell, say) for cell in rows[column]]

    homes = say("Homes above 40 dB(A) at night")
    if summary["homes_counted"] not in (DWELLING, None):
        homes = say("Points on settlements' edges above 40 dB(A) at night")
    year = summary["horizon_year"]
    likely_ends = rows[["likely_new_mw_low", "likely_new_mw_high"]]
    lines = {
        say("Open land, km²"): counted("area_km2", 1),
        say("Can be built, MW"): megawatts("buildable_mw"),
        **{label: megawatts(column) for label, column in zip(_pays_labels(say), _PAYS, strict=True)},
        say("Likely, MW"): megawatts("likely_new_mw"),
        say("in eight of ten cases"): [_span(ends, say) for _, ends in likely_ends.iterrows()],
        say("{homes}, today", homes=homes): counted("homes_above_40_db_today"),
        say("Above 40 dB(A) in {year}", year=year): counted("homes_above_40_db_after"),
    }
    return _by_rule(lines, rows, say("Rule"))


def _costs(rows: pd.DataFrame, say: Language) -> pd.DataFrame:
    labels = [say("Can be built, MW"), *_pays_labels(say), say("Likely, MW")]
    columns = ["cost_buildable_mw", *_COSTS, "cost_likely_new_mw"]
    lines = {label: [_mw(cell, say) for cell in rows[column]] for label, column in zip(labels, columns, strict=True)}
    return _by_rule(lines, rows, say("Rule"))


def _pays_labels(say: Language) -> list[str]:
    return [say("Pays at low prices, MW"), say("Pays at central prices, MW"), say("Pays at high prices, MW")]


def _by_rule(lines: dict[str, list[str]], rows: pd.DataFrame, corner: str) -> pd.DataFrame:
    """Rules are columns: there are fewer of them than of figures, and a phone is narrow."""
    return pd.DataFrame([[label, *cells] for label, cells in lines.items()], columns=[corner, *rows["title"]])


def _about_prices(say: Language) -> str:
    return say(
        "The auction award and the market price move together. The central case is the study's own. The others take "
        "the lowest and the highest mean award of the recent auction rounds, and the ends of the published scenarios "
        "of the market price (Ariadne, Prognos, Agora). Where the study's own figure lies farther out, it stays. "
        "High market prices also keep old turbines running, so less may be repowered by the horizon."
    )


def _prices(summary: dict[str, Any], say: Language) -> pd.DataFrame:
    cases = summary["price_cases"]
    own = say("as in the study")
    paths = {"low": say("low scenario"), "high": say("high scenario"), "study": own}

    def origin(case: dict[str, Any]) -> str:
        if not case["award_round"]:
            return own
        year, month = case["award_round"].split("-")
        return say("round of {month}/{year}", month=month, year=year)

    sources = dict.fromkeys(case["award_source"] for case in cases if case["award_round"])
    award = say("Auction award in {year}, €/MWh", year=summary["year"])
    mean = say(
        "Market price of wind, mean of {first} to {last} in each year's money, €/MWh",
        first=cases[0]["mean_from_year"],
        last=cases[0]["mean_until_year"],
    )
    lines = [
        [award, *(say.number(case["award_eur_mwh"], 1) for case in cases)],
        [say("Source of the award ({sources})", sources=", ".join(sources)), *map(origin, cases)],
        [mean, *(say.number(case["mean_market_price_eur_mwh"]) for case in cases)],
        [say("Course of the market price"), *(paths[case["market_path"]] for case in cases)],
    ]
    return pd.DataFrame(lines, columns=[say("Prices"), say("Low"), say("Central"), say("High")])


def _glossary(summary: dict[str, Any], rules: Sequence[tuple[Text, str]], say: Language) -> pd.DataFrame:
    lines = [say("The study's rules are: {rules}.", rules=summary["rule_set"])]
    if own := summary["settings"]["rules"]["distances"]:
        kinds = ", ".join(say(kind_label(kind)) for kind in own)
        lines[0] += " " + say("It sets its own distances for: {kinds}.", kinds=kinds)
    if varied := dict.fromkeys(kind for _, kind in rules if kind):
        lines.append(
            say(
                "A distance replaces all rules for its kind ({kinds}), inside wind areas too. All other rules stay.",
                kinds=", ".join(say(kind_label(kind)) for kind in varied),
            )
        )
    if varied.keys() & set(SETTLEMENT_KINDS):
        lines.append(say("H is the new turbine's tip height, so a lower turbine may stand nearer."))
    land = say(
        "Open land is where a tower of the lowest candidate, with a tip height of {tip:g} m, passes every checked "
        "rule. Slivers count.",
        tip=summary["land_tip_height_m"],
    )
    if summary["compared"][0]["area_km2"] is None:
        land = say("Open land is not assessed, as distances from the fleet table close no land. It needs a layer.")
    noise = say(
        "Noise is a screening of all turbines together, rounded to whole decibels. In {year}, those that pay at "
        "central prices run in their night modes, beside those that stay. A level above 40 dB(A) need not break a "
        "limit: lone houses and villages usually have 45.",
        year=summary["horizon_year"],
    )
    if summary["homes_counted"] is None:
        noise = say(
            'Noise is not assessed. It needs a layer of homes, noise.enabled = true and repowering.layout = "farm".'
        )
    years = say(
        "What pays and what is likely count until {year}. The likely figure is for central prices. It follows what "
        "owners did in the past, and so can exceed what pays.",
        year=summary["horizon_year"],
    )
    permitted = describe_permitted(summary["permitted"], say)
    return pd.DataFrame({"": list(filter(None, [*lines, land, years, permitted, noise]))})


def _mw(amount: float, say: Language) -> str:
    return say.number(amount, 1 if 0.05 <= abs(amount) < 1 else 0)


def _span(amounts: pd.Series, say: Language) -> str:
    """From the least to the most, or one figure where they are the same."""
    least = _mw(amounts.min(), say)
    most = _mw(amounts.max(), say)
    return least if least == most else say("{least} to {most}", least=least, most=most)
