"""Tables of past auction rounds."""

from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError
from geowind.inputs.table import header_key, read_one_table
from geowind.units import Floats

_GLOSSARY = {
    "date": ("(round)?date|gebotstermin|datum",),
    "clearing": ("(clearingprice|highestaward|maxaward).*",),
    "mean": ("(avg|mean|average)(award|price).*",),
    "ceiling": ("(ceiling|maxprice|hoechstwert).*",),
    "offered": ("(volume)?offered.*",),
    "awarded": ("(volume)?awarded.*",),
}
UNDERSUBSCRIBED = 0.95


def read_rounds(path: Path) -> tuple[pd.DataFrame, bool]:
    """Each round's `date` and `clearing_eur_mwh`, in order; and whether mean awards had to stand in for them."""
    table = read_one_table(path, _GLOSSARY)

    def eur_mwh(header: str) -> Floats:
        prices = table.strict_numbers(header) * (10 if "kwh" in header_key(header) else 1)
        if (odd := table.cells.index[(prices < 15) | (prices > 1000)]).size:
            raise InputError(
                f'{path}, row {odd[0]}: "{header}" is no price. Give EUR/MWh, or end the header in ct_kwh.'
            )
        return prices

    remedy = 'Give it the headers "date" and "clearing_price_eur_mwh".'
    dates, _ = table.dates(table.require("date", remedy))
    if dates.isna().any():
        raise InputError(f"{path}, row {dates.index[dates.isna()][0]} has no date. Write it as 2026-05-01.")
    by_mean = "clearing" not in table.columns and "mean" in table.columns
    prices = eur_mwh(table.require("mean" if by_mean else "clearing", remedy))
    if by_mean and {"ceiling", "offered", "awarded"} <= set(table.columns):
        offered, awarded = (table.strict_numbers(table.columns[name]) for name in ("offered", "awarded"))
        # In a round with too few bids, any bid up to the ceiling would have won.
        prices = np.where(awarded < UNDERSUBSCRIBED * offered, eur_mwh(table.columns["ceiling"]), prices)
    return pd.DataFrame({"date": dates, "clearing_eur_mwh": prices}).sort_values("date", ignore_index=True), by_mean
