"""The two national runs behind `benchmarks.fit_forecast`. Each takes minutes, so what the forecast needs is kept."""

import logging
import pickle
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind import load_study
from geowind.siting.boundaries import Boundaries
from geowind.strategy.forecast import Prospects
from geowind.study.stages.decision import Decider
from geowind.study.stages.energy import annual_energy
from geowind.study.stages.outlook import economic_outlook
from geowind.study.stages.setbacks import Setbacks

TODAY = 2027


@dataclass(frozen=True)
class DecidedFleet:
    turbines: pd.DataFrame
    terms: dict
    prospects: Prospects

    def take(self, rows):
        terms = {name: term[rows] for name, term in self.terms.items()}
        return DecidedFleet(self.turbines.iloc[rows].reset_index(drop=True), terms, self.prospects.take(rows))


def replay(real: Path, folder: Path) -> DecidedFleet:
    """The turbines of 2022 whose fate is known, each with its `fate` and `district`. All others were neighbours."""
    fleet = _kept(folder / "replay.pickle", real / "studies/replay-2022.toml", {})
    turbines = fleet.turbines
    turbines["fate"] = turbines["id"].map(pd.read_csv(real / "data/owners/fate_2026.csv").set_index("id")["fate"])
    districts = gpd.read_file(real / "data/germany/VG2500_KRS.shp").to_crs(4326).make_valid().to_numpy()
    turbines["district"] = Boundaries(districts, [], []).holding(turbines["lon"].to_numpy(), turbines["lat"].to_numpy())
    return fleet.take(np.flatnonzero(turbines["fate"].notna()))


def germany(real: Path, folder: Path) -> DecidedFleet:
    """The fleet of July 2026 at the default prices."""
    return _kept(folder / "germany.pickle", real / "studies/germany-yields.toml", {"year": TODAY})


def _kept(path: Path, study: Path, overrides: dict) -> DecidedFleet:
    if not path.exists():
        logging.getLogger("geowind").setLevel(logging.ERROR)
        inputs = load_study(study, overrides)._inputs.within_wind
        energy = annual_energy(inputs, inputs.settings.repowering.turbines)
        decider = Decider(inputs, energy, economic_outlook(inputs.file, energy, inputs.permitted.successors))
        table = decider.decide(Setbacks(inputs).siting).turbines
        fleet = DecidedFleet(
            pd.DataFrame(table.drop(columns=["geometry", "flags", "reason"])),
            dict(decider.forecaster.terms(table)),
            decider.forecaster.prospects(table),
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(fleet))
    return pickle.loads(path.read_bytes())
