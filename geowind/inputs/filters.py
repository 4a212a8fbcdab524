"""OGR SQL filters for what GDAL does not read itself."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

from geowind.errors import InputError, listed
from geowind.units import Ints


def rows_where(table: pd.DataFrame, where: str | None, path: Path) -> Ints:
    """The positions of the rows that pass, found by handing the table to GDAL."""
    if not where or table.empty:
        return np.arange(len(table))
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "rows.gpkg")
        try:
            pyogrio.write_dataframe(table.reset_index(drop=True), package, layer_options={"FID": "geowind_row"})
            chosen = pyogrio.read_dataframe(package, where=where, read_geometry=False, fid_as_index=True)
        except (ValueError, RuntimeError, NotImplementedError):
            raise bad_filter(path, where, list(table.columns)) from None
    return chosen.index.to_numpy(dtype=int) - 1


def bad_filter(path: Path, where: str, fields: list[str]) -> InputError:
    return InputError(
        f'{path}: the filter where = "{where}" cannot be used. Put text in single quotes, as in '
        f"\"type = 'motorway'\", and use these columns: {listed(fields, most=20)}."
    )
