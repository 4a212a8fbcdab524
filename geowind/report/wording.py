"""The words that the terminal, the workbook and the map share."""

from typing import Any

from geowind.errors import counted

STRATEGY_LABELS = {
    "repower": "Repower",
    "extend_then_repower": "Run on, then repower",
    "extend": "Run on",
    "shut_down": "Shut down",
    "funded": "Still funded",
}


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
