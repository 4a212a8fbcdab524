"""Low, central and high prices. The award and the market price move together, and the central ones are the study's."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from geowind.finance.price_paths import price_course
from geowind.inputs.presets import read_auction_rounds
from geowind.study.file import StudyFile
from geowind.study.price_settings import GROWTH, NAME, PATH, PRICE, with_price_path

CENTRAL = "central"


class PriceCase(NamedTuple):
    name: str
    file: StudyFile
    """The study, with this case's prices."""
    auction_round: dict[str, Any] | None = None
    """Where its award comes from. None for the study's own."""
    market_path: str | None = None
    """The shipped path that it follows. None for the study's own market price."""

    def figures(self) -> dict[str, Any]:
        years = _years_of_a_new_turbine(self.file)
        return {
            "prices": self.name,
            "award_eur_mwh": self.file.settings.economics.award_eur_mwh,
            "award_round": self.auction_round and f"{self.auction_round['round']:%Y-%m}",
            "award_source": self.auction_round["source"] if self.auction_round else "study",
            "market_path": self.market_path or "study",
            "mean_market_price_eur_mwh": _mean_market_price_eur_mwh(self.file),
            "mean_from_year": int(years[0]),
            "mean_until_year": int(years[-1]),
        }


def price_cases(file: StudyFile) -> list[PriceCase]:
    return [_outer_case(file, "low", -1), PriceCase(CENTRAL, file), _outer_case(file, "high", 1)]


def _outer_case(own: StudyFile, name: str, direction: int) -> PriceCase:
    """Where the study's own award or market price lies still farther in that direction, the case keeps it."""
    case = PriceCase(name, own)
    on_path = _on_shipped_path(own, name)
    if direction * (_mean_market_price_eur_mwh(on_path) - _mean_market_price_eur_mwh(own)) > 0:
        case = case._replace(file=on_path, market_path=name)
    held = read_auction_rounds()[name]
    if direction * (held["eur_mwh"] - own.settings.economics.award_eur_mwh) > 0:
        case = case._replace(file=_with_economics(case.file, {"award_eur_mwh": held["eur_mwh"]}), auction_round=held)
    return case


def _on_shipped_path(file: StudyFile, name: str) -> StudyFile:
    """As if `economics.market_price_eur_mwh` named the path. A growth that the study states holds after its end."""
    settings = file.settings
    stated = {PRICE: name, "inflation": settings.economics.inflation}
    figures = with_price_path(file.figures, stated, settings.year, file.path)
    keys = [PRICE, PATH] if file.figures[f"economics.{GROWTH}"].basis == "study" else [PRICE, PATH, GROWTH]
    return _with_economics(file, {NAME: name} | {key: figures[f"economics.{key}"].value for key in keys})


def _with_economics(file: StudyFile, changes: dict[str, Any]) -> StudyFile:
    economics = file.settings.economics.model_copy(update=changes)
    return replace(file, settings=file.settings.model_copy(update={"economics": economics}))


def _years_of_a_new_turbine(file: StudyFile) -> np.ndarray:
    economics = file.settings.economics
    return file.settings.year + economics.lead_years + np.arange(economics.life_years)


def _mean_market_price_eur_mwh(file: StudyFile) -> float:
    """Over the life of the earliest new turbine, in each year's money."""
    economics = file.settings.economics
    years = _years_of_a_new_turbine(file)
    course = price_course(economics.market_price_path, economics.market_price_growth, file.settings.year, years)
    return round(float(economics.market_price_eur_mwh * course.mean()), 2)
