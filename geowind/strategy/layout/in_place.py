"""One new turbine on each old spot, as Piel 2021 does. It is an upper bound: most old spots lie too close together."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from geowind.notices import Text, text
from geowind.plane import cartesian_m, pairs_within
from geowind.runtime.batches import in_batches
from geowind.runtime.progress import Progress, silent
from geowind.siting.distance import neighbour_distance_m
from geowind.siting.rules import distinct_rows
from geowind.siting.screening import Siting
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.layout.buildable import with_room_in_place
from geowind.strategy.layout.eligibility import years_to_screen
from geowind.strategy.layout.plan import (
    Built,
    FleetEconomics,
    Plan,
    decide_all,
    fleet_totals,
    sample_of,
    scaled_changes,
)
from geowind.strategy.old_turbines import NO_LIMIT
from geowind.strategy.outlook import Outlook
from geowind.strategy.stopping import Cases, Choice, Plans, Sites
from geowind.units import Bools, Floats, Ints
from geowind.wind.wakes import Rotors

# The narrow axis of the default spacing: a nearer neighbour breaks it in every direction.
LEAST_SPACING_ROTORS = 2


class InPlace:
    """`turbines` is the energy table, and `rotors` are theirs followed by those of the neighbours outside.

    No new turbine stands too near to one of the `permitted`, which are sure to be built.
    """

    def __init__(
        self, turbines: pd.DataFrame, rotors: Rotors, economics: FleetEconomics, progress: Progress, permitted: Rotors
    ) -> None:
        rotor_m = np.array([new.type.rotor_diameter_m for new in economics.new], dtype=float)
        self._clear = _clear_of(permitted, rotors.take(slice(len(turbines))), rotor_m)[..., None]
        self._turbines = turbines
        self._rotors = rotors
        self._economics = economics
        self._progress = progress
        self._plans = Plans(len(economics.new), economics.outlook)

    def plans(self, sitings: Sequence[Siting], stage: str = "Repowering") -> Iterator[Plan]:
        economics = self._economics
        years = years_to_screen(sitings, economics.outlook)
        allowed = np.array([siting.screening.allowed_in(years) & self._clear for siting in sitings])
        cases, case_of = _distinct(allowed)
        sites = Sites(economics.old, economics.new, np.asarray(allowed.any(axis=0)))
        found = decide_all(sites, economics.outlook, economics.risk, self._progress, cases, stage)
        free = self._clear[..., 0] & (economics.old.successor_in(economics.outlook) == NO_LIMIT)[:, None]
        for siting, rows in zip(sitings, case_of, strict=True):
            yield with_room_in_place(self._plan(siting, found.take(rows)), self._rotors, siting, free)

    def changes(self, siting: Siting, plan: Plan, outlooks: Sequence[Outlook]) -> list[dict[str, Any]]:
        assert plan.scored is not None
        by_id = np.argsort(self._turbines["id"].to_numpy(dtype=object))
        tried = by_id[sample_of(np.ones(by_id.size, int))]
        sites = self._under(siting).take(tried)
        score = plan.scored.score[tried]
        mean = plan.scored.mean[tried]

        def mean_values(outlook: Outlook) -> Floats:
            plans = Plans(len(sites.candidates), outlook)
            table = BuildingTable(outlook)

            def some(rows: slice) -> Floats:
                return np.add(*plans.values(sites.take(rows), table)).mean(axis=2)

            return np.vstack(in_batches(some, tried.size, outlook.risk_draws.count, "", silent))

        shifts = (mean_values(outlook) for outlook in outlooks)
        unchanged = next(shifts)
        rows = []
        for done, changed in enumerate(chain([unchanged], shifts), 1):
            shift = changed - unchanged
            best = (score + shift).argmax(axis=1)
            strategies = self._plans.timing(best, sites.old)["strategy"].to_numpy()
            rows.append(fleet_totals(strategies, (mean + shift)[np.arange(tried.size), best]))
            self._progress("Sensitivity", done / len(outlooks))
        return scaled_changes(plan, rows, tried.size)

    def _plan(self, siting: Siting, scored: Choice) -> Plan:
        built = self._built(scored.table, siting)
        verdicts = siting.take(built.home).verdicts(built.candidate, built.year)
        project = np.full(len(scored.table), None, dtype=object)
        project[built.home] = [
            text("with the {type} turbine in {year}", type=siting.candidates[candidate].name, year=year)
            for candidate, year in zip(built.candidate.tolist(), built.year.tolist(), strict=True)
        ]
        choice = scored.table.assign(
            project=project,
            why_not=self._why_not(siting),
            provisional=scored.table.index.isin(built.home[verdicts["provisional"].to_numpy()]),
        )
        return Plan(choice, built, verdicts, scored)

    def _why_not(self, siting: Siting) -> list[Text | None]:
        hemmed_in = np.asarray(~self._clear.all(axis=(1, 2)) & ~self._under(siting).allowed.any(axis=(1, 2)))
        too_near = text("a permitted turbine is too near for a new one here")
        return [
            text("no new turbine fits here ({why})", why=why) if why else too_near if hemmed else None
            for why, hemmed in zip(siting.obstacles(), np.asarray(hemmed_in), strict=True)
        ]

    def _under(self, siting: Siting) -> Sites:
        years = years_to_screen([siting], self._economics.outlook)
        return Sites(self._economics.old, self._economics.new, siting.screening.allowed_in(years) & self._clear)

    def _built(self, choice: pd.DataFrame, siting: Siting) -> Built:
        (home,) = np.nonzero(choice["candidate"] >= 0)
        old = self._turbines.iloc[home]
        candidate = choice["candidate"].to_numpy()[home]
        rotor_m = np.array([turbine.rotor_diameter_m for turbine in siting.candidates])[candidate]
        return Built(
            id=np.array([f"{name}-new" for name in old["id"]], dtype=object),
            farm=old["farm"].to_numpy(dtype=object),
            lon=old["lon"].to_numpy(),
            lat=old["lat"].to_numpy(),
            year=choice["repowering_year"].to_numpy(dtype=int, na_value=0)[home],
            candidate=candidate,
            parent=home,
            home=home,
            energy_ratio=np.ones(home.size),
            speed_ratio=np.ones(home.size),
            direction_deg=old["main_direction_deg"].to_numpy(),
            night_reduction_db=np.zeros(home.size),
            noise_loss=np.zeros(home.size),
            flicker_loss=np.zeros(home.size),
            crowded=self._spacing_m(choice, home) < LEAST_SPACING_ROTORS * rotor_m,
        )

    def _spacing_m(self, choice: pd.DataFrame, spots: Ints) -> Floats:
        """From some spots to the nearest other one that keeps a turbine."""
        if not spots.size:
            return np.empty(0)
        staying = (choice["strategy"] != "shut_down").to_numpy()
        outside = self._rotors.lon.size - staying.size
        rotors = self._rotors.take(np.pad(staying, (0, outside), constant_values=True))
        return neighbour_distance_m(rotors.lon, rotors.lat)[np.cumsum(staying)[spots] - 1]


def _clear_of(permitted: Rotors, spots: Rotors, rotor_m: Floats) -> Bools:
    """By (spot, candidate): whether it keeps the least spacing, in the larger rotor, from all permitted turbines."""
    clear = np.ones((spots.lon.size, rotor_m.size), dtype=bool)
    reach_m = LEAST_SPACING_ROTORS * np.max([0, *rotor_m, *permitted.diameter_m])
    places = cartesian_m(spots.lon, spots.lat)
    spot, unit, apart_m = pairs_within(places, cartesian_m(permitted.lon, permitted.lat), reach_m)
    needed_m = LEAST_SPACING_ROTORS * np.maximum(permitted.diameter_m[unit, None], rotor_m)
    np.logical_and.at(clear, spot, apart_m[:, None] >= needed_m)
    return clear


def _distinct(allowed: Bools) -> tuple[Cases, Ints]:
    """From the verdicts by (set of rules, site, ...): the cases that differ, and the case of each set and site."""
    sets, sites = allowed.shape[:2]
    _, verdict = distinct_rows(allowed.reshape(sets * sites, -1))
    site = np.tile(np.arange(sites), sets)
    _, first, case = np.unique(site * (verdict.max() + 1) + verdict, return_index=True, return_inverse=True)
    return Cases(site[first], allowed[first // sites, site[first]]), case.reshape(sets, sites)
