"""The shipped figures: economic presets, funding law, what meters say of yields, and candidate turbines."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from geowind.finance.funding import FundingLaw
from geowind.finance.price_paths import MarketPrices
from geowind.inputs.files import PRESETS
from geowind.inputs.toml import read_toml
from geowind.notices import Notice, Text, quoted, text
from geowind.strategy.forecast import ForecastModel
from geowind.wind.atlas_correction import AtlasCorrection
from geowind.wind.plausibility import MeteredFleet

ECONOMIC_PRESETS = ("germany-2026", "piel-2019", "eeg-2027-bill")

_GROWTH_OF = {
    "market_price": "market_price_growth",
    "award": "award_growth",
    "capex": "capex_growth",
    "opex": "opex_growth",
}


@dataclass(frozen=True)
class Figure:
    """A value and what it rests on: a `source`, an `assumption`, or the `study`."""

    value: Any
    basis: str
    remark: Text = Text("")  # noqa: RUF009


def read_preset(name: str, year: int) -> dict[str, Figure]:
    """A preset's figures by dotted key, with money carried forward to `year`."""
    content = read_toml(PRESETS / f"{name}.toml")
    figures = read_preset(content["extends"], year) if "extends" in content else {}
    losses = content.get("energy", {}).pop("losses", {})
    sections = {name: entries for name, entries in content.items() if isinstance(entries, dict)}
    for section, entries in {**sections, "energy.losses": losses}.items():
        for key, entry in entries.items():
            value = entry["value"]
            if "year" in entry:
                growth = entries[_growth_key(key)]["value"]
                value = _scaled(value, (1 + growth) ** (year - entry["year"]))
            basis = "source" if "source" in entry else "assumption"
            remark = Text(entry[basis])
            if "year" in entry:
                remark = text(
                    "{remark} (carried from {first} to {last})", remark=remark, first=entry["year"], last=year
                )
            figures[f"{section}.{key}"] = Figure(value, basis, remark)
    return figures


def _growth_key(key: str) -> str:
    """The rate by which an amount grows. Any that has none of its own follows inflation."""
    return next((rate for word, rate in _GROWTH_OF.items() if word in key), "inflation")


def preset_warnings(name: str) -> list[Notice]:
    sentence = read_toml(PRESETS / f"{name}.toml").get("warning")
    return [quoted("preset", sentence)] if sentence else []


def _scaled(value: Any, factor: float) -> Any:
    return [[x, round(y * factor, 4)] for x, y in value] if isinstance(value, list) else round(value * factor, 4)


@cache
def read_funding_law(with_bill: bool = False) -> FundingLaw:
    content = read_toml(PRESETS / "funding-law.toml")
    corrections = [table for table in content["corrections"] if with_bill or not table.get("bill")]
    return FundingLaw.model_validate(content | {"corrections": corrections})


@cache
def read_market_prices() -> MarketPrices:
    return MarketPrices.model_validate(read_toml(PRESETS / "prices.toml"))


def read_auction_rounds() -> dict[str, dict[str, Any]]:
    """The rounds that stand for a `low` and a `high` award."""
    return read_toml(PRESETS / "auction-rounds.toml")


def preset_price_path(name: str) -> str | None:
    """The shipped path that a preset follows, unless the study says something of the market price."""
    content = read_toml(PRESETS / f"{name}.toml")
    return preset_price_path(content["extends"]) if "extends" in content else content.get("price_path")


@cache
def read_atlas_correction(product: str) -> AtlasCorrection:
    return AtlasCorrection.model_validate(read_toml(PRESETS / "german-yields.toml")[product])


@cache
def read_metered_fleet() -> MeteredFleet:
    return MeteredFleet.model_validate(read_toml(PRESETS / "german-yields.toml")["metered"])


@cache
def read_forecast_model() -> ForecastModel:
    return ForecastModel.model_validate(read_toml(PRESETS / "forecast.toml"))


def read_default_turbines() -> list[dict[str, Any]]:
    return read_toml(PRESETS / "turbines.toml")["turbines"]


def read_further_turbines() -> list[dict[str, Any]]:
    return read_toml(PRESETS / "turbines.toml")["further_turbines"]


def read_default_spacing_rotors() -> tuple[float, float]:
    along, across = read_toml(PRESETS / "turbines.toml")["spacing_rotors"]
    return along, across


def read_permitted_figures() -> dict[str, float]:
    """What is assumed of turbines that already hold a permit."""
    return read_toml(PRESETS / "turbines.toml")["permitted"]


def read_state_tip_heights_m() -> dict[str, float]:
    """The tip height up to which each state builds, by its key."""
    return read_toml(PRESETS / "turbines.toml")["max_tip_height_m"]
