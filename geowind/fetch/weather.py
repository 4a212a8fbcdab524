"""What the three sources of wind share: which years and nodes to ask for, and how to check what comes."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy.spatial import KDTree

from geowind.errors import InputError
from geowind.plane import cartesian_m
from geowind.units import Floats

ERA5_STEP_DEG = (0.25, 0.25)
DEFAULT_YEARS = 5
MOST_MISSING = 0.1
_LOESS_NODES = 12
_DELAY = datetime.timedelta(days=45)  # until the archives hold a year's last day


def read_years(text: str | None, earliest: int) -> range:
    """Whole calendar years; by default the latest.

    >>> read_years("2015-2019", 1940), read_years("2019", 1940)
    (range(2015, 2020), range(2019, 2020))
    """
    latest = (datetime.date.today() - _DELAY).year - 1
    if text is None:
        return range(latest - DEFAULT_YEARS + 1, latest + 1)
    found = re.fullmatch(r"(\d{4})(?:\s*[-:]\s*(\d{4}))?", text.strip())
    years = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
    if not years or years[0] < earliest or years[-1] > latest:
        raise InputError(
            f'--years "{text}" cannot be fetched. Give whole years from {earliest} to {latest}, '
            f"as in {latest - 9}-{latest}."
        )
    return years


def hours_of(period: pd.Period) -> pd.DatetimeIndex:
    return pd.date_range(period.start_time, period.end_time, freq="h")


def months_of(years: range) -> pd.PeriodIndex:
    return pd.period_range(f"{years[0]}-01", f"{years[-1]}-12", freq="M")


@dataclass(frozen=True)
class Nodes:
    """A box of a reanalysis' grid. Both axes ascend."""

    lon: Floats
    lat: Floats

    @classmethod
    def around(cls, region: shapely.Geometry, step_deg: tuple[float, float]) -> Self:
        """The smallest box that holds, for every place in the region, the nodes that LOESS will use."""
        west, south, east, north = region.bounds
        axes = [
            np.arange(np.floor(low / step) - 8, np.ceil(high / step) + 9) * step
            for low, high, step in zip((west, south), (east, north), step_deg, strict=True)
        ]
        lon, lat = (axis.ravel() for axis in np.meshgrid(*axes))
        rim = shapely.get_coordinates(shapely.segmentize(region.convex_hull, 0.01))
        _, used = KDTree(cartesian_m(lon, lat)).query(cartesian_m(*rim.T), _LOESS_NODES)
        kept = ((axis >= at[used].min()) & (axis <= at[used].max()) for axis, at in zip(axes, (lon, lat), strict=True))
        return cls(*(axis[inside] for axis, inside in zip(axes, kept, strict=True)))

    @property
    def count(self) -> int:
        return self.lon.size * self.lat.size


def check_record(data: xr.Dataset, variables: Iterable[str], nodes: Nodes, period: pd.Period) -> None:
    """Raise a ValueError or KeyError unless a file holds these variables, at these nodes, for each hour."""
    spellings = (("valid_time", "time"), ("longitude", "lon"), ("latitude", "lat"))
    time, lon, lat = (np.sort(data[long if long in data.variables else short]) for long, short in spellings)
    if not np.array_equal(pd.DatetimeIndex(time).floor("h"), hours_of(period)):
        raise ValueError("other hours")
    if not np.allclose(np.r_[np.sort((lon + 180) % 360 - 180), lat], np.r_[nodes.lon, nodes.lat], atol=0.001):
        raise ValueError("other nodes")
    if any(data[name].isnull().mean() > MOST_MISSING for name in variables):
        raise ValueError("gaps")
