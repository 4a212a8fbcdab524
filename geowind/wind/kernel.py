"""The inner loop: interpolation, log law, downscaling and power curve in one pass, keeping only sums."""

import numba
import numpy as np

from geowind.units import Floats, Ints
from geowind.wind.power_curve import STEP_MS

STEPS, SPEED, SQUARE, POWER = range(4)
TOP, SLOPE, DENSITY, DISPLACEMENT = range(4)


@numba.njit(parallel=True, cache=True, fastmath={"contract"})
def sum_steps(
    fields: Floats,
    top_m: float,
    top_above_ground: bool,
    nodes: Ints,
    weights: Floats,
    hub_m: Floats,
    factor: Floats,
    exponent: Floats,
    thinning: Floats,
    curve: Ints,
    power_kw: Floats,
    series: Floats,
) -> Floats:
    """Sum the valid steps, speed, squared speed and power over time, for each site and variant.

    `fields` has the shape (field, node, time) and holds the profile's `TOP` and `SLOPE`, the `DENSITY` factor on
    speed, and perhaps `DISPLACEMENT`. `hub_m` to `curve` have the shape (site, variant). Unless `series` is
    empty, it receives the speed and power of the last variant, with the shape (2, site, time).
    """
    n_fields, _, n_steps = fields.shape
    n_sites, n_variants = hub_m.shape
    last = power_kw.shape[1] - 2
    sums = np.zeros((4, n_sites, n_variants))
    for site in numba.prange(n_sites):
        local = np.zeros((n_fields, n_steps), dtype=np.float32)
        for field in range(n_fields):
            for neighbour in range(nodes.shape[1]):
                weight, values, into = weights[site, neighbour], fields[field, nodes[site, neighbour]], local[field]
                if weight != 0:
                    for step in range(n_steps):
                        into[step] += weight * values[step]

        for variant in range(n_variants):
            hub, table = hub_m[site, variant], power_kw[curve[site, variant]]
            scale, shape = factor[site, variant], exponent[site, variant]
            to_bins = thinning[site, variant] / STEP_MS
            rise = np.log(hub / top_m)
            steps = speeds = squares = powers = 0.0
            for step in range(n_steps):
                if n_fields > DISPLACEMENT:
                    plane = max(local[DISPLACEMENT, step], 0.0)
                    rise = np.log(max(hub - plane, 1.0) / (top_m - plane if top_above_ground else top_m))
                slope = local[SLOPE, step]
                # Wind that falls with height is held above the top level, or it would be extrapolated to a calm.
                speed = local[TOP, step] + (0.0 if slope < 0 and rise > 0 else slope * rise)
                if not np.isfinite(speed):
                    continue
                speed = max(speed, 0.0)
                speed = scale * (speed if shape == 1 else speed**shape)
                position = min(max(speed * local[DENSITY, step] * to_bins, 0.0), last)
                lower = int(position)
                steps += 1
                speeds += speed
                squares += speed * speed
                power = table[lower] + (position - lower) * (table[lower + 1] - table[lower])
                powers += power
                if series.size:
                    series[0, site, step], series[1, site, step] = speed, power
            sums[STEPS, site, variant], sums[SPEED, site, variant] = steps, speeds
            sums[SQUARE, site, variant], sums[POWER, site, variant] = squares, powers
    return sums
