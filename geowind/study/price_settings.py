"""How a study's market price and its inflation are laid over the preset."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from geowind.errors import InputError
from geowind.inputs.presets import Figure, preset_price_path, read_market_prices
from geowind.notices import text
from geowind.schema import Rate
from geowind.strategy.economics import Price, look_up

PRICE = "market_price_eur_mwh"
PATH = "market_price_path"
GROWTH = "market_price_growth"
NAME = "market_price_scenario"
_RATE: TypeAdapter[float] = TypeAdapter(Rate)
_POINTS = TypeAdapter(list[tuple[Annotated[int, Field(ge=1990, le=2200)], Annotated[Price, Field(gt=0)]]])


def with_inflation(figures: dict[str, Figure], stated: dict[str, Any]) -> dict[str, Figure]:
    """The rates that the preset sets equal to its inflation follow the study's own."""
    usual = figures["economics.inflation"].value
    if not usual:
        return figures
    inflation = _inflation(figures, stated)
    following = [
        key for key in figures if key.endswith("_growth") and "_age_" not in key and figures[key].value == usual
    ]
    return figures | {key: replace(figures[key], value=inflation) for key in following}


def with_price_path(figures: dict[str, Figure], stated: dict[str, Any], year: int, file: Path) -> dict[str, Figure]:
    """A name or a list as the market price becomes a path and its first year's price. `stated` is [economics].

    A study that gives a plain number, a growth rate or hourly prices has no path.
    """
    stated.pop(NAME, None)
    given = stated.get(PRICE)
    if stated.get(PATH):
        points = _own(stated[PATH], PATH, file)
        given = points if given is None else given
    if given is None and not {GROWTH, PATH, "hourly_prices"} & {key for key, value in stated.items() if value != []}:
        given = preset_price_path(stated["preset"])
    if isinstance(given, list | tuple):
        stated[PATH] = _own(given, PRICE, file)
        stated[PRICE] = _price_in(year, stated[PATH])
        return figures | {f"economics.{PATH}": Figure(stated[PATH], "study")}
    if not isinstance(given, str):
        return figures

    inflation = _inflation(figures, stated)
    path = _shipped(given, inflation, file)
    origin = text("futures, then published scenarios, times wind's falling share of the base price")
    found = {
        PRICE: Figure(_price_in(year, path), "assumption", origin),
        PATH: Figure(path, "assumption", origin),
        GROWTH: Figure(inflation, "assumption", text("follows inflation")),
    }
    stated[NAME] = given
    stated.pop(PRICE, None)
    stated.pop(PATH, None)
    return figures | {f"economics.{key}": figure for key, figure in found.items()}


def _inflation(figures: dict[str, Figure], stated: dict[str, Any]) -> float:
    """The study's own, or else the preset's. An unfit one is refused later, with the other keys."""
    try:
        return _RATE.validate_python(stated.get("inflation"))
    except ValidationError:
        return float(figures["economics.inflation"].value)


def _price_in(year: int, path: list[tuple[float, float]]) -> float:
    return float(look_up(path, np.array(year)))


def _shipped(name: str, inflation: float, file: Path) -> list[tuple[float, float]]:
    prices = read_market_prices()
    if name not in prices.long_term.base_eur_mwh:
        raise _no_price(name, PRICE, file)
    return prices.path(name, inflation)


def _own(given: Any, key: str, file: Path) -> list[tuple[float, float]]:
    try:
        points = _POINTS.validate_python(given)
    except ValidationError:
        points = []
    if not points or (np.diff([year for year, _ in points]) <= 0).any():
        raise _no_price(given, key, file)
    return list(points)


def _no_price(given: Any, key: str, file: Path) -> InputError:
    others = 'a number such as 65.5, one of "low", "central" and "high", or ' if key == PRICE else ""
    return InputError(
        f"{file}: economics.{key} cannot be {given!r}. Give {others}prices above 0 by ascending year, "
        "such as [[2027, 90], [2030, 65]]."
    )
