"""Repowering by farm: the rules and the money, brought to the planner."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geowind.errors import counted
from geowind.siting.rules import Screening
from geowind.strategy.farm.planner import Permits, Planner, Repowering
from geowind.strategy.farm.shares import share_out
from geowind.strategy.farm.worth import Worth
from geowind.strategy.outlook import Outlook
from geowind.strategy.stopping import Sites
from geowind.study.energy import Energy
from geowind.study.inputs import Inputs
from geowind.study.layouts.common import Plan, decide_all, fleet_totals
from geowind.study.layouts.ground import lay_ground
from geowind.study.progress import Progress, silent
from geowind.study.sites import new_turbines, old_turbines
from geowind.study.siting import Siting, survey


class ByFarm:
    def __init__(self, energy: Energy, outlook: Outlook, inputs: Inputs) -> None:
        self._energy, self._outlook, self._inputs, self._settings = energy, outlook, inputs, inputs.settings
        self._ground = lay_ground(energy, inputs)
        self._surveys = survey(self._ground.positions.lon, self._ground.positions.lat, inputs.layers, inputs.progress)
        self._old = old_turbines(energy, inputs.settings, outlook)
        self._new = new_turbines(energy, inputs.settings, outlook, free_of_wakes=True)

    def plan(self, siting: Siting) -> Plan:
        at_positions, permits = self._permits(siting)
        repowerings = Planner(self._ground, permits, self._worth, self._settings.seed).plan(
            progress=self._inputs.progress
        )
        choice, built = share_out(self._worth, repowerings), self._built(repowerings)
        at_chosen = at_positions.take(built.pop("position").to_numpy())
        verdicts = at_chosen.verdicts(built["variant"].to_numpy() - 1, built["year"].to_numpy())
        built = built.join(verdicts).assign(crowded=False)

        choice["project"], choice["provisional"] = "", False
        for plan in repowerings:
            new = f"{plan.positions.size} of the {siting.candidates[plan.candidate].name} type"
            old = counted(plan.going.size, "old turbine")
            project = f"with its farm in {self._outlook.year + plan.start} ({old} for {new})"
            choice.loc[plan.going, "project"] = project
            choice.loc[plan.going, "provisional"] = built["provisional"][built["farm"] == plan.farm.name].any()
        self._explain_the_rest(choice, siting, permits, set(built["farm"]))
        return Plan(choice, built)

    def changes(self, siting: Siting, plan: Plan, outlooks: Sequence[Outlook]) -> list[dict[str, Any]]:
        """Each farm is planned again, briefly; what counts is the difference to the brief plan without a change."""
        permits, rows = self._permits(siting)[1], []
        hints = {
            farm: (variant - 1, year - self._outlook.year)
            for farm, variant, year in plan.built[["farm", "variant", "year"]].to_numpy()
        }
        for done, outlook in enumerate(outlooks, 1):
            worth = self._valued(outlook, silent)
            strategies = worth.alone.table["strategy"].to_numpy(dtype=object, copy=True)
            value_eur = worth.alone.table["value_eur"].sum()
            for found in Planner(self._ground, permits, worth, self._settings.seed).plan(hints):
                strategies[found.going] = "repower" if found.start == worth.lead else "extend_then_repower"
                value_eur += found.gain_eur.mean()
            rows.append(fleet_totals(strategies, np.asarray(value_eur)))
            self._inputs.progress("Sensitivity", done / len(outlooks))
        offset = plan.choice["value_eur"].sum() - rows[0]["value_eur"]
        same = fleet_totals(plan.choice["strategy"].to_numpy(), np.zeros(1))
        unmoved = [all(row[name] == rows[0][name] for name in same if name != "value_eur") for row in rows]
        return [
            (same if kept else row) | {"value_eur": row["value_eur"] + offset}
            for row, kept in zip(rows[1:], unmoved[1:], strict=True)
        ]

    @cached_property
    def _worth(self) -> Worth:
        return self._valued(self._outlook, self._inputs.progress)

    def _valued(self, outlook: Outlook, progress: Progress) -> Worth:
        nothing = np.zeros((len(self._energy.table), 0, outlook.economics.horizon_years + 1), dtype=bool)
        alone = decide_all(Sites(self._old, [], nothing), outlook, self._settings.risk, progress)
        return Worth(self._old, self._new, alone, outlook, self._settings.risk)

    def _permits(self, siting: Siting) -> tuple[Siting, Permits]:
        home, first = self._ground.positions.home, self._outlook.year
        at_positions = replace(siting, surveys=self._surveys, states=siting.states[home])
        screening = at_positions.screening
        # The search would flee to where the layers end. So what is known at the old spot must be known at the new one.
        known_at_home = (siting.screening.binding & ~siting.screening.unchecked)[home]
        strict: Screening = replace(screening, broken=screening.broken | (screening.unchecked & known_at_home))
        allowed = strict.allowed_in(range(first, first + self._outlook.economics.horizon_years + 1))
        return at_positions, Permits(allowed, screening.in_wind_area)

    def _built(self, repowerings: Sequence[Repowering]) -> pd.DataFrame:
        positions = self._ground.positions
        rows = [
            (
                f"{plan.farm.name} new {number}",
                plan.farm.name,
                self._outlook.year + plan.start,
                plan.candidate + 1,
                at,
                parent,
            )
            for plan in repowerings
            for number, (at, parent) in enumerate(zip(plan.positions, plan.parents, strict=True), 1)
        ]
        whole = ["year", "variant", "position", "parent"]
        built = pd.DataFrame(rows, columns=["id", "farm", *whole]).astype(dict.fromkeys(whole, int))
        at = built["position"].to_numpy()
        wind, speed = (ratio[at, built["variant"].to_numpy() - 1] for ratio in (positions.wind, positions.speed))
        built["direction_deg"] = built["farm"].map({farm.name: farm.direction_deg for farm in self._ground.farms})
        return built.assign(
            lon=positions.lon[at], lat=positions.lat[at], home=positions.home[at], wind=wind, speed=speed
        )

    def _explain_the_rest(self, choice: pd.DataFrame, siting: Siting, permits: Permits, repowered: set[str]) -> None:
        """For the turbines that do not make way: what the best single new turbine nearby would bring, and why not."""
        worth, positions, why_not = self._worth, self._ground.positions, np.full(len(choice), "", dtype=object)
        if worth.lead > worth.horizon:
            choice["why_not"] = why_not
            return
        best_eur = np.full(len(choice), -np.inf)
        obstacles = np.array(siting.obstacles(), dtype=object)
        for farm in self._ground.farms:
            for candidate, new in enumerate(self._new):
                at = farm.positions[permits.allowed[farm.positions, candidate, worth.lead]]
                if at.size:
                    quality = new.site_quality[positions.home[at]] * positions.wind[at, candidate]
                    value_eur = worth.of_new(candidate, worth.lead, farm.rows[0], quality)
                    np.maximum.at(best_eur, positions.home[at], value_eur)
            capped = " within the grid limit" if np.isfinite(farm.limit_kw) else ""
            for row in farm.rows:
                if farm.name in repowered:
                    why_not[row] = "its farm is best repowered without it"
                elif farm.limit_kw < min(new.type.rated_kw for new in self._new):
                    why_not[row] = "no new turbine is small enough for the grid limit"
                elif np.isinf(best_eur[row]) and obstacles[row]:
                    why_not[row] = f"no position nearby is known to pass the rules (here: {obstacles[row]})"
                elif not -np.inf < best_eur[row] < 0:
                    why_not[row] = f"no layout{capped} pays for its wakes and for the turbines in its way"
        left = choice["repowering_year"].isna().to_numpy()
        choice.loc[left, "value_new_turbine_eur"] = np.where(np.isfinite(best_eur), best_eur, np.nan)[left]
        choice["why_not"] = why_not
