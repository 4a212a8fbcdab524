"""Wind and gross energy at hub height, long-term and year by year.

A site has several *variants*, such as the turbine that stands there and those that could replace it. Arrays of
results have the shape (site, variant).
"""

import calendar
import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from geowind.units import HOURS_PER_YEAR, Floats, Ints
from geowind.wind import density, weibull
from geowind.wind.downscaling import AtlasProfile, weibull_mapping
from geowind.wind.interpolation import Stencil
from geowind.wind.kernel import POWER, SPEED, SQUARE, STEPS, sum_steps
from geowind.wind.power_curve import annual_energy_mwh
from geowind.wind.profile import HIGHEST_LEVEL_ABOVE_DISPLACEMENT_M, fit_log_profile, log_law
from geowind.wind.rose import SECTORS, count_sectors
from geowind.wind.weather import Weather

Record = Callable[[], Iterable[Weather]]
"""Gives the weather afresh on each call: blocks of whole months, in order."""


@dataclass(frozen=True)
class Hubs:
    """Height and power curve (a row of `power_kw`) of each site's variants."""

    height_m: Floats
    curve: Ints
    power_kw: Floats


@dataclass(frozen=True)
class Fallbacks:
    """What stands in where the weather record is silent or too short."""

    roughness_m: float
    air_density_kg_m3: float
    weibull_k: float
    wind_rose: tuple[float, ...]


@dataclass(frozen=True)
class Climate:
    """`mean_ms` to `gross_mwh` describe a mean year; the `yearly_` arrays have a first axis over `years`."""

    mean_ms: Floats
    weibull_a_ms: Floats
    weibull_k: Floats
    gross_mwh: Floats
    rose: Floats
    """Share of time per site and sector; the first sector is centred on north."""
    shear: Floats
    """Per site, the exponent by which the mean wind grows with height."""
    years: Ints
    yearly_mean_ms: Floats
    yearly_weibull_a_ms: Floats
    yearly_weibull_k: Floats
    yearly_gross_mwh: Floats
    yearly_steps: Floats
    """Valid time steps per year and site."""
    monthly_steps: Floats
    """Valid time steps per month of the year and site, over all years."""


def from_record(
    record: Record, stencil: Stencil, hubs: Hubs, fallbacks: Fallbacks, atlas: AtlasProfile | None = None
) -> Climate:
    """Run through the record; with an atlas twice, as the first pass finds the level to be corrected."""
    return _run(record(), stencil, hubs, fallbacks, *_correction(record, stencil, hubs, fallbacks, atlas))


def series(
    record: Record, stencil: Stencil, hubs: Hubs, fallbacks: Fallbacks, atlas: AtlasProfile | None = None
) -> Iterator[tuple[Floats, Floats]]:
    """Month by month, the speed and power of each site's last variant, with the shape (site, step)."""
    correction = _correction(record, stencil, hubs, fallbacks, atlas)
    for weather in record():
        for _, _, (speed_ms, power_kw) in _months(weather, stencil, hubs, fallbacks, *correction, keep=True):
            yield speed_ms, power_kw


def _correction(
    record: Record, stencil: Stencil, hubs: Hubs, fallbacks: Fallbacks, atlas: AtlasProfile | None
) -> tuple[Floats, Floats]:
    """The factor and exponent on each hub's speeds."""
    if atlas is None:
        return np.ones(hubs.height_m.shape), np.ones(hubs.height_m.shape)
    heights_m = np.hstack([hubs.height_m, atlas.anchor_m(hubs.height_m)])
    probes, ones = replace(hubs, height_m=heights_m, curve=np.tile(hubs.curve, 2)), np.ones(heights_m.shape)
    raw = _run(record(), stencil, probes, fallbacks, ones, ones)
    (hub_ms, anchor_ms), (hub_k, anchor_k) = np.hsplit(raw.mean_ms, 2), np.hsplit(raw.weibull_k, 2)
    atlas_ms, atlas_k = atlas.at(hubs.height_m)
    # Beyond the atlas's heights, the record's own shear carries the atlas's figures on to the hub.
    to_k = hub_k if atlas_k is None else atlas_k * hub_k / anchor_k
    factor, exponent = weibull_mapping(hub_ms, hub_k, atlas_ms * hub_ms / anchor_ms, to_k)
    return np.nan_to_num(factor, nan=1.0), np.nan_to_num(exponent, nan=1.0)


def from_atlas(atlas: AtlasProfile, hubs: Hubs, fallbacks: Fallbacks) -> Climate:
    """A climate without a record: the atlas's level, and the fallbacks for all else."""
    atlas_ms, atlas_k = atlas.at(hubs.height_m)
    mean_ms = log_law(atlas_ms, atlas.anchor_m(hubs.height_m), hubs.height_m, fallbacks.roughness_m)
    k = np.full(mean_ms.shape, fallbacks.weibull_k) if atlas_k is None else atlas_k
    a_ms = weibull.scale_ms(mean_ms, k)
    felt_ms = a_ms * density.speed_factor(fallbacks.air_density_kg_m3)
    gross_mwh = annual_energy_mwh(hubs.power_kw, hubs.curve.ravel(), felt_ms.ravel(), k.ravel()).reshape(k.shape)
    sites, none = len(k), np.empty((0, *k.shape))
    rose = np.tile(fallbacks.wind_rose, (sites, 1))
    shear = 1 / np.log(hubs.height_m[:, 0] / fallbacks.roughness_m)
    no_years, no_steps = np.empty(0, dtype=int), np.empty((0, sites))
    return Climate(mean_ms, a_ms, k, gross_mwh, rose, shear, no_years, none, none, none, none, no_steps, no_steps)


