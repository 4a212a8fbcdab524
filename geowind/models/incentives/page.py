"""The report of `geowind incentives`."""

from typing import Any

import numpy as np
import pandas as pd

from geowind.report.charts import BLUE, GREY, ORANGE, SKY, chart, legend
from geowind.report.page import Page, Part

_ROWS = {
    "capacity_factor": ("Winners' capacity factor", "{:.1%}"),
    "cost_eur_mwh": ("Price with bids at cost, EUR/MWh", "{:.1f}"),
    "clearing_eur_mwh": ("Price with bids up to the clearing price, EUR/MWh", "{:.1f}"),
    "support_eur": ("Yearly support with bids at cost, EUR", "{:,.0f}"),
    "clearing_support_eur": ("Yearly support with bids up to the clearing price, EUR", "{:,.0f}"),
    "spread_km": ("Winners' distance from their centre, km", "{:.1f}"),
    "hourly_sd": ("Standard deviation of the hourly capacity factor", "{:.1%}"),
    "hourly_variation": ("The same, over its mean", "{:.1%}"),
}


def incentives_page(summary: dict[str, Any], sites: pd.DataFrame, curve: pd.DataFrame, say) -> Page:
    fit = summary["fit"]
    auction = summary["auction"]
    text = (
        f"A polynomial of degree {fit['degree']} explains {fit['r_squared']:.1%} of the differences in cost; sites lie "
        f"{fit['residual_sd_eur_mwh']:.2f} EUR/MWh from it. A site's factor is its fitted cost over that at a capacity "
        f"factor of {summary['reference_capacity_factor']:.1%}."
    )
    return Page(
        title=f"{summary['name']}: location-based incentives",
        lead=f"For the {summary['turbine']} turbine. map.html shows where.",
        facts=facts(summary, sites),
        warnings=summary["warnings"],
        parts=[
            Part("Cost against wind", text, _costs(summary, sites)),
            Part(
                "The factor that costs call for, and the law's",
                "Both are 1 at the EEG reference site. Where the law's line is the lower, poor sites remain at a loss.",
                _factors(summary, sites, curve),
            ),
            Part(
                "The auction",
                f"Means of {auction['auctions']:,} auctions, each of {auction['winners']:,} turbines. Bidders' costs "
                "scatter around their site's. Support is what is paid above the market price.",
                _chances(sites),
                comparison(summary),
                headline=True,
            ),
        ],
    )


def facts(summary: dict[str, Any], sites: pd.DataFrame) -> list[tuple[str, str]]:
    def span(column: str, style: str) -> str:
        return f"{sites[column].min():{style}} to {sites[column].max():{style}}"

    return [
        ("Eligible sites", f"{len(sites):,} of {summary['candidates']:,}"),
        ("Marginal cost", f"{span('marginal_cost_eur_mwh', '.0f')} EUR/MWh"),
        ("Adjustment factor", span("adjustment_factor", ".2f")),
    ]


def comparison(summary: dict[str, Any]) -> pd.DataFrame:
    without = summary["auction"]["without"]
    having = summary["auction"]["with"]

    def shown(style: str, value: float) -> str:
        return style.format(float(f"{value:.3g}") if value > 1e4 else value)

    return pd.DataFrame(
        {"": label, "Without incentive": shown(style, without[key]), "With incentive": shown(style, having[key])}
        for key, (label, style) in _ROWS.items()
        if without[key] is not None
    )


def _costs(summary: dict[str, Any], sites: pd.DataFrame) -> Any:
    figure, axes = chart("Capacity factor, %", "Marginal cost, EUR/MWh")
    axes.plot(
        100 * sites["capacity_factor"],
        sites["marginal_cost_eur_mwh"],
        "o",
        color=SKY,
        markersize=4,
        label="Sites",
        rasterized=len(sites) > 2000,
    )
    along = np.linspace(sites["capacity_factor"].min(), sites["capacity_factor"].max(), 100)
    axes.plot(
        100 * along, np.polyval(summary["fit"]["coefficients"][::-1], along), color="#222", linewidth=1.2, label="Fit"
    )
    legend(axes)
    return figure


def _factors(summary: dict[str, Any], sites: pd.DataFrame, curve: pd.DataFrame) -> Any:
    figure, axes = chart("Site quality, %", "Factor on the reference site's price")
    quality = 100 * curve["site_quality"]
    axes.axvspan(
        *(100 * sites["site_quality"].agg(["min", "max"])), color=SKY, alpha=0.2, linewidth=0, label="These sites"
    )
    axes.plot(quality, curve["cost_factor"], color=BLUE, label="Marginal cost")
    axes.plot(quality, curve["law_factor"], color=ORANGE, label="Section 36h")
    axes.plot(quality, curve["law_factor_south"], ":", color=ORANGE, label="Section 36h, south")
    legend(axes)
    return figure


def _chances(sites: pd.DataFrame) -> Any:
    figure, axes = chart("Capacity factor, %", "Chance of winning, %", height=3)
    for column, colour, label in (
        ("chance_without", GREY, "Without incentive"),
        ("chance_with", BLUE, "With incentive"),
    ):
        axes.plot(
            100 * sites["capacity_factor"],
            100 * sites[column],
            "o",
            color=colour,
            markersize=3,
            label=label,
            rasterized=len(sites) > 2000,
        )
    legend(axes)
    return figure
