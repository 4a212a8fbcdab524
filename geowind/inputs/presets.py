"""The shipped figures: economic presets, funding law and candidate turbines."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from geowind.finance.funding import FundingLaw
from geowind.inputs.files import PRESETS
from geowind.inputs.toml import read_toml

ECONOMIC_PRESETS = ("germany-2026", "piel-2019")

_GROWTH_OF = {
    "market_price": "market_price_growth",
    "award": "award_growth",
    "capex": "capex_growth",
    "opex": "opex_growth",
    "dismantling": "inflation",
}


@dataclass(frozen=True)
class Figure:
    """A value and what it rests on: a `source`, an `assumption`, or the `study`."""

    value: Any
    basis: str
    remark: str = ""


def read_preset(name: str, year: int) -> dict[str, Figure]:
    """A preset's figures by dotted key, with money carried forward to `year`."""
    content = read_toml(PRESETS / f"{name}.toml")
    losses = content["energy"].pop("losses")
    figures = {}
    for section, entries in {**content, "energy.losses": losses}.items():
        for key, entry in entries.items():
            value = entry["value"]
            if "year" in entry:
                growth = next(entries[rate]["value"] for word, rate in _GROWTH_OF.items() if word in key)
                value = _scaled(value, (1 + growth) ** (year - entry["year"]))
            basis = "source" if "source" in entry else "assumption"
            carried = f" (carried from {entry['year']} to {year})" if "year" in entry else ""
            figures[f"{section}.{key}"] = Figure(value, basis, entry[basis] + carried)
    return figures


def _scaled(value: Any, factor: float) -> Any:
    return [[x, round(y * factor, 4)] for x, y in value] if isinstance(value, list) else round(value * factor, 4)


@cache
def read_funding_law() -> FundingLaw:
    return FundingLaw.model_validate(read_toml(PRESETS / "funding-law.toml"))


def read_default_turbines() -> list[dict[str, Any]]:
    return read_toml(PRESETS / "turbines.toml")["turbines"]
