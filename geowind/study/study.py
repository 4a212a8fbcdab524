"""A study, and the stages it runs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

import geopandas as gpd
import pandas as pd

from geowind.flags import with_worded_flags
from geowind.inputs.files import fingerprint_ahead
from geowind.notices import Notice, alerts_first, log
from geowind.study.file import read_study
from geowind.study.inputs import Inputs
from geowind.study.outcome import Outcome
from geowind.study.receptors import receptors_today
from geowind.study.results import Results
from geowind.study.stages.decision import Decider
from geowind.study.stages.energy import Energy, annual_energy
from geowind.study.stages.outlook import economic_outlook
from geowind.study.stages.setbacks import Setbacks
from geowind.study.stages.tabulation import tabulate
from geowind.study.sweep import read_variations, sweep


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None, scheduler: str | None = None) -> "Study":
    """Read a study file. `overrides` replaces settings by dotted key, such as ``{"rules.distances.dwelling": 800}``.

    With the address of a dask `scheduler`, the wind is worked out on its cluster.
    """
    return Study(Inputs(read_study(Path(path), overrides or {}), scheduler=scheduler))


class Study:
    """What `load_study` returns. Warnings are logged to "geowind", and gathered in `warnings`."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.warnings: list[str] = []

    def run(self, vary: Sequence[str] = ()) -> Results:
        """Decide for each turbine; and for each step of `vary`, as in `sweep`."""
        inputs = self._opened_for_a_run()
        setbacks = Setbacks(inputs)  # 1. distances, and what the rules allow
        variations = read_variations(vary, inputs, setbacks.siting)
        energy = annual_energy(inputs, inputs.settings.repowering.turbines)  # 2. wind, AEP and wakes
        successors = inputs.permitted.successors
        economics = economic_outlook(inputs.file, energy, successors)  # 3. prices, law and Monte Carlo draws
        decider = Decider(inputs, energy, economics)
        decision = decider.decide(setbacks.siting)  # 4. extend, repower or shut down
        swept = sweep(variations, inputs, setbacks, decider) if variations else None
        results = tabulate(decider, decision, setbacks, swept)  # 5. tables, totals and notices
        self._tell(results._unworded_summary["warnings"])
        return results

    def fleet(self) -> gpd.GeoDataFrame:
        """The turbines in the region, as geowind understood them."""
        self._tell(self._inputs.fleet_notices())
        return with_worded_flags(self._inputs.fleet.turbines)

    def energy(self) -> gpd.GeoDataFrame:
        """Each turbine's wind and yearly energy."""
        return with_worded_flags(self._standing_energy.table)

    def energy_by_year(self) -> pd.DataFrame:
        """Each turbine's energy in each whole calendar year of the wind data."""
        return self._standing_energy.by_year.copy()

    def sites(self) -> gpd.GeoDataFrame:
        """Each turbine's distances, and whether a new turbine may stand on its spot."""
        self._tell([*self._inputs.fleet_notices(), *self._setbacks.notices()])
        return with_worded_flags(self._setbacks.sites)

    def noise(self) -> gpd.GeoDataFrame:
        """Night noise and shadow flicker at each home, from the turbines that stand."""
        receptors, notices = receptors_today(self._inputs)
        self._tell([*self._inputs.fleet_notices(), *notices])
        return receptors

    def land(self) -> dict[str, gpd.GeoDataFrame]:
        """The polygons `exclusion_zones` and `available_land`."""
        return self._setbacks.land.layers(self._setbacks.siting)

    def blocking(self) -> pd.DataFrame:
        """How many spots and how much land each rule blocks, in all and as the only obstacle."""
        return self._setbacks.land.blocking(self._setbacks.siting)

    def sweep(self, *vary: str, decide: bool = False) -> pd.DataFrame:
        """Try each step of, say, ``"residential=400:2000:100"``. With `decide`, choose the strategies at each too."""
        inputs = self._inputs.within_wind if decide else self._inputs
        setbacks = self._setbacks if inputs is self._inputs else Setbacks(inputs)
        variations = read_variations(vary, inputs, setbacks.siting)
        notices = [*inputs.fleet_notices(), *setbacks.notices()]
        decider = None
        if decide:
            energy = annual_energy(inputs, inputs.settings.repowering.turbines)
            decider = Decider(inputs, energy, economic_outlook(inputs.file, energy, inputs.permitted.successors))
            notices += [*energy.notices, *inputs.permitted.notices]
        self._tell(notices)
        return sweep(variations, inputs, setbacks, decider)

    def compare_rules(self, *rules: str) -> Outcome:
        """Rules side by side at three prices: ``"2H"``, ``"1000"``, ``"forest=100"``, a rule set or ``"study"``."""
        from geowind.study.rule_comparison.run import compare_rules  # matplotlib is slow to import

        outcome, notices = compare_rules(self._opened_for_a_run(), rules)
        self._tell(notices)
        return outcome

    def incentives(self) -> Outcome:
        """Each site's marginal cost and adjustment factor, and the auction with and without that incentive."""
        # A model of its own, and so a floor above. It is a method here because it takes a study.
        outcome, notices = import_module("geowind.models.incentives.run").incentives(self._inputs)
        self._tell(notices)
        return outcome

    def validate(self) -> Outcome:
        """The model against the meters of `fleet.measured`: bias and error by turbine, year and month."""
        from geowind.study.validation import validate  # matplotlib is slow to import

        outcome, notices = validate(self._inputs.within_wind)
        self._tell(notices)
        return outcome

    def _opened_for_a_run(self) -> Inputs:
        """The wind's files are opened before the long work starts, and their checksums are found meanwhile."""
        inputs = self._inputs.within_wind
        Thread(target=fingerprint_ahead, args=[inputs.wind.paths], daemon=True).start()
        return inputs

    @cached_property
    def _setbacks(self) -> Setbacks:
        return Setbacks(self._inputs)

    @cached_property
    def _standing_energy(self) -> Energy:
        inputs = self._inputs.within_wind
        energy = annual_energy(inputs)
        self._tell([*inputs.fleet_notices(), *energy.notices])
        return energy

    def _tell(self, notices: Iterable[Notice]) -> None:
        for notice in alerts_first(notices):
            if str(notice) not in self.warnings:
                self.warnings.append(str(notice))
                log([notice])
