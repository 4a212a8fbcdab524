"""Wind atlas rasters, such as those of the Global Wind Atlas."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from geowind.errors import InputError, listed
from geowind.inputs.raster import sample
from geowind.units import Floats
from geowind.wind import weibull
from geowind.wind.downscaling import AtlasProfile


@dataclass(frozen=True)
class AtlasLevel:
    """The rasters of one height: mean speed alone, or Weibull A with its k."""

    speed: Path
    k: Path | None = None


def read_atlas(levels: Mapping[float, AtlasLevel], turbines: pd.DataFrame) -> AtlasProfile:
    """What the atlas says in the cell of each turbine."""
    ordered = [levels[height] for height in sorted(levels)]
    heights_m = np.array(sorted(levels), dtype=float)
    speed_ms = np.stack([_values(level.speed, turbines, "wind speed in m/s", 0.5, 25) for level in ordered], axis=1)
    shapes = [_values(level.k, turbines, "Weibull k", 0.8, 5) for level in ordered if level.k]
    if not shapes:
        return AtlasProfile(heights_m, speed_ms)
    k = np.stack(shapes, axis=1)
    return AtlasProfile(heights_m, weibull.mean_ms(speed_ms, k), k)


def _values(path: Path, turbines: pd.DataFrame, meaning: str, lowest: float, highest: float) -> Floats:
    values = sample(path, turbines["lon"].to_numpy(), turbines["lat"].to_numpy())
    if np.isnan(values).any():
        raise InputError(
            f"{path} has no value at the turbines {listed(turbines['id'][np.isnan(values)])}. "
            "Use an atlas that covers them, correct their coordinates, or limit the study with [region]."
        )
    if (odd := np.flatnonzero((values < lowest) | (values > highest))).size:
        raise InputError(
            f"{path} gives {values[odd[0]]:g} at turbine {turbines['id'].iloc[odd[0]]}, which is no {meaning}. "
            "Check that it is the right raster of the atlas."
        )
    return values
