"""From the farms' plans to each old turbine's strategy and value.

A turbine keeps what it is worth alone. Those that make way share their farm's gain by their ratings.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geowind.strategy.farm.planner import Repowering
from geowind.strategy.farm.worth import Worth
from geowind.strategy.old_turbines import value_of_running
from geowind.strategy.stopping import EXTEND_THEN_REPOWER, OPTIONS, REPOWER, timing_columns, value_columns


def share_out(worth: Worth, repowerings: Sequence[Repowering]) -> pd.DataFrame:
    """The table of the choices made alone, with the rows of those that make way replaced."""
    table, outlook, due = worth.alone.table.copy(), worth.outlook, worth.old.due(worth.outlook)
    parts = []
    for plan in repowerings:
        rows, old = plan.going, worth.old.take(plan.going)
        scores, share = worth.alone.score[rows, 1:], old.rated_kw / old.rated_kw.sum()
        stops = np.column_stack([due[rows], scores.argmax(axis=1), worth.stop[rows]])
        running = value_of_running(old, stops, outlook)
        option = REPOWER if plan.start == worth.lead else EXTEND_THEN_REPOWER
        draws = np.full((rows.size, len(OPTIONS), outlook.futures.draws), np.nan)
        draws[:, 0], draws[:, 1] = (
            running[:, 0],
            np.where(np.isfinite(scores.max(axis=1))[:, None], running[:, 1], np.nan),
        )
        draws[:, option] = running[:, 2] + share[:, None] * plan.gain_eur

        strategy, start = np.full(rows.size, OPTIONS[option]), np.full(rows.size, plan.start)
        part = timing_columns(strategy, plan.stops, start, old, outlook).assign(
            **value_columns(draws, np.full(rows.size, option)),
            value_new_turbine_eur=share * plan.new_eur.mean(),
            candidate=plan.candidate,
            cut_short=(plan.start == worth.horizon) | (due[rows] > worth.horizon),
        )
        parts.append(part.set_axis(rows))
    replaced = [row for plan in repowerings for row in plan.going]
    return pd.concat([table.drop(index=replaced), *parts]).sort_index()
