"""One turbine's reasoning, from stored results."""

from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError, suggestion
from geowind.inputs.languages import read_language
from geowind.report.card import Card, decided_cells, lasting_cells
from geowind.report.names import local_farm_names, with_local_names
from geowind.study.stored import read_summary, read_turbines, reading

_NUMBERS = (
    r"(value|distance|required)_.*_(eur|m)|(break_even|chance)_.*"
    r"|rated_kw|hub_height_m|wind_speed_ms|net_mwh|confidence|known_successor_year"
)


def explain(folder: Path, turbine_id: str) -> Card:
    """What a click on the map shows."""
    with reading(folder):
        summary = read_summary(folder)
        turbines = read_turbines(folder)
        say = read_language(summary["settings"].get("language", "en"))
        turbine = with_local_names(_typed(_pick(turbines, turbine_id, folder)), local_farm_names(turbines, say), say)
        turbine["flags"] = turbine["flags"].replace(summary.get("translated_flags", {}))
        cells = lasting_cells(turbine, say) | decided_cells(turbine, summary["year"], say)
    return Card({name: texts.words[texts.numbers[0]] for name, texts in cells.items()})


def _pick(turbines: pd.DataFrame, turbine_id: str, folder: Path) -> pd.DataFrame:
    ids = turbines["id"]
    wanted = turbine_id.strip()
    for found in (ids == wanted, ids.str.lower() == wanted.lower()):
        if found.sum() == 1:
            return turbines[found].reset_index(drop=True)
    if (folder / "left_out.csv").is_file():
        left_out = pd.read_csv(folder / "left_out.csv", dtype=str, keep_default_na=False)
        for row in left_out[left_out["id"] == wanted].itertuples():
            raise InputError(f'"{wanted}" (row {row.row} of the fleet) has no result: it was left out as {row.reason}.')
    raise InputError(f'{folder / "turbines.csv"} has no turbine "{wanted}". {suggestion(wanted, ids)}')


def _typed(turbine: pd.DataFrame) -> pd.DataFrame:
    numbers = turbine.columns[turbine.columns.str.fullmatch(_NUMBERS)]
    turbine[numbers] = turbine[numbers].replace("", np.nan).astype(float)
    return turbine.assign(**{name: pd.to_datetime(turbine[name]) for name in ("commissioned", "funding_end")})
