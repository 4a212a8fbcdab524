"""Wind areas in words: what limits each, what the plan comes to, and the lines of an area's card."""

from typing import Any

import pandas as pd

from geowind.language import Language
from geowind.law import LAW
from geowind.notices import Count, Notice, Series, Text, note, text, warning
from geowind.report.colours import kind_label
from geowind.report.page import Part
from geowind.siting.rules import TIP_LIMIT, WIND_AREA

STANDING_TURBINES = "standing_turbines"
# Assumptions: a cause limits an area if it takes this share of the positions, or of the energy.
LEAST_CLOSED_SHARE = 0.1
LEAST_NOISE_SHARE = 0.05


def limit_of(area: Any, closed_shares: dict[str, float], within_reach: bool) -> tuple[str, Series]:
    """What limits an area most, as a code, and a sentence on all that does. `area` is its row of the table."""
    if not area.area_ha:
        return "no_polygon", Series((text("It is no polygon."),))
    if not within_reach:
        return "not_laid_out", Series((text("It lies too far from the fleet to be laid out."),))
    causes = sorted(closed_shares.items(), key=lambda cause: -cause[1])
    causes = [(kind, share) for kind, share in causes if share >= LEAST_CLOSED_SHARE]
    codes = [kind for kind, _ in causes]
    sentences = [_closed(kind, round(100 * share)) for kind, share in causes]
    if area.noise_loss_gwh > LEAST_NOISE_SHARE * area.buildable_gwh:
        codes.append("noise")
        lost = area.noise_loss_gwh / (area.noise_loss_gwh + area.buildable_gwh)
        sentences.append(text("Night modes cost {percent} % of the energy.", percent=round(100 * lost)))
    if not codes:
        codes.append("size")
        sentences.append(text("Only its size limits it, as far as the rules were checked."))
    if area.buildable_turbines and not pd.isna(area.paying_turbines) and area.paying_turbines < area.buildable_turbines:
        sentences.append(
            text("Fewer turbines are worth more, as they take less of each other's wind.")
            if area.paying_turbines
            else text("No further turbine pays at the study's prices.")
        )
    return codes[0], Series(tuple(sentences), " ")


def _closed(kind: str, percent: int) -> Text:
    if kind == STANDING_TURBINES:
        return text("Other turbines and their spacing take up {percent} % of it.", percent=percent)
    if kind == WIND_AREA:
        return text("Keeping the rotor inside closes {percent} % of it.", percent=percent)
    if kind == TIP_LIMIT:
        return text("Every candidate is too tall for {percent} % of it.", percent=percent)
    return text("One rule ({kind}) closes {percent} % of it.", kind=Text(kind_label(kind)), percent=percent)


def binding(totals: dict[str, Any]) -> Notice:
    """Whether repowering must keep to the areas in this run."""
    outside = Count(totals["new_outside"]["turbines"], "new turbine")
    if totals["binds_from"] is None:
        return warning(
            "wind_areas_do_not_bind",
            "The wind areas do not bind in this run, as no rule asks for them. Repowering puts {count} outside them. "
            "To make them bind, set rules.distances.wind_area = 0.",
            count=outside,
        )
    if totals["binds_from"] > totals["first_start"]:
        return warning(
            "wind_areas_bind_later",
            "In this run the wind areas bind only turbines that start from {year} on. Repowering puts {count} outside "
            "them. To make them bind at once, set rules.distances.wind_area = 0.",
            year=totals["binds_from"],
            count=outside,
        )
    return note("wind_areas_bind", "The wind areas bind in this run: no new turbine may stand outside them.")


def describe_plan(totals: dict[str, Any], say: Language) -> list[str]:
    """The plan's land, what it gives, whether it binds, and the old turbines outside it."""
    lines = [_land(totals, say), _room(totals, say), say(binding(totals))]
    if (outside := totals["old_outside"])["turbines"]:
        lines.append(
            say(
                "Outside the areas: {count} with {mw:,.0f} MW. After {year}, these can be repowered only by moving "
                "into an area nearby.",
                count=Count(outside["turbines"], "old turbine"),
                mw=outside["rated_mw"],
                year=LAW["wind_areas"]["last_privileged_year"],
            )
        )
    return lines


def _land(totals: dict[str, Any], say: Language) -> str:
    parts = [
        say("The plan has {count} with {ha:,.0f} ha.", count=Count(totals["areas"], "wind area"), ha=totals["area_ha"])
    ]

    def size(name: str, share: str) -> Text:
        if not totals["region_ha"]:
            return text("{ha:,.0f} ha", ha=totals[name])
        return text("{ha:,.0f} ha or {percent:.2f} % of the region", ha=totals[name], percent=100 * totals[share])

    if totals["rotor_inside"]:
        parts.append(say("As the rotors must stay inside, the WindBG counts {size}.", size=size("counted_ha", "share")))
    else:
        parts.append(
            say(
                "The WindBG counts {size} if the plan lets rotors reach over the edge, as this run assumes, and "
                "otherwise {less}.",
                size=size("counted_ha", "share"),
                less=size("rotor_in_ha", "rotor_in_share"),
            )
        )
    if targets := totals["targets"]:
        each = (text("{percent:.1f} % by {year}", percent=100 * share, year=year) for year, share in targets.items())
        parts.append(say("The state as a whole must reach {targets}.", targets=Series(tuple(each), text(" and "))))
    return " ".join(parts)


