"""The words that the terminal, the workbook and the map share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geowind.finance.price_paths import price_course
from geowind.language import ENGLISH, Language
from geowind.notices import text, translatable
from geowind.report.colours import kind_label
from geowind.report.page import worded
from geowind.siting.rules import WIND_AREA, kind_counts

PRICE_PATH_LABELS = {"low": text("low prices"), "central": text("central prices"), "high": text("high prices")}
PRICE_TOLD_AFTER_YEARS = 5
STRATEGY_LABELS = {
    "repower": "Repower",
    "extend_then_repower": "Run on, then repower",
    "extend": "Run on",
    "shut_down": "Shut down",
    "funded": "Still funded",
}
SIZE_LABELS = {
    "tip_height": text("Tip height"),
    "hub_height": text("Hub height"),
    "rotor_diameter": text("Rotor diameter"),
}
LAND_CAVEAT = translatable(
    "Where a tower of the smallest candidate could stand. It is an upper bound: only the study's layers are checked, "
    "and slivers count. The target is for designated wind areas in the whole state."
)


def money(amount: float, currency: str, say: Language = ENGLISH) -> str:
    """An amount to three digits.

    >>> money(-1_234_567, "MXN"), money(45_678, "EUR")
    ('-1.23 million MXN', '45,700 EUR')
    """
    amount = float(f"{amount:.3g}")
    if abs(amount) >= 1e6:
        return say("{n:,g} million {currency}", n=amount / 1e6, currency=currency)
    return f"{say.formatted('{:,.0f}', amount)} {currency}"


def headline(totals: dict[str, Any], last_year: int, say: Language) -> str:
    count = {name: group["turbines"] for name, group in totals["strategies"].items()}
    permitted = totals["known_successors"]
    sentence = say(
        "Of {all}, it pays to repower {repowered} by {year}, to keep {kept} running and to shut down {shut}.",
        all=say.counted(totals["turbines"], "turbine"),
        year=last_year,
        repowered=say.number(count["repower"] + count["extend_then_repower"] - permitted),
        kept=say.number(count["extend"] + count["funded"]),
        shut=say.number(count["shut_down"]),
    )
    return (
        f"{sentence} {say('The other {n} have a permitted successor.', n=say.number(permitted))}"
        if permitted
        else sentence
    )


def by_strategy(totals: dict[str, Any], say: Language) -> dict[str, Any]:
    """The totals of each strategy and of the whole fleet, by their labels."""
    return {say(STRATEGY_LABELS[name]): group for name, group in totals["strategies"].items()} | {say("All"): totals}


def describe_basis(summary: dict[str, Any], say: Language = ENGLISH) -> str:
    economics = summary["settings"]["economics"]

    def price(key: str) -> str:
        assumed = say(" (assumed)") if f"economics.{key}" in summary["assumptions"] else ""
        return f"{say.number(economics[key])} EUR/MWh{assumed}"

    return say(
        "Market price {price}, auction award {award}, preset {preset}. Rules: {rules}{changed}.",
        price=_price_course(summary, say) or price("market_price_eur_mwh"),
        award=price("award_eur_mwh"),
        preset=economics["preset"],
        rules=say(summary["rule_set"]),
        changed=say(", with changes") if summary["settings"]["rules"]["distances"] else "",
    )


def _price_course(summary: dict[str, Any], say: Language) -> str:
    """Empty where the price follows no path. A path's first year alone would mislead."""
    economics = summary["settings"]["economics"]
    if not economics.get("market_price_path"):
        return ""
    first_year = summary["year"]
    later_year = first_year + PRICE_TOLD_AFTER_YEARS
    later = economics["market_price_eur_mwh"] * price_course(
        economics["market_price_path"], economics["market_price_growth"], first_year, np.array(later_year)
    )
    course = say(
        "{first} EUR/MWh in {first_year} and {later} in {later_year}",
        first=say.number(economics["market_price_eur_mwh"]),
        first_year=first_year,
        later=say.number(float(later)),
        later_year=later_year,
    )
    scenario = economics.get("market_price_scenario")
    return f"{course} ({say(PRICE_PATH_LABELS[scenario])})" if scenario else course


