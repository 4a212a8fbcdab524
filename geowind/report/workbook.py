"""`results.xlsx`. Text is always written as text, so that no name can become a formula or a link."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from geowind.language import ENGLISH, Language
from geowind.report import headers
from geowind.report.answers import answers
from geowind.report.cells import in_words
from geowind.report.files import plain
from geowind.report.names import local_farm_names, with_local_names
from geowind.report.wording import by_strategy, describe_basis, describe_land
from geowind.siting.screening import LEAST_REACH_M

# By the end of a column's name. The first that fits is taken.
_NUMBER_FORMATS = {
    "_eur_mwh": '0.0 "€/MWh"',
    "_eur": '#,##0 "€"',
    "_mwh": '#,##0 "MWh"',
    "_kw": '#,##0 "kW"',
    "_ms": '0.00 "m/s"',
    "_m": '#,##0 "m"',
    "_db": '0.0 "dB"',
    "_deg": '0"°"',
    "_km2": '#,##0.0 "km²"',
    "_ha": '#,##0.0 "ha"',
    "_years": "0",
    "_hours": '#,##0 "h"',
    **dict.fromkeys(("_mw", "_mw_low", "_mw_high", "mw_before", "mw_after"), '#,##0.0 "MW"'),
    **dict.fromkeys(("_gwh", "gwh_before", "gwh_after"), '#,##0.0 "GWh"'),
    **dict.fromkeys(("_loss", "_share", "_sd", "curtailment"), "0.0%"),
    **dict.fromkeys(("site_quality", "confidence", "change", "of_target"), "0%"),
    **dict.fromkeys(("chance_gone", "chance_repowered"), "0%"),
    **dict.fromkeys(
        ("_gone", "_repowered_low", "_repowered_high", "likely_repowered", "_gone_low", "_gone_high"), "#,##0.0"
    ),
    **dict.fromkeys(("lon", "lat"), "0.00000"),
    "weibull_k": "0.00",
}
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#f3f4f4"}
_PAGE_LETTERS = 92
_WIDEST_LETTERS = 70
_OVERVIEW = (
    *("id", "farm", "area", "model", "rated_kw", "commissioned", "funding_end", "net_mwh", "strategy"),
    *("repowering_year", "new_turbine", "dismantling_year", "value_eur", "chance_repowered", "reason", "flags"),
)


def write_workbook(
    tables: Mapping[str, pd.DataFrame],
    summary: dict[str, Any],
    translated_flags: Mapping[str, str],
    say: Language,
    path: Path,
) -> None:
    """In English, the sheets after the first two have the names, columns and codes of the CSV files."""
    farms = local_farm_names(tables["turbines"], say)

    def for_a_reader(table: pd.DataFrame) -> pd.DataFrame:
        named = with_local_names(table.drop(columns="flag_codes", errors="ignore"), farms, say)
        return in_words(named, translated_flags, say)

    sheets = {name: _as_cells(table, say) for name, table in tables.items()} | _basis_sheets(summary, say)
    overview = for_a_reader(_overview(sheets["turbines"], tables["totals_by_area"]))
    if say is not ENGLISH:
        sheets = {name: for_a_reader(table) for name, table in sheets.items()}
    with new_workbook(path) as book:
        _write_table(book, _sheet_name("overview", say), overview, _overview_headers(summary, say), say)
        _write_summary(book, summary, tables["totals_by_year"], say)
        for name, table in sheets.items():
            labels = [column if say is ENGLISH else headers.header(column, say, name) for column in table]
            _write_table(book, _sheet_name(name, say), table, labels, say)
        if say is not ENGLISH:
            labels = [say("Sheet"), say("Column"), say("Name in the CSV file and the manual")]
            _write_table(book, _sheet_name("columns", say), _glossary(sheets, say), labels, say)


def _sheet_name(table: str, say: Language) -> str:
    return table if say is ENGLISH else headers.title(table, say)


def _as_cells(table: pd.DataFrame, say: Language) -> pd.DataFrame:
    """With dates as dates, and words for infinity, which a sheet cannot hold."""
    cells = plain(table).assign(**pd.DataFrame(table).select_dtypes("datetime"))
    for name, column in cells.select_dtypes("floating").items():
        if (endless := np.isinf(column.fillna(0))).any():
            cells[name] = column.astype(object).mask(endless, _infinity(cells, str(name), say))
    return cells


def _infinity(table: pd.DataFrame, column: str, say: Language) -> Any:
    if column == "night_reduction_db":
        return say("off at night")
    if not column.startswith("distance_"):
        return np.where(table[column] > 0, "\N{INFINITY}", "-\N{INFINITY}")
    kind = column.removeprefix("distance_").removesuffix("_m")
    unchecked = [kind in kinds.split(";") for kinds in table.get("unchecked", [""] * len(table))]
    return np.where(unchecked, say("not checked"), f"> {say.number(LEAST_REACH_M)} m")


def _basis_sheets(summary: dict[str, Any], say: Language) -> dict[str, pd.DataFrame]:
    figures = [
        (key, _figure(figure["value"]), figure["basis"], say(figure["remark"]))
        for key, figure in summary["figures"].items()
    ]
    rules = [(rule["kind"], rule["distance"], rule["basis"], rule["source"]) for rule in summary["rules"]]
    return {
        "figures": pd.DataFrame(figures, columns=["key", "value", "basis", "remark"]),
        "rules": pd.DataFrame(rules, columns=["kind", "distance", "basis", "source"]),
    }


def _figure(value: Any) -> Any:
    return value if isinstance(value, int | float) and np.isfinite(value) else str(value)


def _overview(turbines: pd.DataFrame, by_area: pd.DataFrame) -> pd.DataFrame:
    """A municipality goes by its name, where the boundaries give one for its key."""
    names = by_area[by_area["key"] != ""].drop_duplicates("key", keep=False).set_index("key")["area"].to_dict()
    return turbines.assign(area=[names.get(key, key) for key in turbines["municipality"]])[list(_OVERVIEW)]


def _overview_headers(summary: dict[str, Any], say: Language) -> list[str]:
    chance = say("Chance of being repowered by {year}", year=summary["totals"]["likely"]["year"])
    return [chance if column == "chance_repowered" else headers.header(column, say) for column in _OVERVIEW]


def _glossary(sheets: Mapping[str, pd.DataFrame], say: Language) -> pd.DataFrame:
    rows = [
        (headers.title(name, say), headers.header(column, say, name), column)
        for name, table in sheets.items()
        for column in table
    ]
    return pd.DataFrame(rows, columns=["sheet", "header", "column"])


@contextmanager
def new_workbook(path: Path) -> Iterator[xlsxwriter.Workbook]:
    """A workbook whose rows must be written in order."""
    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            yield book
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _write_summary(book: xlsxwriter.Workbook, summary: dict[str, Any], by_year: pd.DataFrame, say: Language) -> None:
    totals = summary["totals"]
    sheet = book.add_worksheet(_sheet_name("summary", say))
    rows = count()
    header = book.add_format(_HEADER)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    right = book.add_format(_HEADER | {"align": "right"})
    sheet.set_column(0, 0, 38, book.add_format({"align": "left"}))
    sheet.set_column(1, 1, 18, book.add_format({"num_format": "#,##0"}))
    sheet.set_column(2, 3, 18, book.add_format({"num_format": "#,##0.0"}))
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)

    def paragraphs(*texts: str) -> None:
        for text, row in zip(texts, rows, strict=False):
            sheet.set_row(row, 15 * (len(text) // _PAGE_LETTERS + 1))
            sheet.merge_range(row, 0, row, 3, "", wrapped)
            sheet.write_string(row, 0, text, wrapped)

    def table(first: str, figures: Sequence[str], lines: Iterable[Sequence[Any]]) -> None:
        _write_row(sheet, row := next(rows), ["", say("Turbines"), *figures], right)
        sheet.write_string(row, 0, first, header)
        for line in lines:
            _write_row(sheet, next(rows), line)

    title = say("{name}, from {year}", name=summary["name"], year=summary["year"])
    _write_row(sheet, next(rows), [title], book.add_format({"bold": True, "font_size": 15}))
    paragraphs(describe_basis(summary, say), "")
    figures = ["turbines", "rated_mw", "net_gwh"]
    strategies = ([label, *map(group.get, figures)] for label, group in by_strategy(totals, say).items())
    table(say("Strategy"), [say("MW today"), say("GWh a year today")], strategies)
    paragraphs(
        "",
        say("New turbines"),
        *(answer.sentence for answer in answers(totals, say)),
        "",
        describe_land(totals["land"], say),
        "",
        say("What runs in each year if owners do what pays:"),
    )
    table(say("Year"), ["MW", say("GWh a year")], by_year[["year", *figures]].round(3).astype(object).to_numpy())
    next(rows)
    _write_row(sheet, next(rows), [say("Read before quoting")], header)
    assumed = say("{n} figures are assumptions: see the sheet figures.", n=len(summary["assumptions"]))
    paragraphs(*map(say, summary["warnings"]), assumed)


def _write_table(
    book: xlsxwriter.Workbook, name: str, table: pd.DataFrame, labels: Sequence[str], say: Language
) -> None:
    sheet = book.add_worksheet(name)
    for number, (label, (column, cells)) in enumerate(zip(labels, table.items(), strict=True)):
        style = say("yyyy-mm-dd") if cells.dtype.kind == "M" else _number_format(str(column))
        sheet.set_column(number, number, _width(label, cells, style), book.add_format({"num_format": style}))
    if any(" " in label for label in labels):
        sheet.set_row(0, 32)
    _write_row(sheet, 0, labels, book.add_format(_HEADER | {"text_wrap": True, "valign": "top"}))
    rows: Iterable[Sequence[Any]] = table.astype(object).where(table.notna(), None).itertuples(index=False)
    for number, row in enumerate(rows, 1):
        _write_row(sheet, number, row)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _number_format(column: str) -> str:
    return next((style for ending, style in _NUMBER_FORMATS.items() if column.endswith(ending)), "General")


def _width(label: str, cells: pd.Series, style: str) -> int:
    """In letters. A header may take two lines, and needs room for its filter's button."""
    words = label.split(" ")
    two_lines = min(max(len(" ".join(words[:cut])), len(" ".join(words[cut:]))) for cut in range(len(words)))
    contents = [11] if style != "General" else cells.head(200).dropna().astype(str).str.len().tolist()
    return min(max([two_lines, *contents]) + 3, _WIDEST_LETTERS)


def _write_row(sheet: Any, number: int, cells: Iterable[Any], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, float):
            sheet.write_number(number, column, cell, style)
        elif isinstance(cell, str):
            if cell:
                sheet.write_string(number, column, cell, style)
        elif cell is not None:
            sheet.write(number, column, cell, style)
