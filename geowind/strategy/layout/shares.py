"""From the farms' plans to each old turbine's strategy and value.

A turbine keeps what it is worth alone. Those that make way share their project's gain by their ratings.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geowind.strategy.layout.option_values import OptionValues
from geowind.strategy.layout.valuation import Repowering
from geowind.strategy.stopping import EXTEND, OPTIONS, REPOWER, SHUT_DOWN, option_of, timing_columns, value_columns
from geowind.units import Floats, Ints

TURBINES_AT_ONCE = 100


def share_out(option_values: OptionValues, repowerings: Sequence[Repowering]) -> pd.DataFrame:
    """The table of the choices made alone, with the rows of those that make way replaced."""
    table = option_values.alone.table
    if not repowerings:
        return table.copy()
    rows, stops = (np.concatenate(parts) for parts in zip(*(plan.replacing() for plan in repowerings), strict=True))
    project = np.repeat(np.arange(len(repowerings)), [plan.replaced.sum() for plan in repowerings])
    rated_kw = option_values.old.rated_kw[rows]
    share = rated_kw / np.bincount(project, rated_kw)[project]
    parts = [
        _shared(option_values, repowerings, rows[some], stops[some], project[some], share[some])
        for some in np.array_split(np.arange(rows.size), -(-rows.size // TURBINES_AT_ONCE))
    ]
    replaced = pd.concat(parts)
    return pd.concat([table.drop(index=replaced.index), replaced]).sort_index()


def _shared(
    option_values: OptionValues,
    repowerings: Sequence[Repowering],
    rows: Ints,
    stops: Ints,
    project: Ints,
    share: Floats,
) -> pd.DataFrame:
    """The rows of some turbines, each with its `share` of one of the `repowerings`."""
    outlook = option_values.outlook
    start, candidate, new_eur, gain_eur = (
        np.array([getattr(repowerings[number], name) for number in project])
        for name in ("start", "candidate", "new_eur", "gain_eur")
    )
    old = option_values.old.take(rows)
    everyone = np.arange(rows.size)
    timing = timing_columns(stops, start, old, outlook)
    closes = (timing["strategy"] == "shut_down").to_numpy()
    option = np.where(closes, SHUT_DOWN, option_of(start, outlook.economics))

    scores = option_values.alone.score[rows]
    plans = option_values.by_plan(rows)
    draws = np.full((rows.size, len(OPTIONS), outlook.risk_draws.count), np.nan)
    draws[:, SHUT_DOWN] = plans[:, 0]
    draws[:, EXTEND] = plans[everyone, 1 + scores[:, 1:].argmax(axis=1)]
    draws[np.isinf(scores[:, 1:].max(axis=1)), EXTEND] = np.nan
    share_eur = share[:, None] * gain_eur
    # A successor beyond the horizon would also follow a turbine that ran on at a loss.
    loses = closes & (stops == option_values.stop[rows])
    draws[loses, EXTEND] += share_eur[loses]
    draws[everyone, option] = plans[everyone, scores.argmax(axis=1)] + share_eur

    return timing.assign(
        **value_columns(draws, option),
        value_new_turbine_eur=share * new_eur,
        repowering_gain_eur=share * gain_eur.mean(axis=1),
        candidate=np.where(option >= REPOWER, candidate, -1),
    ).set_axis(rows)