def describe_unchecked(unchecked: pd.Series, of_new: pd.Series, say: Language) -> str:
    counts = sorted(kind_counts(unchecked).items(), key=lambda item: -item[1])
    lines = {
        say("Not checked"): [say(kind_label(kind)) for kind, count in counts if count == len(unchecked)],
        say("Not checked for some turbines"): [
            f"{say(kind_label(kind))} ({say.number(count)})" for kind, count in counts if count < len(unchecked)
        ],
        say("Not checked for new turbines"): [
            f"{say(kind_label(kind))} ({say.number(count)})"
            for kind, count in kind_counts(of_new).items()
            if (kind, len(unchecked)) not in counts
        ],
    }
    return " ".join(f"{lead}: {', '.join(kinds)}." for lead, kinds in lines.items() if kinds)


def describe_unassessed(summary: dict[str, Any], say: Language) -> str:
    return f"{say('Never assessed')}: {', '.join(say(kind_label(topic)) for topic in summary['not_assessed'])}."


def describe_span(distances_m: Sequence[float], say: Language) -> str:
    span = "\N{EN DASH}".join(dict.fromkeys(say.number(distances_m[end]) for end in (0, -1)))
    return say("{span} m, by the new turbine's tip height H", span=span)


def describe_zone(kind: str, distance_m: float, say: Language) -> str:
    return say("all outside") if kind == WIND_AREA else f"{say.number(distance_m)} m" if distance_m else say("inside")


def assumptions(summary: dict[str, Any], say: Language = ENGLISH) -> list[str]:
    """Each with its key and value as a study file would have them."""
    figures = {key: summary["figures"][key] for key in summary["assumptions"]}
    return [f"{key.split('.')[-1]} = {figure['value']}: {say(figure['remark'])}" for key, figure in figures.items()]


def notes(summary: dict[str, Any], say: Language = ENGLISH) -> list[tuple[str, str]]:
    warnings = [("warning", say(text)) for text in summary["warnings"]]
    return warnings + [("assumption", text) for text in assumptions(summary, say)]


def describe_land(land: dict[str, Any], say: Language = ENGLISH) -> str:
    if land["area_share"] > 0.9999:
        return say("No checked rule closes any land.")
    km2 = say.number(land["area_km2"], 1)
    share = say.share(land["area_share"], 1)
    lines = [say("The checked rules leave {km2} km² open, {share} of the area studied.", km2=km2, share=share)]
    if land["uncovered_km2"] >= 0.05:
        lines.append(say("For {km2} km² of that, a layer has no data.", km2=say.number(land["uncovered_km2"], 1)))
    if land.get("cell_m"):
        lines.append(say("Its outlines are traced on a lattice of {metres} m.", metres=say.number(land["cell_m"])))
    if land.get("sampled_m"):
        lines.append(say("This is estimated from points {metres} m apart.", metres=say.number(land["sampled_m"])))
    if pd.notna(land["target_share"]):
        lines.append(say("The state's target for wind areas is {share}.", share=say.share(land["target_share"], 1)))
    return " ".join(lines)


def sweeps(sweep: pd.DataFrame) -> Iterable[tuple[Any, pd.DataFrame]]:
    """The rows of each thing that was varied."""
    return sweep.groupby([sweep["kind"], sweep["tip_heights"].isna()], sort=False)


def varied(steps: pd.DataFrame, say: Language = ENGLISH) -> tuple[str, pd.Series]:
    """What was varied, in words, and its values."""
    kind = steps["kind"].iloc[0]
    if steps["size_m"].notna().any():
        return f"{say(SIZE_LABELS[kind])}, m", steps["size_m"]
    distance = say("Distance to {kind}", kind=say(kind.replace("_", " ")))
    if steps["tip_heights"].notna().any():
        return f"{distance}, {say('tip heights')}", steps["tip_heights"]
    return f"{distance}, m", steps["distance_m"]


def sweep_table(steps: pd.DataFrame, say: Language = ENGLISH) -> pd.DataFrame:
    label, values = varied(steps, say)
    columns = {"varied": (label, "{:,g}"), "allowed_in_place": (say("Spots allowed"), "{:,}")}
    if steps["allowed_unchecked"].any():
        columns["allowed_unchecked"] = (say("Of them not checked"), "{:,}")
    columns |= {"area_km2": ("km²", "{:,.1f}"), "area_share": (say("Of the area"), "{:.1%}")}
    if "value_eur" in steps:
        steps = steps.assign(millions=steps["value_eur"] / 1e6)
        columns |= {
            "buildable_mw": (say("MW can be built"), "{:,.0f}"),
            "new_mw": (say("MW pay"), "{:,.0f}"),
            "likely_new_mw": (say("MW likely"), "{:,.0f}"),
            "new_gwh": (say("GWh pay"), "{:,.0f}"),
            "millions": (say("Million EUR"), "{:,.1f}"),
        }
    return worded(steps.assign(varied=values), columns, say)
