"""A study, and the stages it runs."""

import logging
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geowind.study.decision import make_decision
from geowind.study.energy import Energy, estimate_energy
from geowind.study.file import read_study
from geowind.study.inputs import Inputs
from geowind.study.outcome import Outcome
from geowind.study.results import Results
from geowind.study.settings import Candidate
from geowind.study.siting import Siting, assess_sites, describe_unchecked, draw_zones
from geowind.study.summary import summarise

_LOG = logging.getLogger("geowind")


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None) -> "Study":
    """Read a study file. `overrides` replaces settings by dotted key, such as ``{"rules.distances.dwelling": 800}``."""
    return Study(Inputs(read_study(Path(path), overrides or {})))


class Study:
    """What `load_study` returns. Warnings are logged to "geowind", and gathered in `warnings`."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._settings = inputs, inputs.settings
        self.warnings: list[str] = []

    def fleet(self) -> gpd.GeoDataFrame:
        """The turbines in the region, as geowind understood them."""
        self._warn(self._inputs.fleet_warnings())
        return self._inputs.fleet.turbines.copy()

    def energy(self) -> gpd.GeoDataFrame:
        """Each turbine's wind and yearly energy."""
        return self._standing_energy.table.copy()

    def energy_by_year(self) -> pd.DataFrame:
        """Each turbine's energy in each whole calendar year of the wind data."""
        return self._standing_energy.by_year.copy()

    def sites(self) -> gpd.GeoDataFrame:
        """Each turbine's distances, and whether a new turbine may stand on its spot."""
        table = self.fleet().join(self._siting.columns(self._siting.screening.best_fit()))
        self._warn([*self._siting.warnings, *describe_unchecked(table)])
        return table

    def run(self) -> Results:
        """Decide for each turbine."""
        inputs = self._inputs
        wind, siting = inputs.wind, self._siting  # every file is opened before the long work starts
        energy = self._energy(self._settings.repowering.turbines)
        register = inputs.standing.turbines
        outside = register[~register["id"].isin(energy.table["id"])]
        decision = make_decision(energy, siting, outside, self._settings, inputs.progress)
        warnings = [
            *inputs.fleet_warnings(),
            *inputs.file.warnings,
            *energy.warnings,
            *decision.warnings,
            *siting.warnings,
            *describe_unchecked(decision.turbines),
            *inputs.rule_set.notes,
        ]
        self._warn(warnings)
        summary = summarise(inputs.file, inputs.fleet, inputs.rule_set, decision, wind.paths, warnings)
        zones = draw_zones(inputs.layers, siting)
        tables = (decision.turbines, decision.new_turbines, zones, inputs.fleet.left_out, decision.sensitivity)
        return Results(*tables, summary, inputs.file.named_files(), inputs.region)

    def incentives(self) -> Outcome:
        """Each site's marginal cost and adjustment factor, and the auction with and without that incentive."""
        from geowind.study.incentives import incentives  # matplotlib is slow to import

        outcome = incentives(self._inputs)
        self._warn(outcome.summary["warnings"])
        return outcome

    @cached_property
    def _standing_energy(self) -> Energy:
        return self._energy([])

    @cached_property
    def _siting(self) -> Siting:
        inputs = self._inputs
        candidates = self._settings.candidates()
        return assess_sites(inputs.fleet.turbines, inputs.layers, inputs.rule_set, candidates, inputs.progress)

    def _energy(self, candidates: list[Candidate]) -> Energy:
        energy = estimate_energy(self.fleet(), self._inputs.wind, candidates, self._settings, self._inputs.progress)
        self._warn(energy.warnings)
        return energy

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            if warning not in self.warnings:
                self.warnings.append(warning)
                _LOG.warning("%s", warning)
