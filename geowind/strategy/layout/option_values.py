"""What old turbines are worth if left alone, and new ones by their wind: all that the search needs to know of money."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from geowind.finance.cashflow import evaluate
from geowind.finance.discounting import discount_factors
from geowind.law import LAW
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.new_turbines import NewTurbines, value_of_building
from geowind.strategy.old_turbines import NO_LIMIT, OldTurbines, failure_chance, lifetime_extension
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import Risk
from geowind.strategy.stopping import Choice, by_plan
from geowind.units import Bools, Floats, Ints

# A new turbine must follow the dismantling within this time. An old turbine that stops during a longer lead time is
# taken to stand idle until then.
PRIVILEGE_YEARS: int = LAW["repowering"]["privilege_years"]
SEARCH_QUALITY_STEP = 0.05
"""The search reads values off this coarse table. A layout that it finds is then valued with the `BuildingTable`."""


def energy_value_eur(old: OldTurbines, alone: Choice, outlook: Outlook) -> Floats:
    """What each old turbine (row) loses in value per share of its energy, if that is lost from each start on.

    It is the cash after tax that is lost in each year, discounted, times the chance that the turbine still runs.
    """
    figures = outlook.economics
    projects = (lifetime_extension(replace(old, net_mwh=share * old.net_mwh), outlook.central()) for share in (1, 0.9))
    full, less = (evaluate(project, figures.terms(financed=False)).available[:, 0, 1:] for project in projects)
    survival = np.cumprod(1 - failure_chance(old, outlook), axis=1)
    lost_eur = (full - less) / 0.1 * survival * discount_factors(figures.discount_rate, figures.planning_years + 2)[1:]
    lost_until_eur = np.cumsum(lost_eur, axis=1) - lost_eur
    stop = np.minimum(_stop(old, alone, outlook), figures.planning_years)[:, None]
    starts = np.minimum(np.arange(figures.starts.stop), stop)
    return np.maximum(np.take_along_axis(lost_until_eur, stop, 1) - np.take_along_axis(lost_until_eur, starts, 1), 0)


def _stop(old: OldTurbines, alone: Choice, outlook: Outlook) -> Ints:
    plan = alone.score.argmax(axis=1)
    return np.where(plan == 0, old.due(outlook), plan - 1)


class OptionValues:
    """`alone` is each old turbine's choice where nothing can be built. `candidates` are free of modelled wakes."""

    def __init__(
        self,
        old: OldTurbines,
        candidates: list[NewTurbines],
        alone: Choice,
        energy_eur: Floats,
        outlook: Outlook,
        risk: Risk,
    ) -> None:
        self.old = old
        self.candidates = candidates
        self.alone = alone
        self.outlook = outlook
        self.building_table = BuildingTable(outlook)
        self._risk = risk
        self.starts = outlook.economics.starts
        self.lead = outlook.economics.lead_years
        self.energy_eur = energy_eur
        self._due = old.due(outlook)
        self.ripe_in = np.maximum(self._due, self.lead)
        self.stop = _stop(old, alone, outlook)
        self.stands_until = np.where(self.stop < outlook.economics.planning_years, self.stop, NO_LIMIT)
        self._tables: dict[tuple[int, int, str, float | None, float], Floats] = {}
        self._ways = {start: self._way(start) for start in self.starts}

    def making_way(self, rows: Ints, start: int) -> tuple[Ints, Floats, Bools]:
        """If they are to be gone by `start`: when each stops, what that costs, and whether it can count as replaced."""
        stop, cost, replaceable = self._ways[start]
        return stop[rows], cost[rows], replaceable[rows]

    def _way(self, start: int) -> tuple[Ints, Floats, Bools]:
        earliest = start - max(self.lead, PRIVILEGE_YEARS)
        stops = np.arange(self.outlook.economics.planning_years + 1)
        possible = (stops <= start) & (stops >= np.maximum(np.minimum(self._due, start), earliest)[:, None])
        scores = np.where(possible, self.alone.unmasked[:, 1:], -np.inf)
        late = self.stop > start
        stop = np.where(late, scores.argmax(axis=1), self.stop)
        cost = np.where(late, self.alone.score.max(axis=1) - scores.max(axis=1), 0)
        return stop, np.maximum(cost, 0), stop >= earliest

    def by_plan(self, rows: Ints) -> Floats:
        """Some old turbines' values by (turbine, plan, draw): stopping when due, and then after each count of years."""
        return by_plan(self.old.take(rows), self.outlook)

    def given_up(self, rows: Ints, stops: Ints) -> Floats:
        """By draw: what some old turbines lose together by stopping then, and not when they would alone."""
        if not (early := stops != self.stop[rows]).any():
            return np.zeros(self.outlook.risk_draws.count)
        plans = self.by_plan(rows[early])
        each = np.arange(early.sum())
        return (plans[each, self.alone.score[rows[early]].argmax(axis=1)] - plans[each, 1 + stops[early]]).sum(axis=0)

    def wake_eur(self, candidate: int, start: int, rows: Ints) -> float:
        """What a new turbine among some old ones loses in value, per share of its energy."""
        quality = self.candidates[candidate].site_quality[rows].mean()
        lower, higher = np.interp(
            np.array([0.9, 1]) * quality, self._axes[candidate][0], self._table(candidate, start, rows[0])
        )
        return float(max(higher - lower, 0) / 0.1)

    def score(self, draws: Floats) -> float:
        return float(self._risk.score(draws, axis=0))

    def of_new(self, candidate: int, starts: Sequence[int], site: int, quality: Floats) -> list[Floats]:
        """For each start, the value of a new turbine of some site qualities, with one site's region and tax."""
        qualities = self._axes[candidate][0]
        position = np.clip((quality - qualities[0]) / SEARCH_QUALITY_STEP, 0, qualities.size - 1)
        below = np.minimum(position.astype(int), qualities.size - 2)
        tables = (self._table(candidate, start, site) for start in starts)
        share = position - below
        return [table.take(below) + share * np.diff(table).take(below) for table in tables]

    def _table(self, candidate: int, start: int, site: int) -> Floats:
        new = self.candidates[candidate]
        qualities, multipliers = self._axes[candidate]
        spread = None if new.yield_sd is None else float(new.yield_sd[site])
        key = candidate, start, str(new.region[site]), spread, float(new.payment_eur_mwh[site])
        if key not in self._tables:
            across, down = (axis.ravel() for axis in np.meshgrid(qualities, multipliers))
            per_quality_mwh = np.median(new.net_mwh / new.site_quality)
            knots = NewTurbines(
                new.type,
                across * per_quality_mwh,
                across,
                np.full(across.size, key[2]),
                down,
                None if spread is None else 0 * down + spread,
                0 * down + key[4],
            )
            self._tables[key] = self._risk.score(value_of_building(knots, start, self.outlook), axis=1).reshape(
                multipliers.size, -1
            )
        share = (new.trade_tax_multiplier[site] - multipliers[0]) / max(multipliers[-1] - multipliers[0], 1e-9)
        table = self._tables[key]
        return (1 - share) * table[0] + share * table[-1]

    @cached_property
    def _axes(self) -> list[tuple[Floats, Floats]]:
        return [
            (
                SEARCH_QUALITY_STEP
                * np.arange(
                    int(0.6 * new.site_quality.min() / SEARCH_QUALITY_STEP),
                    1.3 * new.site_quality.max() / SEARCH_QUALITY_STEP + 1,
                ),
                np.unique([new.trade_tax_multiplier.min(), new.trade_tax_multiplier.max()]),
            )
            for new in self.candidates
        ]