def _room(totals: dict[str, Any], say: Language) -> str:
    sentence = say(
        "Today {before:,.0f} MW stand in them. Beside the turbines that stay or are repowered, a further "
        "{buildable:,.0f} MW can be built, of which {paying:,.0f} MW pay, with {gwh:,.0f} GWh a year. These are in no "
        "total of repowering.",
        before=totals["mw_before"],
        buildable=totals["buildable_mw"],
        paying=totals["paying_mw"],
        gwh=totals["paying_gwh"],
    )
    return f"{sentence} {say('They are an upper bound.')}" if totals["upper_bound"] else sentence


def figure(value: Any, say: Language, decimals: int = 0) -> str:
    """A figure that may be unknown."""
    return "?" if pd.isna(value) else say.number(float(value), decimals)


def area_card(area: Any, last_year: int, say: Language) -> dict[str, Any]:
    """`area` is a row of the table, and `last_year` the horizon."""

    def line(label: str, turbines: Any, mw: Any, gwh: Any = "") -> list[str]:
        count, capacity, energy = (
            value if isinstance(value, str) else figure(value, say, decimals)
            for value, decimals in ((turbines, 0), (mw, 1), (gwh, 0))
        )
        return [label, count, capacity, energy]

    lines = [
        line(say("Today"), area.turbines_before, area.mw_before, area.gwh_before),
        line(say("Still standing in {year}", year=last_year), area.staying_turbines, area.staying_mw),
        *([line(say("Already permitted"), "", area.permitted_mw)] if area.permitted_mw else []),
        line(say("New by repowering"), area.repowering_turbines, area.repowering_mw, area.repowering_gwh),
        line(say("Can be built besides"), area.buildable_turbines, area.buildable_mw, area.buildable_gwh),
        line(say("Of that, pays"), area.paying_turbines, area.paying_mw, area.paying_gwh),
        line(say("Would fit if it were empty"), "", area.cleared_mw),
    ]
    caveat = say("No settlement distance was checked here, so this is an upper bound.") if area.provisional else ""
    return {
        "title": area.name,
        "facts": say(
            "Wind area of {ha:,.1f} ha; the WindBG counts {counted:,.1f} ha", ha=area.area_ha, counted=area.counted_ha
        ),
        "reason": area.reason,
        "head": ["", say("Turbines"), "MW", say("GWh a year")],
        "lines": lines,
        "caveat": caveat,
    }


def _headers(say: Language) -> dict[str, str]:
    return {
        "area_ha": "ha",
        "counted_ha": say("ha counted"),
        "turbines_before": say("Turbines today"),
        "mw_before": say("MW today"),
        "repowering_mw": say("MW new by repowering"),
        "buildable_mw": say("MW that can be built besides"),
        "paying_mw": say("MW of that which pay"),
        "paying_gwh": say("Their GWh a year"),
        "cleared_mw": say("MW if it were empty"),
    }


def areas_table(areas: pd.DataFrame, say: Language) -> pd.DataFrame:
    """For a report, by name."""
    areas = areas.sort_values("name")
    figures = {header: [figure(value, say) for value in areas[name]] for name, header in _headers(say).items()}
    return pd.DataFrame({say("Wind area"): areas["name"].to_numpy(), **figures})


def plan_part(totals: dict[str, Any], areas: pd.DataFrame, say: Language) -> Part:
    return Part(say("Wind areas"), " ".join(describe_plan(totals, say)), table=areas_table(areas, say))


def drafts_part(compared: pd.DataFrame, runs: list[str], say: Language) -> Part:
    """`compared` has a row for each area and each run that has it. Each cell holds the runs' figures in their order."""
    columns = {name: _headers(say)[name] for name in ("area_ha", "buildable_mw", "paying_mw", "cleared_mw")}

    def line(label: str, by_run: pd.DataFrame) -> list[str]:
        figures = ([figure(by_run[name][run], say) if run in by_run.index else "-" for run in runs] for name in columns)
        return [label, *map(" \N{RIGHTWARDS ARROW} ".join, figures)]

    lines = [
        line(rows["wind_area"].iloc[0], rows.set_index("run")) for _, rows in compared.groupby("number", sort=False)
    ]
    total = line(say("All"), compared.groupby("run")[list(columns)].sum())
    return Part(
        say("Wind areas"),
        say(
            "Each cell gives the runs in this order: {runs}. A dash means that a run lacks the area.",
            runs=", ".join(runs),
        ),
        table=pd.DataFrame([total, *lines], columns=[say("Wind area"), *columns.values()]),
        headline=True,
    )
