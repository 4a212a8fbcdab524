"""The `flags` column: short remarks on what was estimated, repaired or is doubtful about a turbine."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

SEPARATOR = "; "


def add_flag(table: pd.DataFrame, where: ArrayLike, remark: ArrayLike) -> None:
    """Append a remark (one for all rows, or one per row) to the flags of the rows marked by `where`."""
    rows = len(table)
    marked, remarks = np.broadcast_to(where, rows), np.broadcast_to(remark, rows)
    table["flags"] = [
        (f"{flags}{SEPARATOR}{new}" if flags else str(new)) if mark and new else flags
        for flags, mark, new in zip(table["flags"], marked, remarks, strict=True)
    ]


def merge_flags(first: str, second: str) -> str:
    """Join two lists of remarks, each remark once.

    >>> merge_flags("a; b", "b; c")
    'a; b; c'
    """
    remarks = dict.fromkeys(first.split(SEPARATOR) + second.split(SEPARATOR))
    return SEPARATOR.join(remark for remark in remarks if remark)
