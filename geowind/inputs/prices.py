"""Hourly power prices, such as SMARD's exports as they are downloaded."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.inputs.files import expand
from geowind.inputs.table import Table, header_key, read_one_table
from geowind.inputs.times import GERMAN_TIME, TIME_COLUMNS, read_times, time_header
from geowind.inputs.values import MISSING

_GLOSSARY = {
    **TIME_COLUMNS,
    "price": ("(deutschlandluxemburg|germanyluxembourg).*", ".*(price|preis).*|(eur|ct)?(per)?[km]wh", "value|wert"),
    "price until 2018": ("deatlu.*",),
}
_SMARD_HEADERS = ("datumvon", "startdate", "datum")
# The day-ahead market's limits, with room to spare.
_POSSIBLE_EUR_MWH = (-1000, 10_000)


def price_files(patterns: Sequence[Path]) -> list[Path]:
    return expand(patterns, (".csv", ".xlsx"))


def read_prices(paths: Sequence[Path]) -> pd.Series:
    """EUR/MWh by the start of each hour in UTC. Quarter hours are averaged, and an hour in two files counts once."""
    prices = pd.concat([_read(path) for path in paths])
    return prices[~prices.index.duplicated()].sort_index()


def read_series(table: Table, header: str) -> pd.Series:
    """A column by UTC. SMARD's stamps are German local time; any others without an offset are UTC."""
    zone = GERMAN_TIME if header_key(time_header(table)) in _SMARD_HEADERS else "UTC"
    values, times = table.numbers(header), read_times(table, zone)
    if (odd := table.cells.index[np.isnan(values) & ~table.texts(header).str.lower().isin(MISSING)]).size:
        raise InputError(
            f'{table.path}, row {odd[0]}: "{table.cells[header][odd[0]]}" is not a number. Correct the cell.'
        )
    if (again := table.cells.index[pd.Index(times).duplicated()]).size:
        raise InputError(
            f"{table.path}, row {again[0]} repeats an earlier time. Give stamps in UTC, or with their offset."
        )
    return pd.Series(values, times)


def _read(path: Path) -> pd.Series:
    table = read_one_table(path, _GLOSSARY)
    header = table.require("price", 'Call the column "price_eur_mwh".')
    prices = read_series(table, header) * (10 if "kwh" in header_key(header) else 1)
    if "price until 2018" in table.columns:
        prices = prices.fillna(read_series(table, table.columns["price until 2018"]))
    if (prices := prices.dropna()).size < 2 or np.median(np.diff(np.sort(prices.index))) > np.timedelta64(1, "h"):
        raise InputError(f"{path} holds no hourly prices. Download them by the hour or the quarter hour.")
    if not prices.between(*_POSSIBLE_EUR_MWH).all() or prices.abs().mean() < 12:
        raise InputError(
            f'{path}: "{header}" runs from {prices.min():g} to {prices.max():g}. '
            "Give EUR/MWh, or end the header in ct_kwh."
        )
    return prices.groupby(prices.index.floor("h")).mean()