def _run(
    blocks: Iterable[Weather], stencil: Stencil, hubs: Hubs, fallbacks: Fallbacks, factor: Floats, exponent: Floats
) -> Climate:
    tally, sectors = _Tally(hubs.height_m.shape), np.zeros((1, SECTORS))
    profile = np.zeros((2, 1))
    for weather in blocks:
        profile = profile + np.nansum(_profile(weather, fallbacks), axis=2)
        for month, sums, _ in _months(weather, stencil, hubs, fallbacks, factor, exponent):
            tally.add(month, sums)
        if weather.direction_deg is not None:
            sectors = sectors + count_sectors(weather.direction_deg)
    top_ms, slope_ms = stencil.apply(profile)
    return tally.climate(_rose(sectors, stencil, fallbacks), slope_ms / np.maximum(top_ms, 1e-9))


def _months(
    weather: Weather,
    stencil: Stencil,
    hubs: Hubs,
    fallbacks: Fallbacks,
    factor: Floats,
    exponent: Floats,
    keep: bool = False,
) -> Iterator[tuple[datetime.date, Floats, Floats]]:
    """Each month of a block with the kernel's sums and, if they are to be kept, its series."""
    weights, power_kw = stencil.weights.astype(np.float32), hubs.power_kw.astype(np.float32)
    fields, top_m = _node_fields(weather, fallbacks), float(max(weather.speeds_ms))
    above_ground = top_m > HIGHEST_LEVEL_ABOVE_DISPLACEMENT_M
    measured_air = weather.pressure_pa is not None and weather.temperature_k is not None
    thinning = np.cbrt(density.thinning(hubs.height_m * measured_air))
    sites = (stencil.nodes, weights, hubs.height_m, factor, exponent, thinning, hubs.curve, power_kw)
    for month, steps in weather.months():
        kept = np.full((2, len(weights), keep * (steps.stop - steps.start)), np.nan, dtype=np.float32)
        yield month, sum_steps(np.ascontiguousarray(fields[..., steps]), top_m, above_ground, *sites, kept), kept


def _profile(weather: Weather, fallbacks: Fallbacks) -> tuple[Floats, Floats]:
    displacement_m = 0.0 if weather.displacement_m is None else weather.displacement_m
    roughness_m = fallbacks.roughness_m if weather.roughness_m is None else weather.roughness_m
    return fit_log_profile(weather.speeds_ms, roughness_m, displacement_m)


def _node_fields(weather: Weather, fallbacks: Fallbacks) -> Floats:
    """What the kernel interpolates. Fitting the profile at the nodes equals fitting it at each site, for less work."""
    top_ms, slope_ms = _profile(weather, fallbacks)
    air: Floats = np.full(top_ms.shape, fallbacks.air_density_kg_m3)
    if weather.pressure_pa is not None and weather.temperature_k is not None:
        measured = density.air_density_kg_m3(weather.pressure_pa, weather.temperature_k)
        air = np.where(np.isfinite(measured), measured, air)
    fields = [top_ms, slope_ms, density.speed_factor(air)]
    return np.array(fields if weather.displacement_m is None else [*fields, weather.displacement_m], dtype=np.float32)


def _rose(sectors: Floats, stencil: Stencil, fallbacks: Fallbacks) -> Floats:
    """Each site takes the directions of the node that weighs most for it."""
    if not sectors.any():
        return np.tile(fallbacks.wind_rose, (len(stencil.nodes), 1))
    counts = sectors[np.take_along_axis(stencil.nodes, stencil.weights.argmax(axis=1)[:, None], 1)[:, 0]]
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


class _Tally:
    """Monthly sums, folded into years as they end, so that memory does not grow with the record.

    Each month counts by its length, however many of its hours are there: gaps and part years favour no season.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._all_years = np.zeros((12, 4, *shape))
        self._this_year = np.zeros_like(self._all_years)
        self._year: int | None = None
        self._yearly: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, month: datetime.date, sums: Floats) -> None:
        if month.year != self._year:
            self._close_year()
            self._year = month.year
        self._this_year[month.month - 1] += sums

    def climate(self, rose: Floats, shear: Floats) -> Climate:
        self._close_year()
        mean_ms, a_ms, k, gross_mwh = _annual(self._all_years, leap=False)
        yearly = {name: np.array(values) for name, values in self._yearly.items()}
        return Climate(
            mean_ms, a_ms, k, gross_mwh, rose, shear, monthly_steps=self._all_years[:, STEPS, :, 0], **yearly
        )

    def _close_year(self) -> None:
        if self._year is None:
            return
        names = ("yearly_mean_ms", "yearly_weibull_a_ms", "yearly_weibull_k", "yearly_gross_mwh")
        for name, values in zip(names, _annual(self._this_year, calendar.isleap(self._year)), strict=True):
            self._yearly[name].append(values.astype(np.float32))
        self._yearly["years"].append(np.array(self._year))
        self._yearly["yearly_steps"].append(self._this_year[:, STEPS, :, 0].sum(axis=0))
        self._all_years += self._this_year
        self._this_year[:] = 0


def _annual(sums: Floats, leap: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """Mean speed, A, k and energy from sums of shape (month, quantity, site, variant); NaN if a month is empty."""
    days = np.array([31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    with np.errstate(invalid="ignore"):
        means = (sums / sums[:, [STEPS]] * (days / days.sum())[:, None, None, None]).sum(axis=0)
    a_ms, k = weibull.fit_moments(means[SPEED], means[SQUARE])
    return means[SPEED], a_ms, k, means[POWER] * (HOURS_PER_YEAR + 24 * leap) / 1000
