"""Optimal stopping (Piel 2021, 7.2.2): value every year in which the old turbine could stop, and take the best.

Times are whole years from 1 January of the first year decided.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geowind.finance.cashflow import evaluate
from geowind.strategy.projects import NewTurbines, OldTurbines, Outlook, building, running_on
from geowind.units import Bools, Floats, Ints

STRATEGIES = ("repower", "extend_then_repower", "extend", "shut_down", "funded")
# In order of preference among equal values: the least commitment wins.
OPTIONS = ("shut_down", "extend", "repower", "extend_then_repower")


def decide(old: OldTurbines, candidates: Sequence[NewTurbines], allowed: Bools, outlook: Outlook) -> pd.DataFrame:
    """The best option for each site, given which candidates (column) the rules allow on it (row)."""
    horizon, lead = outlook.economics.horizon_years, outlook.economics.lead_years
    funded_years = old.funded_years(outlook.year)
    limit = _last_stop(old, funded_years, outlook)[:, None]
    due = np.minimum(funded_years[:, None], limit)

    stops = np.hstack([np.tile(np.arange(horizon + 1), (len(due), 1)), due])
    values = evaluate(running_on(old, stops, outlook), outlook.economics.terms(financed=False)).apv
    stop, old_value, baseline = np.arange(horizon + 1), values[:, :-1], values[:, -1:]
    new_value, new_type = best_projects(candidates, allowed, outlook)

    # A new turbine starts when the old one stops, or as soon after as it can be built.
    start = np.maximum(stop, lead)
    both = old_value + new_value[:, np.minimum(start, horizon)]
    replaceable = (stop >= np.minimum(due, lead)) & (stop <= limit) & (start <= horizon)
    prompt = stop <= lead
    by_option = np.stack(
        [
            np.where(stop == 0, baseline, -np.inf),
            np.where((stop > due) & (stop <= limit), old_value, -np.inf),
            np.where(replaceable & prompt, both, -np.inf),
            np.where(replaceable & ~prompt, both, -np.inf),
        ],
        axis=1,
    )
    option_value = by_option.max(axis=2)
    option = option_value.argmax(axis=1)

    sites, due, limit = np.arange(len(option)), due[:, 0], limit[:, 0]
    name = np.array(OPTIONS)[option]
    chosen_stop = np.where(name == "shut_down", due, by_option[sites, option].argmax(axis=1))
    chosen_start = np.minimum(np.maximum(chosen_stop, lead), horizon)
    repowers = np.isin(name, ("repower", "extend_then_repower"))
    funded = (name == "shut_down") & (due >= horizon)
    open_ended = (name == "extend") & (chosen_stop == horizon) & (limit > horizon)
    best_start = np.where(repowers, chosen_start, new_value.argmax(axis=1))
    # Where the value has not peaked by the horizon, a longer one could change the choice.
    still_rising = (limit > horizon) & ((old_value[:, -1] > old_value[:, -2]) | (due == horizon - 1))
    later_unseen = (limit > horizon) & ((chosen_stop == horizon) | (due > horizon))
    return pd.DataFrame(
        {
            "strategy": np.where(funded, "funded", name),
            "extension_years": np.maximum(chosen_stop - due, 0),
            "extension_open_ended": open_ended,
            "repowering_year": _years(outlook.year + chosen_start, repowers),
            "dismantling_year": _years(outlook.year + chosen_stop, ~funded & ~open_ended),
            "value_eur": option_value[sites, option],
            "gain_eur": option_value[sites, option] - baseline[:, 0],
            **{f"value_{name}_eur": _finite(option_value[:, column]) for column, name in enumerate(OPTIONS)},
            "value_new_turbine_eur": _finite(new_value[sites, best_start]),
            "candidate": new_type[sites, best_start],
            "at_limit": chosen_stop == limit,
            "cut_short": np.where(repowers, later_unseen, (name == "shut_down") & ~funded & still_rising),
        }
    )


def best_projects(candidates: Sequence[NewTurbines], allowed: Bools, outlook: Outlook) -> tuple[Floats, Ints]:
    """Today's value of the best allowed new turbine for each site and start, and which one it is.

    The value is minus infinity where nothing is allowed, or the start is too early to permit and build.
    """
    figures = outlook.economics
    values = np.full((len(candidates), len(allowed), figures.horizon_years + 1), -np.inf)
    for number, candidate in enumerate(candidates):
        for start in range(figures.lead_years, figures.horizon_years + 1):
            apv = evaluate(building(candidate, outlook.year + start, outlook), figures.terms(financed=True)).apv
            values[number, :, start] = np.where(allowed[:, number], apv / (1 + figures.discount_rate) ** start, -np.inf)
    return values.max(axis=0), values.argmax(axis=0)


def _last_stop(old: OldTurbines, funded_years: Ints, outlook: Outlook) -> Ints:
    """How long a limit on age or extension lets each turbine run."""
    figures = outlook.economics
    limit = np.full(funded_years.shape, np.iinfo(np.int32).max)
    if figures.max_extension_years is not None:
        limit = funded_years + figures.max_extension_years
    if figures.max_age_years is not None:
        # The year in which a turbine reaches the age is its last, as with funding.
        years_left = np.ceil(old.commissioned + figures.max_age_years - outlook.year)
        limit = np.minimum(limit, np.maximum(years_left, 0).astype(int))
    return limit


def _years(years: Ints, known: Bools) -> pd.Series:
    return pd.Series(years, dtype="Int64").where(known)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
