"""What an operator knows better than any default, given per turbine in the fleet table."""

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.inputs.table import Table
from geowind.inputs.values import decimal_marks, parse_number

ENDS = ("funding_end", "contract_end", "lease_end", "permit_end")
CURTAILMENTS = ("noise_curtailment", "bat_curtailment", "curtailment")
_RANGES = {
    "opex_eur": (1000, 1e7, "the turbine's whole yearly cost in euros, such as 85000"),
    "contract_price_eur_mwh": (15, 1000, "euros per MWh, such as 62 for 6.2 ct/kWh"),
    "tariff_eur_mwh": (15, 1000, "euros per MWh, such as 89 for 8.9 ct/kWh"),
    "grid_limit_kw": (100, 1e7, "the farm's limit in kW, such as 20000"),
    "sound_power_db": (70, 115, "the sound power at night in dB(A), such as 103.5"),
    **dict.fromkeys(CURTAILMENTS, (0, 0.9, 'the share of energy lost, such as 0.03 or "3 %"')),
}


def read_own_figures(table: Table) -> pd.DataFrame:
    """The columns that the table has. An empty cell leaves the default; one that makes no sense is refused."""
    figures = pd.DataFrame(index=table.cells.index)
    for name, header in table.columns.items():
        if name in ENDS:
            dates, year_only = table.dates(header)
            figures[name] = dates.mask(year_only, dates + pd.offsets.YearEnd(0))
            refuse_unsound(table, header, figures[name].notna(), "a date, such as 2031-12-31")
        elif name in _RANGES:
            lowest, highest, meaning = _RANGES[name]
            figures[name] = _shares(table, header) if name in CURTAILMENTS else table.numbers(header)
            refuse_unsound(table, header, figures[name].between(lowest, highest), meaning)
    return figures


def _shares(table: Table, header: str) -> np.ndarray:
    texts = table.texts(header)
    mark = min(decimal_marks(texts.str.rstrip("% ")), default=".")
    numbers = np.array([parse_number(text.rstrip("% "), mark) for text in texts])
    return np.where(texts.str.endswith("%") | ("%" in header), numbers / 100, numbers)


def refuse_unsound(table: Table, header: str, sound: pd.Series, meaning: str) -> None:
    texts = table.texts(header)
    if len(bad := texts[~sound & ~texts.isin(("", "-"))]):
        raise InputError(
            f'{table.path}, row {bad.index[0]}: "{bad.iloc[0]}" cannot be right under "{header}". '
            f"Give {meaning}, or leave the cell empty."
        )
