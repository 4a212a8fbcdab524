"""A block of weather at the nodes of a grid."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geowind.units import Floats

Times = NDArray[np.datetime64]
# Means over a longer time hide the strong hours that bring most energy.
MAX_STEP_HOURS = 6


@dataclass(frozen=True)
class Weather:
    """Fields of shape (node, time) in SI units; NaN where a value is missing, None where a whole field is."""

    time: Times
    speeds_ms: dict[float, Floats]
    direction_deg: Floats | None = None
    """Where the wind comes from, clockwise from north."""
    roughness_m: Floats | None = None
    displacement_m: Floats | None = None
    temperature_k: Floats | None = None
    pressure_pa: Floats | None = None

    def months(self) -> Iterator[tuple[datetime.date, slice]]:
        """Each calendar month in the block, with its place on the time axis."""
        months, starts = np.unique(self.time.astype("datetime64[M]"), return_index=True)
        for month, start, end in zip(months.tolist(), starts, [*starts[1:], self.time.size], strict=True):
            yield month, slice(start, end)
