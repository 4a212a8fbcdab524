"""Optimal stopping (Piel 2021, 7.2.2): value every year in which the old turbine could stop, and take the best.

Times are whole years from 1 January of the first year decided. The best course is found over the turbine's whole life.
The horizon only says how much of it is told: a repowering beyond it counts as part of what running on is worth.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geowind.frames import CHOICE
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.economics import Economics
from geowind.strategy.new_turbines import NewTurbines
from geowind.strategy.old_turbines import NO_LIMIT, OldTurbines, value_of_running
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import Risk
from geowind.units import Bools, Floats, Ints, PerSite

STRATEGIES = ("repower", "extend_then_repower", "extend", "shut_down", "funded")
# In order of preference among equal values: the least commitment wins.
OPTIONS = ("shut_down", "extend", "repower", "extend_then_repower")
SHUT_DOWN, EXTEND, REPOWER, EXTEND_THEN_REPOWER = range(4)


@dataclass(frozen=True)
class Sites(PerSite):
    old: OldTurbines
    candidates: list[NewTurbines]
    allowed: Bools
    """What the rules allow, by (site, candidate, start). The last start's verdict holds for all later ones."""


class Plans:
    """Every course that an owner could take. Plan 0 shuts down when funding ends; the others stop in a set year."""

    def __init__(self, candidates: int, outlook: Outlook) -> None:
        figures = outlook.economics
        self.outlook = outlook
        self.horizon = figures.horizon_years
        self.lead = figures.lead_years
        stops = np.arange(figures.planning_years + 1)
        making_way = np.arange(figures.starts.stop)
        self.stop = np.concatenate([[0], stops, np.repeat(making_way, candidates)])
        self.candidate = np.concatenate([np.full(stops.size + 1, -1), np.tile(np.arange(candidates), making_way.size)])
        # A new turbine starts when the old one stops, or as soon after as it can be built.
        self.start = np.maximum(self.stop, self.lead)
        self.builds = self.candidate >= 0
        self.option = np.where(self.builds, option_of(self.start, figures), EXTEND)
        self.option[0] = SHUT_DOWN

    def open_to(self, sites: Sites) -> Bools:
        """Which plans (column) each site can follow. A funded turbine stops early only to be replaced at once."""
        due = sites.old.due(self.outlook)[:, None]
        limit = sites.old.limit(self.outlook)[:, None]
        replaceable = np.zeros((len(due), self.stop.size), dtype=bool)
        start = np.minimum(self.start[self.builds], sites.allowed.shape[2] - 1)
        replaceable[:, self.builds] = sites.allowed[:, self.candidate[self.builds], start]
        replaceable[sites.old.successor_in(self.outlook) < NO_LIMIT] = False
        possible = np.where(self.builds, replaceable & (self.stop >= np.minimum(due, self.lead)), self.stop > due)
        return (possible & (self.stop <= limit)) | (self.option == SHUT_DOWN)

    def told_as(self, best: Ints, old: OldTurbines) -> Ints:
        """The option of each (site, plan), given each site's `best` plan.

        Where that is to stop when due and to build only beyond the horizon, it is told as a shutdown.
        """
        stops_when_due = (self.stop == old.due(self.outlook)[:, None]) & (self.stop <= self.horizon)
        closes = stops_when_due & self.builds & (self.option == EXTEND)
        chosen = np.take_along_axis(closes, best[:, None], 1)
        return np.where(closes & chosen, SHUT_DOWN, self.option)

    def values(self, sites: Sites, table: BuildingTable) -> tuple[Floats, Floats]:
        """What the old turbine and the new one bring under each plan, with the shape (site, plan, draw)."""
        old = by_plan(sites.old, self.outlook)[:, np.append(0, 1 + self.stop[1:])]
        new = np.zeros(old.shape)
        for number, candidate in enumerate(sites.candidates):
            (fitting,) = np.nonzero(sites.allowed[:, number].any(axis=1))
            fitted = candidate.take(fitting)
            for start in self.outlook.economics.starts if fitting.size else ():
                plans = np.flatnonzero((self.candidate == number) & (self.start == start))
                new[np.ix_(fitting, plans)] = table.value(fitted, start)[:, None]
        return old, new

    def stops(self, plan: Ints, old: OldTurbines) -> Ints:
        return np.where(plan == 0, old.due(self.outlook), self.stop[plan])

    def timing(self, plan: Ints, old: OldTurbines) -> pd.DataFrame:
        start = np.where(self.builds[plan], self.start[plan], -1)
        return timing_columns(self.stops(plan, old), start, old, self.outlook)


def by_plan(old: OldTurbines, outlook: Outlook) -> Floats:
    """By (site, plan, draw), for the plans that build nothing: stopping when due, and after each count of years."""
    by_stop = value_of_running(old, outlook)
    due = np.minimum(old.due(outlook), outlook.economics.planning_years)
    return np.concatenate([np.take_along_axis(by_stop, due[:, None, None], 1), by_stop], axis=1)


def option_of(start: Ints, figures: Economics) -> Ints:
    """Under which option a repowering is told."""
    return np.select(
        [start > figures.horizon_years, start == figures.lead_years], [EXTEND, REPOWER], EXTEND_THEN_REPOWER
    )


@dataclass(frozen=True)
class Cases(PerSite):
    """Sites under several sets of rules: each site once for each verdict that it gets, in the order of the sites."""

    site: Ints
    allowed: Bools


