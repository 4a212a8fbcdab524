"""Tables of trade-tax multipliers by municipality."""

from pathlib import Path

import numpy as np

from geowind.errors import InputError
from geowind.inputs.fleet_columns import GLOSSARY
from geowind.inputs.states import municipality_key
from geowind.inputs.table import read_one_table

_GLOSSARY = {
    "municipality": GLOSSARY["municipality"],
    "multiplier": (".*(gewerbesteuer|gewst).*|(tradetax)?multiplier|tradetax", "hebesatz(?!.*(grund|grst)).*"),
}


def read_multipliers(path: Path) -> dict[str, float]:
    """Each municipality's multiplier as a factor: a table's 440 (per cent) and 4.4 both mean 4.4."""
    table = read_one_table(path, _GLOSSARY)
    keys, values = (table.require(name, 'Give it the headers "municipality" and "multiplier".') for name in _GLOSSARY)
    multipliers: dict[str, float] = {}
    for (row, key), text, given in zip(
        table.texts(keys).items(), table.texts(values), table.numbers(values), strict=True
    ):
        if text in ("", "-", "."):  # how statistical offices mark a missing figure
            continue
        factor = given / 100 if given > 20 else given
        if not 1 <= factor <= 12:
            raise InputError(
                f'{path}, row {row}: "{text}" is no trade-tax multiplier. Write it in per cent, as in 440.'
            )
        if not np.isclose(multipliers.setdefault(municipality_key(key), factor), factor):
            raise InputError(f"{path}, row {row} gives municipality {key} a second multiplier. Keep one year's rows.")
    return multipliers
