"""`results.xlsx`. Text is always written as text, so that no name can become a formula or a link."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from geowind.report.files import plain
from geowind.report.wording import STRATEGY_LABELS, describe_basis, describe_new

_NUMBER_FORMATS = {
    "_eur_mwh": "0.0",
    "_eur": "#,##0",
    "_mwh": "#,##0",
    "_kw": "#,##0",
    "_ms": "0.00",
    "_m": "#,##0",
    "site_quality": "0%",
    "confidence": "0%",
}


def write_workbook(tables: Mapping[str, pd.DataFrame], summary: dict[str, Any], path: Path) -> None:
    figures = [(key, str(f["value"]), f["basis"], f["remark"]) for key, f in summary["figures"].items()]
    rules = [(rule["kind"], rule["distance"], rule["basis"], rule["source"]) for rule in summary["rules"]]
    sheets = {
        **{name: plain(table) for name, table in tables.items()},
        "figures": pd.DataFrame(figures, columns=["key", "value", "basis", "remark"]),
        "rules": pd.DataFrame(rules, columns=["kind", "distance", "basis", "source"]),
    }
    with new_workbook(path) as book:
        _write_summary(book, summary)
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


def _write_summary(book: xlsxwriter.Workbook, summary: dict[str, Any]) -> None:
    totals = summary["totals"]
    groups = {STRATEGY_LABELS[name]: group for name, group in totals["strategies"].items()} | {"All": totals}
    headings = [
        [f"{summary['name']}, from {summary['year']}"],
        ["Strategy", "Turbines", "MW", "GWh a year"],
        ["Read first"],
    ]
    rows = [
        headings[0],
        [describe_basis(summary)],
        [],
        headings[1],
        *([label, g["turbines"], round(g["rated_mw"], 1), round(g["net_gwh"], 1)] for label, g in groups.items()),
        [],
        [describe_new(summary)],
        [],
        headings[2],
        *([warning] for warning in summary["warnings"]),
        [f"{len(summary['assumptions'])} figures are assumptions: see the sheet figures."],
    ]
    sheet, bold = book.add_worksheet("summary"), book.add_format({"bold": True})
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 3, 12)
    for number, row in enumerate(rows):
        _write_row(sheet, number, row, bold if row in headings else None)


def _write_table(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    for column, header in enumerate(table.columns):
        style = next((style for ending, style in _NUMBER_FORMATS.items() if header.endswith(ending)), "General")
        longest = max(map(len, map(str, [header, *table[header].head(200)])))
        sheet.set_column(column, column, min(longest + 3, 70), book.add_format({"num_format": style}))
    _write_row(sheet, 0, table.columns, book.add_format({"bold": True}))
    rows: Iterable[Sequence[Any]] = table.astype(object).where(table.notna(), None).itertuples(index=False)
    for number, row in enumerate(rows, 1):
        _write_row(sheet, number, row)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _write_row(sheet: Any, number: int, cells: Iterable[Any], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, str) or (isinstance(cell, float) and math.isinf(cell)):
            if cell:
                sheet.write_string(number, column, str(cell), style)
        elif cell is not None:
            sheet.write(number, column, cell, style)