@dataclass(frozen=True)
class Choice:
    table: pd.DataFrame
    score: Floats
    """What the owner judges each site's plans by; minus infinity for those that are not open."""
    unmasked: Floats
    """The same, open or not."""
    mean: Floats

    def __post_init__(self) -> None:
        CHOICE.check(self.table)

    @classmethod
    def joined(cls, parts: Sequence["Choice"]) -> "Choice":
        arrays = (np.vstack([getattr(part, name) for part in parts]) for name in ("score", "unmasked", "mean"))
        return cls(pd.concat([part.table for part in parts], ignore_index=True), *arrays)

    def take(self, rows: Ints) -> "Choice":
        return Choice(
            self.table.iloc[rows].reset_index(drop=True), self.score[rows], self.unmasked[rows], self.mean[rows]
        )


def decide(
    sites: Sites, outlook: Outlook, risk: Risk, cases: Cases | None = None, table: BuildingTable | None = None
) -> Choice:
    """One row for each site, or for each case. `sites` must allow all that any of its cases does.

    Calls under one outlook may share a `table`.
    """
    plans = Plans(len(sites.candidates), outlook)
    cases = cases or Cases(np.arange(len(sites.allowed)), sites.allowed)
    old, new = plans.values(sites, table or BuildingTable(outlook))
    values = np.add(old, new, out=old)
    site = cases.site
    built_eur = new.mean(axis=2)
    sites = Sites(sites.old.take(site), [], cases.allowed)
    mean = values.mean(axis=2)[site]
    is_open = plans.open_to(sites)
    unmasked = mean if risk.decide_by == "mean" else risk.score(values, axis=2)[site]
    score = np.where(is_open, unmasked, -np.inf)

    # Each option stands for its best plan, which is fixed before the future is known.
    rows = np.arange(len(score))[:, None]
    in_option = plans.told_as(score.argmax(axis=1), sites.old)[:, None] == np.arange(len(OPTIONS))[:, None]
    ranked = np.where(in_option, score[:, None], -np.inf)
    best_plans = ranked.argmax(axis=2)
    available = np.isfinite(ranked.max(axis=2))
    option = ranked.max(axis=2).argmax(axis=1)
    plan = best_plans[rows[:, 0], option]

    draws = np.where(available[..., None], values[site[:, None], best_plans], np.nan)
    # The permitted successor is not valued, so that repowering is worth what the old turbine earns until then.
    superseded = sites.old.successor_in(outlook) <= plans.horizon
    draws[superseded, REPOWER] = draws[superseded, option[superseded]]
    draws[superseded, EXTEND] = np.nan
    option[superseded] = REPOWER
    new_eur = np.where(is_open & plans.builds, built_eur[site], -np.inf)
    # A loss is told for the earliest start: a later one only seems smaller for being discounted.
    earliest = np.where(plans.start == plans.lead, new_eur, -np.inf).argmax(axis=1)
    shown = np.where(plans.builds[plan], plan, np.where(new_eur.max(axis=1) < 0, earliest, new_eur.argmax(axis=1)))
    without_building = np.where(plans.builds, -np.inf, score).argmax(axis=1)
    chosen = plans.timing(plan, sites.old).assign(
        **value_columns(draws, option),
        value_new_turbine_eur=np.nan_to_num(new_eur[rows[:, 0], shown], neginf=np.nan),
        repowering_gain_eur=mean[rows[:, 0], plan] - mean[rows[:, 0], without_building],
        candidate=np.where(option >= REPOWER, plans.candidate[plan], -1),
    )
    return Choice(chosen, score, unmasked, mean)


def value_columns(draws: Floats, option: Ints) -> dict[str, Floats]:
    """The result columns, from the value of each (site, option, draw), which is NaN where an option is not open."""
    rows = np.arange(len(option))
    mean = draws.mean(axis=2)
    (low, high) = np.percentile(draws, [10, 90], axis=2)
    columns = {
        "value_eur": mean[rows, option],
        "value_p10_eur": low[rows, option],
        "value_p90_eur": high[rows, option],
        "gain_eur": mean[rows, option] - mean[:, SHUT_DOWN],
        "confidence": (draws[rows, option] >= np.nanmax(draws, axis=1)).mean(axis=1),
    }
    for number, name in enumerate(OPTIONS):
        for part, figures in (("", mean), ("_p10", low), ("_p90", high)):
            columns[f"value_{name}{part}_eur"] = figures[:, number]
    return columns


def timing_columns(stop: Ints, start: Ints, old: OldTurbines, outlook: Outlook) -> pd.DataFrame:
    """The result columns that tell a course up to the horizon. `start` is negative where nothing is ever built."""
    figures = outlook.economics
    horizon = figures.horizon_years
    due = old.due(outlook)
    superseded = old.successor_in(outlook) < NO_LIMIT
    start = np.where(superseded, old.successor_in(outlook), start)
    built = (start >= 0) & (start <= horizon)
    outlasts = (stop > horizon) | ((stop == figures.planning_years) & (stop < old.limit(outlook)))
    strategy = np.select(
        [built & superseded, built, outlasts & (due >= horizon), stop > due],
        ["repower", np.array(OPTIONS)[option_of(start, figures)], "funded", "extend"],
        "shut_down",
    )

    def year_of(years: Ints, told: Bools) -> pd.Series:
        return pd.Series(outlook.year + years, dtype="Int64").where(told)

    return pd.DataFrame(
        {
            "strategy": strategy,
            "extension_years": np.maximum(np.minimum(stop, horizon) - due, 0),
            "extension_open_ended": (strategy == "extend") & outlasts,
            "repowering_year": year_of(start, built),
            "dismantling_year": year_of(stop, ~outlasts),
            "later_repowering_year": year_of(start, start > horizon),
            "at_limit": (stop == old.limit(outlook)) & ~outlasts,
        }
    )
