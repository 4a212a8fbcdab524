"""`results.xlsx`. Text is always written as text, so that no name can become a formula or a link."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from geowind.language import Language
from geowind.report.answers import answers
from geowind.report.files import plain
from geowind.report.wording import STRATEGY_LABELS, describe_basis, describe_land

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


def write_workbook(tables: Mapping[str, pd.DataFrame], summary: dict[str, Any], say: Language, path: Path) -> None:
    figures = [(key, str(f["value"]), f["basis"], str(f["remark"])) for key, f in summary["figures"].items()]
    rules = [(rule["kind"], rule["distance"], rule["basis"], rule["source"]) for rule in summary["rules"]]
    sheets = {
        **{name: plain(table) for name, table in tables.items()},
        "figures": pd.DataFrame(figures, columns=["key", "value", "basis", "remark"]),
        "rules": pd.DataFrame(rules, columns=["kind", "distance", "basis", "source"]),
    }
    with new_workbook(path) as book:
        _write_summary(book, summary, tables["totals_by_year"], say)
        for name, table in sheets.items():
            _write_table(book, name, table)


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
    sheet = book.add_worksheet("summary")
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

    def table(first: str, lines: Iterable[Sequence[Any]]) -> None:
        next(rows)
        _write_row(sheet, row := next(rows), ["", say("Turbines"), say("MW today"), say("GWh a year today")], right)
        sheet.write_string(row, 0, first, header)
        for line in lines:
            _write_row(sheet, next(rows), line)

    title = say("{name}, from {year}", name=summary["name"], year=summary["year"])
    _write_row(sheet, next(rows), [title], book.add_format({"bold": True, "font_size": 15}))
    paragraphs(describe_basis(summary, say))
    groups = {say(STRATEGY_LABELS[name]): group for name, group in totals["strategies"].items()} | {say("All"): totals}
    table(say("Strategy"), ([label, g["turbines"], g["rated_mw"], g["net_gwh"]] for label, g in groups.items()))
    paragraphs(
        "",
        say("New turbines"),
        *(answer.sentence for answer in answers(totals, say)),
        "",
        describe_land(totals["land"], say),
    )
    table(say("Year"), by_year[["year", "turbines", "rated_mw", "net_gwh"]].round(3).astype(object).to_numpy())
    next(rows)
    _write_row(sheet, next(rows), [say("Read before quoting")], header)
    assumed = say("{n} figures are assumptions: see the sheet figures.", n=len(summary["assumptions"]))
    paragraphs(*map(say, summary["warnings"]), assumed)


def _write_table(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    for column, header in enumerate(table.columns):
        style = next((style for ending, style in _NUMBER_FORMATS.items() if header.endswith(ending)), "General")
        longest = max(map(len, map(str, [header, *table[header].head(200)])))
        sheet.set_column(
            column, column, min(max(longest + 3, 14 * (style != "General")), 70), book.add_format({"num_format": style})
        )
    _write_row(sheet, 0, table.columns, book.add_format(_HEADER))
    rows: Iterable[Sequence[Any]] = table.astype(object).where(table.notna(), None).itertuples(index=False)
    for number, row in enumerate(rows, 1):
        _write_row(sheet, number, row)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _write_row(sheet: Any, number: int, cells: Iterable[Any], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, float) and math.isfinite(cell):
            sheet.write_number(number, column, cell, style)
        elif isinstance(cell, str | float):
            if cell:
                sheet.write_string(number, column, str(cell), style)
        elif cell is not None:
            sheet.write(number, column, cell, style)
