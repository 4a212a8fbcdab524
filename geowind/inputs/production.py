"""Metered production, by turbine or farm, and by year or month."""

from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.inputs.fleet_columns import GLOSSARY
from geowind.inputs.table import Table, header_key, read_tables
from geowind.inputs.values import MISSING, parse_dates

WHOLE_YEAR = 0
_ENERGY = "(measured|metered|net|farm|energy|production|output|ertrag|erzeugung|einspeisung|produktion)"
_GLOSSARY = {
    "id": (*GLOSSARY["id"], "turbine|anlage|wea|meter|zaehler", *GLOSSARY["farm"]),
    "year": ("year|jahr",),
    "month": ("month|monat",),
    "date": ("date|datum|period|zeitraum",),
    "mwh": (f"{_ENERGY}*(in)?[kmg]wh",),
}
_TO_MWH = {"k": 0.001, "m": 1, "g": 1000}


def read_production(path: Path) -> pd.DataFrame:
    """`row`, `id`, `year`, `month` and `mwh`. Without a column of ids, `id` is empty; an empty cell's `mwh` is NaN."""
    rows = pd.concat(map(_rows, read_tables(path, _GLOSSARY)), ignore_index=True)
    if rows.empty:
        raise InputError(f"{path} holds no production. It needs a row for each turbine and year, or month.")
    again = rows[rows.duplicated(["id", "year", "month"], keep=False)]
    if len(again):
        first = again[(again[["id", "year", "month"]] == again.iloc[0][["id", "year", "month"]]).all(axis=1)]
        raise InputError(
            f"{path}: rows {first['row'].iloc[0]} and {first['row'].iloc[1]} are for the same turbine and time. "
            'Keep one, or add the missing column "id" or "month".'
        )
    return rows


def _rows(table: Table) -> pd.DataFrame:
    header = table.require("mwh", 'Give it a column "mwh" or "kwh", beside "id", "year" and perhaps "month".')
    mwh = table.numbers(header) * _TO_MWH[header_key(header)[-3]]
    _refuse(table, header, np.isnan(mwh) & ~table.texts(header).str.lower().isin(MISSING), "a number")
    year, month = _periods(table)
    return pd.DataFrame(
        {"row": table.cells.index, "id": table.texts_of("id"), "year": year, "month": month, "mwh": mwh}
    )


def _periods(table: Table) -> tuple[np.ndarray, np.ndarray]:
    if "year" not in table.columns and (header := table.columns.get("date") or table.columns.get("month")):
        dates, year_only = table.dates(header)
        _refuse(table, header, dates.isna(), "a month with its year, such as 2024-03")
        if len(dates) > 1 and dates.dt.month.nunique() == 1 and not year_only.all():
            raise InputError(
                f'{table.path}: all dates under "{header}" are in one month. If they stand for years, head them "year".'
            )
        return dates.dt.year.to_numpy(), dates.dt.month.mask(year_only, WHOLE_YEAR).to_numpy()
    header = table.require("year", 'Give it a column "year".')
    year = table.numbers(header)
    _refuse(table, header, ~np.isin(year, range(1970, 2101)), "a year, such as 2024")
    if "month" not in table.columns:
        return year.astype(int), np.full(year.size, WHOLE_YEAR)
    header = table.columns["month"]
    texts, month = table.texts(header), table.numbers(header)
    named = texts.mask(texts.str.fullmatch(r"[^\W\d]+\.?"), texts + " 2000")[np.isnan(month)]
    dates, _ = parse_dates(named, f'{table.path}, column "{header}"')
    month[np.isnan(month)] = dates.dt.month.mask(named == "", WHOLE_YEAR)
    _refuse(table, header, ~np.isin(month, range(1, 13)) & (texts != ""), "a month, from 1 to 12")
    return year.astype(int), month.astype(int)


def _refuse(table: Table, header: str, bad: np.ndarray | pd.Series, meaning: str) -> None:
    if len(texts := table.texts(header)[np.asarray(bad)]):
        raise InputError(
            f'{table.path}, row {texts.index[0]}: "{texts.iloc[0]}" under "{header}" is not {meaning}. Correct it.'
        )
