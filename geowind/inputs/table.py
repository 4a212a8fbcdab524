"""The one reader of tables: CSV as any program saves it, and Excel workbooks."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geowind.errors import InputError, listed
from geowind.inputs.files import read_text, require
from geowind.inputs.values import as_text, decimal_marks, marks_by_size, parse_dates, parse_number
from geowind.units import Floats

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
SEPARATORS = ",;\t|"
MAX_TITLE_ROWS = 40

Row = tuple[int, Sequence[Any]]
Glossary = Mapping[str, Sequence[str]]
"""For each thing looked for, the headers it may have, as regular expressions over `header_key`, best first."""


def header_key(header: str) -> str:
    """A header without case, spaces, punctuation or umlauts.

    >>> header_key(" Nabenhöhe [m]")
    'nabenhoehem'
    """
    plain = unicodedata.normalize("NFKC", header).casefold().translate({228: "ae", 246: "oe", 252: "ue"})
    return re.sub(r"[\W_]", "", plain)


def match_headers(headers: Sequence[str], glossary: Glossary) -> dict[str, str]:
    """Which header stands for each thing in the glossary. No header is used twice."""
    keys = {header: header_key(header) for header in headers}
    found: dict[str, str] = {}
    for name, patterns in glossary.items():
        matches = (header for pattern in patterns for header, key in keys.items() if re.fullmatch(pattern, key))
        if header := next((match for match in matches if match not in found.values()), None):
            found[name] = header
    return found


@dataclass(frozen=True)
class Table:
    """Cells as they were written, indexed by their row in the file."""

    path: Path
    cells: pd.DataFrame
    columns: dict[str, str]
    """The header found for each thing in the glossary."""
    usual_mark: str = "."

    def texts(self, header: str) -> pd.Series:
        return self.cells[header].map(as_text).astype(object)

    def numbers(self, header: str) -> Floats:
        """A column as numbers, NaN where a cell holds none."""
        marks = decimal_marks(self.cells[header]) or marks_by_size(self.cells[header])
        mark = marks.pop() if len(marks) == 1 else self._decimal_mark
        return np.array([parse_number(cell, mark) for cell in self.cells[header]], dtype=float)

    def strict_numbers(self, header: str) -> Floats:
        """A column in which every row must hold a number."""
        numbers = self.numbers(header)
        if (bad := self.cells.index[np.isnan(numbers)]).size:
            cell = as_text(self.cells[header][bad[0]])
            raise InputError(f'{self.path}, row {bad[0]}: "{cell}" under "{header}" is not a number. Correct the cell.')
        return numbers

    def dates(self, header: str) -> tuple[pd.Series, pd.Series]:
        return parse_dates(self.cells[header], f'{self.path}, column "{header}"')

    def require(self, name: str, remedy: str) -> str:
        if name not in self.columns:
            headers = listed(self.cells.columns, most=15)
            raise InputError(f"{self.path} has no column for {name}; its headers are: {headers}. {remedy}")
        return self.columns[name]

    @cached_property
    def _decimal_mark(self) -> str:
        """For a column such as "1.500" that proves no mark itself: that of the other columns in use."""
        marks = decimal_marks(self.cells[list(self.columns.values())].head(2000).to_numpy().ravel())
        return marks.pop() if len(marks) == 1 else self.usual_mark


def read_table(path: Path, glossary: Glossary) -> Table:
    """Read the table whose header row matches the glossary best, on whichever sheet and with whichever separator."""
    readings = _sheets(path) if zipfile.is_zipfile(require(path)) else _separations(path)
    scored = [
        ((len(match_headers(headers, glossary)), -position, len(headers)), position, rows, mark)
        for rows, mark in readings
        for position, (_, row) in enumerate(islice(rows(), MAX_TITLE_ROWS))
        if (headers := [as_text(cell) for cell in row])
    ]
    if not scored:
        raise InputError(f"{path} is empty. It needs a row of headers and a row for each entry.")
    _, position, rows, mark = max(scored, key=lambda entry: entry[0])
    (_, top), *body = islice(rows(), position, None)
    cells = _frame(path, [as_text(header) for header in top], body)
    return Table(path, cells, match_headers(list(cells.columns), glossary), mark)


def _frame(path: Path, headers: list[str], body: list[Row]) -> pd.DataFrame:
    width = len(headers)
    for number, row in body:
        if any(_holds_rows(cell, width) for cell in row):
            raise _unclosed_quote(path, number)
        if any(as_text(cell) for cell in row[width:]):
            raise InputError(
                f"{path}, row {number} has {len(row)} cells under {width} headers. "
                "Put quotes around cells that contain the separator, or add the missing header."
            )
    unique = [
        header if header and header not in headers[:column] else f"{header} (column {column + 1})".strip()
        for column, header in enumerate(headers)
    ]
    body = [(number, row) for number, row in body if as_text(row[0]) != headers[0] or list(row) != headers]
    padded = [[*row[:width], *[""] * (width - len(row))] for _, row in body]
    return pd.DataFrame(padded, index=[number for number, _ in body], columns=unique, dtype=object)


def _holds_rows(cell: Any, width: int) -> bool:
    """Whether a cell has swallowed the rows after it."""
    return isinstance(cell, str) and "\n" in cell and max(map(cell.count, SEPARATORS)) >= max(width - 1, 1)


def _unclosed_quote(path: Path, row: int) -> InputError:
    return InputError(f"{path}, row {row}: a quotation mark is never closed. Add or remove it.")


def _separations(path: Path) -> list[tuple[Callable[[], Iterator[Row]], str]]:
    text = read_text(path)

    def rows(separator: str) -> Callable[[], Iterator[Row]]:
        def parse() -> Iterator[Row]:
            reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            start = 1
            try:
                for row in reader:
                    if any(cell.strip() for cell in row):
                        yield start, row
                    start = reader.line_num + 1
            except csv.Error:
                raise _unclosed_quote(path, start) from None

        return parse

    used = [separator for separator in SEPARATORS if separator in text[:20_000]] or [","]
    return [(rows(separator), "," if separator == ";" else ".") for separator in used]


def _sheets(path: Path) -> list[tuple[Callable[[], Iterator[Row]], str]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # remarks on styles and validation, which are not read
            sheets = pd.read_excel(path, sheet_name=None, header=None, dtype=object, na_filter=False, engine="openpyxl")
    except Exception as error:  # a damaged workbook fails anywhere in the zip and XML libraries
        raise InputError(f"{path} is no Excel workbook that can be read ({error}). Save it as .xlsx or CSV.") from None

    def rows(sheet: pd.DataFrame) -> Callable[[], Iterator[Row]]:
        numbered = list(enumerate(sheet.to_numpy().tolist(), 1))
        return lambda: ((number, row) for number, row in numbered if any(as_text(cell) for cell in row))

    return [(rows(sheet), ".") for sheet in sheets.values()]
