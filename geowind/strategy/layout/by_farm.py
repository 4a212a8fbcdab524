"""Repowering by farm: fewer, larger turbines on positions near the old ones."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from typing import Any

import numpy as np

from geowind.notices import Count, Series, text
from geowind.runtime.cache import Arrays, cached
from geowind.runtime.progress import Progress, silent
from geowind.siting.noise_limits import TESTS
from geowind.siting.rules import Survey
from geowind.siting.screening import Siting, take_surveys
from geowind.strategy.layout.buildable import room_by_farm, with_room_by_farm
from geowind.strategy.layout.eligibility import FarmEligibility, years_to_screen
from geowind.strategy.layout.geometry import FleetGeometry
from geowind.strategy.layout.option_values import OptionValues, energy_value_eur
from geowind.strategy.layout.permitting import Soundscape, first_test_passed
from geowind.strategy.layout.plan import (
    Built,
    FleetEconomics,
    Plan,
    decide_all,
    fleet_totals,
    sample_of,
    scaled_changes,
)
from geowind.strategy.layout.planner import Planner
from geowind.strategy.layout.shares import share_out
from geowind.strategy.layout.stored_plans import packed, unpacked
from geowind.strategy.layout.valuation import Repowering
from geowind.strategy.outlook import Outlook
from geowind.strategy.stopping import Choice, Sites
from geowind.units import Floats, Ints


class ByFarm:
    """`surveys` are those of the geometry's positions. The new turbines of `economics` are free of modelled wakes."""

    def __init__(
        self, geometry: FleetGeometry, surveys: dict[str, Survey], economics: FleetEconomics, progress: Progress
    ) -> None:
        self.made_of = geometry, surveys, economics
        self._geometry, self._surveys, self._economics = self.made_of
        self._outlook = economics.outlook
        self._progress = progress

    def plans(self, sitings: Sequence[Siting], stage: str = "Repowering") -> Iterator[Plan]:
        stored = cached("farms", ByFarm._search, self, sitings, progress=partial(self._progress, stage))
        found = unpacked(stored, self._geometry.farms)
        rooms = room_by_farm(self._geometry, self._surveys, sitings)
        for siting, repowerings, best_eur, room in zip(sitings, *found, rooms, strict=True):
            yield with_room_by_farm(self._plan(siting, repowerings, best_eur), room, self._geometry, siting)

    def changes(self, siting: Siting, plan: Plan, outlooks: Sequence[Outlook]) -> list[dict[str, Any]]:
        """Each farm is planned again, briefly; what counts is the difference to the brief plan without a change."""
        all_farms = self._geometry.farms
        farms = [all_farms[at] for at in sample_of(np.array([farm.rows.size for farm in all_farms]))]
        tried = np.concatenate([farm.rows for farm in farms])
        geometry = replace(self._geometry, farms=farms)
        screened = self._eligibility([siting])
        eligibility = {farm.name: screened(farm) for farm in farms if farm.positions.size}
        rows = []
        for done, outlook in enumerate(outlooks, 1):
            option_values = self._valued(outlook, silent, tried)
            planner = Planner(geometry, option_values, self._economics.seed, plan.hints)
            (repowerings,) = planner.plan(lambda farm: eligibility[farm.name], 1, lambda _: None).repowerings
            choice = share_out(option_values, repowerings).iloc[tried]
            rows.append(fleet_totals(choice["strategy"].to_numpy(), choice["value_eur"].to_numpy()))
            self._progress("Sensitivity", done / len(outlooks))
        in_farms = sum(farm.rows.size for farm in all_farms)  # those with a known successor are in none
        return scaled_changes(plan, rows, tried.size * len(plan.choice) / in_farms)

    def _search(self, sitings: Sequence[Siting], progress: Callable[[float], None]) -> Arrays:
        planner = Planner(self._geometry, self._option_values, self._economics.seed)
        return packed(planner.plan(self._eligibility(sitings), len(sitings), progress), self._geometry.farms)

    def _eligibility(self, sitings: Sequence[Siting]) -> FarmEligibility:
        years = years_to_screen(sitings, self._outlook)
        return FarmEligibility(self._geometry.positions.home, self._surveys, sitings, years)

    def _plan(self, siting: Siting, projects: Sequence[Repowering], best_eur: Floats) -> Plan:
        """`projects` may lie beyond the horizon. Those count in the values, and their turbines are not told."""
        choice = share_out(self._option_values, projects)
        repowerings = [plan for plan in projects if plan.start <= self._outlook.economics.horizon_years]
        positions = np.concatenate([np.empty(0, int), *(plan.positions for plan in repowerings)])
        built = self._built(repowerings, positions)
        at_chosen = replace(siting, surveys=take_surveys(self._surveys, positions), states=siting.states[built.home])
        verdicts = at_chosen.verdicts(built.candidate, built.year)

        project = np.full(len(choice), None, dtype=object)
        provisional = np.zeros(len(choice), dtype=bool)
        unchecked_farms = set(built.farm[verdicts["provisional"].to_numpy()])
        for plan in repowerings:
            rows, _ = plan.replacing()
            project[rows] = text(
                "with its farm in {year} ({old} for {new} of the {type} type)",
                year=self._outlook.year + plan.start,
                old=Count(rows.size, "old turbine"),
                new=plan.positions.size,
                type=siting.candidates[plan.candidate].name,
            )
            provisional[rows] = plan.farm.name in unchecked_farms
        why_not = self._why_not(siting, best_eur, {plan.farm.name for plan in projects})
        choice = choice.assign(project=project, provisional=provisional, why_not=why_not)
        left = choice[["repowering_year", "later_repowering_year"]].isna().all(axis=1).to_numpy()
        choice.loc[left, "value_new_turbine_eur"] = np.where(np.isfinite(best_eur), best_eur, np.nan)[left]
        passes_by = partial(self._passes_by, projects) if self._geometry.acoustics else None
        hints = {row: (plan.candidate, plan.start) for plan in projects for row in plan.replacing()[0].tolist()}
        return Plan(choice, built, verdicts, passes_by=passes_by, hints=hints)

    def _passes_by(self, repowerings: Sequence[Repowering]) -> np.ndarray:
        """Where several projects are heard, the most special test that any of them needs. Empty where none is."""
        acoustics = self._geometry.acoustics
        assert acoustics is not None
        soundscape = Soundscape(acoustics, self._option_values.stands_until)
        test = np.full(acoustics.homes.lon.size, -1)
        for plan in repowerings:
            project = plan.application(self._geometry, self._option_values)
            heard = soundscape.around(plan.farm.name)
            if heard and plan.start <= self._outlook.economics.horizon_years:
                farm = acoustics.farms[plan.farm.name]
                test[farm.homes] = np.maximum(test[farm.homes], first_test_passed(acoustics, farm, heard, project))
            soundscape.record(project, plan.stops)
        return np.array([*TESTS, "none", ""], dtype=object)[test]

    @cached_property
    def _option_values(self) -> OptionValues:
        return self._valued(self._outlook, self._progress)

    def _valued(self, outlook: Outlook, progress: Progress, changed: Ints | None = None) -> OptionValues:
        """All but the `changed` turbines keep the choice and the wakes that they have in the study itself."""
        economics = self._economics
        old = economics.old if changed is None else economics.old.take(changed)
        nothing = np.zeros((old.rated_kw.size, 0, 1), dtype=bool)
        alone = decide_all(Sites(old, [], nothing), outlook, economics.risk, progress)
        energy_eur = energy_value_eur(old, alone, outlook)
        if changed is not None:
            usual = self._option_values
            rows = np.arange(economics.old.rated_kw.size)
            rows[changed] = rows.size + np.arange(changed.size)
            alone = Choice.joined([usual.alone, alone]).take(rows)
            energy_eur = np.vstack([usual.energy_eur, energy_eur])[rows]
        return OptionValues(economics.old, economics.new, alone, energy_eur, outlook, economics.risk)

    def _built(self, repowerings: Sequence[Repowering], at: Ints) -> Built:
        """`at` are the positions of all plans, one after the other."""
        positions = self._geometry.positions.take(at)
        plan_of = [plan for plan in repowerings for _ in plan.positions]
        numbers = defaultdict[str, Iterator[int]](partial(count, 1))
        ids = [f"{plan.farm.name} new {next(numbers[plan.farm.name])}" for plan in plan_of]
        candidate = np.array([plan.candidate for plan in plan_of], dtype=int)
        reduction_db, noise_loss, flicker_loss = (
            np.concatenate([np.empty(0), *(getattr(plan, name) for plan in repowerings)])
            for name in ("night_reduction_db", "noise_loss", "flicker_loss")
        )
        kept = (1 - noise_loss) * (1 - flicker_loss)
        return Built(
            id=np.array(ids, dtype=object),
            farm=np.array([plan.farm.name for plan in plan_of], dtype=object),
            lon=positions.lon,
            lat=positions.lat,
            year=np.array([self._outlook.year + plan.start for plan in plan_of], dtype=int),
            candidate=candidate,
            parent=np.array([parent for plan in repowerings for parent in plan.parents], dtype=int),
            home=positions.home,
            energy_ratio=positions.energy_ratio[np.arange(at.size), candidate] * kept,
            speed_ratio=positions.speed_ratio[np.arange(at.size), candidate],
            direction_deg=np.array([plan.farm.direction_deg for plan in plan_of], dtype=float),
            crowded=np.zeros(at.size, dtype=bool),
            night_reduction_db=reduction_db,
            noise_loss=noise_loss,
            flicker_loss=flicker_loss,
        )

    def _why_not(self, siting: Siting, best_eur: Floats, repowered: set[str]) -> np.ndarray:
        """For the turbines that do not make way. It is None where their values say enough."""
        why_not = np.full(best_eur.size, None, dtype=object)
        obstacles = siting.obstacles()
        limits = self._geometry.limits
        for farm in self._geometry.farms:
            ruled_out = next(filter(None, (limit.rules_out(farm.name, siting.candidates) for limit in limits)), None)
            if farm.name in repowered or ruled_out:
                why_not[farm.rows] = ruled_out or text("its farm is best repowered without it")
                continue
            conditions = Series(tuple(filter(None, (limit.condition(farm.name) for limit in limits))), "")
            unpaid = text("no layout{capped} pays for its wakes and for the turbines in its way", capped=conditions)
            if self._geometry.acoustics and farm.name in self._geometry.acoustics.farms:
                unpaid = text(
                    "no layout{capped} pays for its wakes, its night modes and the turbines in its way",
                    capped=conditions,
                )
            for row in farm.rows.tolist():
                if best_eur[row] == -np.inf and obstacles[row]:
                    why_not[row] = text(
                        "no position nearby is known to pass the rules (here: {why})", why=obstacles[row]
                    )
                elif not -np.inf < best_eur[row] < 0:
                    why_not[row] = unpaid
        return why_not
