"""A farm whose turbines differ much in age is repowered in stages, each a project with a year of its own."""

from dataclasses import replace

import numpy as np

from geowind.strategy.layout.geometry import Farm
from geowind.units import Ints

STAGE_YEARS = 5
"""Assumed: turbines whose funding ends within so many years of each other are replaced together."""


def stages(farm: Farm, ripe_in: Ints) -> list[Farm]:
    """The farm's parts, the oldest first. To each, the others' turbines are neighbours.

    `ripe_in` is each old turbine's years until its funding ends, or until the earliest start if that is later.
    """
    ripe_in = ripe_in[farm.rows]
    parts = [np.isin(ripe_in, years) for years in _split(np.unique(ripe_in))]
    return [replace(farm, rows=farm.rows[part], near=np.append(farm.rows[~part], farm.near)) for part in parts]


def _split(years: Ints) -> list[Ints]:
    """Ascending years are cut at their widest gap, until no part spans more than a stage.

    >>> [part.tolist() for part in _split(np.array([4, 5, 9, 11, 12, 19]))]
    [[4, 5], [9, 11, 12], [19]]
    """
    if years[-1] - years[0] <= STAGE_YEARS:
        return [years]
    gaps = np.diff(years)
    (widest,) = np.nonzero(gaps == gaps.max())
    cut = widest[widest.size // 2] + 1
    return [*_split(years[:cut]), *_split(years[cut:])]
