"""The words that the terminal, the workbook and the map share."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from geowind.errors import counted

STRATEGY_LABELS = {
    "repower": "Repower",
    "extend_then_repower": "Run on, then repower",
    "extend": "Run on",
    "shut_down": "Shut down",
    "funded": "Still funded",
}
LAND_CAVEAT = (
    "Where a tower of the smallest candidate could stand. It is an upper bound: only the study's layers are checked, "
    "and slivers count. The target is for designated wind areas in the whole state."
)


def money(amount: float, currency: str) -> str:
    """An amount to three digits.

    >>> money(-1_234_567, "MXN"), money(45_678, "EUR")
    ('-1.23 million MXN', '45,700 EUR')
    """
    amount = float(f"{amount:.3g}")
    return f"{amount / 1e6:,g} million {currency}" if abs(amount) >= 1e6 else f"{amount:,.0f} {currency}"


def describe_new(summary: dict[str, Any]) -> str:
    new = summary["totals"]["new"]
    if not new["turbines"]:
        return "No new turbines are built."
    size = (
        f"{counted(new['turbines'], 'new turbine')} with {new['rated_mw']:,.0f} MW and {new['net_gwh']:,.0f} GWh a year"
    )
    return f"At most {size} (an upper bound)." if new["upper_bound"] else f"{size}."


def describe_basis(summary: dict[str, Any]) -> str:
    economics = summary["settings"]["economics"]

    def price(key: str) -> str:
        return f"{economics[key]:.0f} EUR/MWh{' (assumed)' if f'economics.{key}' in summary['assumptions'] else ''}"

    return (
        f"Market price {price('market_price_eur_mwh')}, auction award {price('award_eur_mwh')}, "
        f"preset {economics['preset']}. Rules: {summary['rule_set']}"
        f"{', with changes' if summary['settings']['rules']['distances'] else ''}."
    )


def assumptions(summary: dict[str, Any]) -> list[str]:
    figures = summary["figures"]
    return [
        f"{key.split('.')[-1]} = {figures[key]['value']}: {figures[key]['remark']}" for key in summary["assumptions"]
    ]


def notes(summary: dict[str, Any]) -> list[tuple[str, str]]:
    return [("warning", text) for text in summary["warnings"]] + [("assumption", text) for text in assumptions(summary)]


def describe_land(land: dict[str, Any]) -> str:
    if land["area_share"] > 0.9999:
        return "No checked rule closes any land."
    text = f"The checked rules leave {land['area_km2']:,.1f} km² open, {land['area_share']:.1%} of the area studied."
    if land["uncovered_km2"] >= 0.05:
        text += f" For {land['uncovered_km2']:,.1f} km² of that, a layer has no data."
    if pd.notna(land["target_share"]):
        text += f" The state's target for wind areas is {land['target_share']:.1%}."
    return text


def sweeps(sweep: pd.DataFrame) -> Iterable[tuple[Any, pd.DataFrame]]:
    """The rows of each thing that was varied."""
    return sweep.groupby([sweep["kind"], sweep["tip_heights"].isna()], sort=False)


def varied(steps: pd.DataFrame) -> tuple[str, pd.Series]:
    """What was varied, in words, and its values."""
    kind = steps["kind"].iloc[0].replace("_", " ")
    if steps["size_m"].notna().any():
        return f"{kind.capitalize()}, m", steps["size_m"]
    if steps["tip_heights"].notna().any():
        return f"Distance to {kind}, tip heights", steps["tip_heights"]
    return f"Distance to {kind}, m", steps["distance_m"]


def sweep_table(steps: pd.DataFrame) -> pd.DataFrame:
    label, values = varied(steps)
    columns = {
        "Spots allowed": steps["allowed_in_place"].map("{:,}".format),
        "km²": steps["area_km2"].map("{:,.1f}".format),
        "Of the area": steps["area_share"].map("{:.1%}".format),
    }
    if steps["allowed_unchecked"].any():
        columns["Spots allowed"] += steps["allowed_unchecked"].map(" ({:,} unchecked)".format)
    if "value_eur" in steps:
        columns |= {
            "New turbines": steps["new_turbines"].map("{:,}".format),
            "New MW": steps["new_mw"].map("{:,.0f}".format),
            "New GWh": steps["new_gwh"].map("{:,.0f}".format),
            "Million EUR": (steps["value_eur"] / 1e6).map("{:,.1f}".format),
        }
    return pd.DataFrame({label: values.map("{:,g}".format), **columns})
