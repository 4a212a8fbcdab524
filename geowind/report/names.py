"""The names that geowind makes up, in the reader's language. Tables keep the English ones, which programs rely on."""

import re
from collections.abc import Mapping

import pandas as pd

from geowind.flags import AnyTable
from geowind.language import ENGLISH, Language
from geowind.notices import translatable
from geowind.siting.farms import made_up_names

_NO_AREA = (translatable("unknown"), translatable("outside the boundaries"))


def local_farm_names(turbines: pd.DataFrame, say: Language) -> dict[str, str]:
    """For each farm of the fleet that has no name of its own, by its name in the tables."""
    return {name: say(made_up) for name, made_up in made_up_names(turbines).items()}


def with_local_names(table: AnyTable, farms: Mapping[str, str], say: Language) -> AnyTable:
    """A table of results with its made-up farms, areas and new turbines named for a reader."""
    if say is ENGLISH:
        return table
    columns: dict[str, list[str]] = {}
    if "farm" in table:
        columns["farm"] = [farms.get(farm, farm) for farm in table["farm"]]
    if "area" in table:
        columns["area"] = [area_name(area, say) for area in table["area"]]
    if "replaces" in table:
        columns["id"] = [_new_turbine(name, farms, say) for name in table["id"]]
    return table.assign(**columns)


def area_name(area: str, say: Language) -> str:
    return say(area) if area in _NO_AREA else area


def _new_turbine(name: str, farms: Mapping[str, str], say: Language) -> str:
    if in_farm := re.fullmatch(r"(?s)(.*) new (\d+)", name):
        return say("{farm} new {n}", farm=farms.get(in_farm[1], in_farm[1]), n=in_farm[2])
    if in_wind_area := re.fullmatch(r"(?s)(.*) no\. (\d+)", name):
        return say("{area} no. {n}", area=in_wind_area[1], n=in_wind_area[2])
    return say("{id}-new", id=name.removesuffix("-new")) if name.endswith("-new") else name
