import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gamma
from windpowerlib import ModelChain, WindTurbine
from windpowerlib.density import barometric
from windpowerlib.temperature import linear_gradient

from geowind.inputs.curves import read_library
from geowind.wind import climate
from geowind.wind.downscaling import AtlasProfile
from geowind.wind.interpolation import Stencil
from geowind.wind.months import Fallbacks, Hubs, sum_months
from geowind.wind.power_curve import SPEEDS_MS
from geowind.wind.weather import Weather

TIME = pd.date_range("2019-01-01", periods=8760, freq="h").to_numpy()
ONE_NODE = Stencil(np.array([[0]]), np.array([[1.0]]))
FALLBACKS = Fallbacks(0.1, 1.225, 2.0, (1 / 12,) * 12)
E82 = next(entry.curve.power_kw for entry in read_library() if entry.name == "E-82/2300")
WEIBULL = 7 * np.random.default_rng(4).weibull(2.3, (1, 8760))


def hubs(*heights_m):
    return Hubs(np.array([heights_m], dtype=float), np.zeros((1, len(heights_m)), dtype=int), E82[None])


def run(speeds_ms, *heights_m, atlas=None, time=TIME, **fields):
    def full(value):
        return np.broadcast_to(value, (1, time.size)).astype(float)

    weather = Weather(time, {h: full(v) for h, v in speeds_ms.items()}, **{k: full(v) for k, v in fields.items()})

    def record(some):
        return [sum_months(weather, ONE_NODE, some, FALLBACKS)]

    corrected = climate.downscaled(record, hubs(*heights_m), FALLBACKS, atlas) if atlas else hubs(*heights_m)
    return climate.from_record(record, corrected, FALLBACKS)


def windpowerlib_mwh(columns, **options):
    chain = ModelChain(WindTurbine(hub_height=108, turbine_type="E-82/2300"), **options)
    return chain.run_model(pd.DataFrame(columns, index=TIME)).power_output.sum() / 1e6


def test_energy_equals_windpowerlib_with_one_height():
    theirs = windpowerlib_mwh({("wind_speed", 50): WEIBULL[0], ("roughness_length", 0): 0.3})
    assert run({50: WEIBULL}, 108, roughness_m=0.3).gross_mwh == pytest.approx(theirs, rel=1e-4)


def test_energy_equals_windpowerlib_with_two_heights():
    low = WEIBULL * np.random.default_rng(5).uniform(0.5, 0.9, 8760)
    columns = {("wind_speed", 10): low[0], ("wind_speed", 100): WEIBULL[0]}
    theirs = windpowerlib_mwh(columns, wind_speed_model="log_interpolation_extrapolation")
    assert run({10: low, 100: WEIBULL}, 108).gross_mwh == pytest.approx(theirs, rel=1e-4)


def test_thin_air_slows_the_wind_as_iec_61400_says():
    # 97 kPa and 283 K at the ground; windpowerlib carries them to the hub and reads the curve at the slowed speed.
    density = barometric(97_000.0, 0, 108, linear_gradient(283.0, 0, 108))
    theirs = windpowerlib_mwh({("wind_speed", 108): WEIBULL[0] * (density / 1.225) ** (1 / 3)})
    assert run({108: WEIBULL}, 108, temperature_k=283.0, pressure_pa=97_000.0).gross_mwh == pytest.approx(theirs, 2e-3)


def test_the_profile_honours_merra_2s_displacement_height():
    def true_ms(above_plane_m):
        return np.log(above_plane_m / 0.8)

    result = run({2: true_ms(2), 10: true_ms(10), 50: true_ms(50 - 15)}, 120, displacement_m=15)
    assert result.mean_ms == pytest.approx(true_ms(120 - 15), rel=1e-5)


def test_three_heights_are_fitted_by_least_squares():
    fit = np.polyfit(np.log([2, 10, 50]), [3, 4.5, 7], 1)
    assert run({2: 3, 10: 4.5, 50: 7}, 100).mean_ms == pytest.approx(np.polyval(fit, np.log(100)), rel=1e-5)


def test_inverted_shear_does_not_become_a_calm():
    assert run({10: 9, 50: 3}, 160, 50, np.sqrt(500)).mean_ms[0] == pytest.approx([3, 3, 6], rel=1e-5)


def test_the_weibull_fit_agrees_with_maximum_likelihood():
    k, _, a = stats.weibull_min.fit(WEIBULL[0], floc=0)
    result = run({100: WEIBULL}, 100)
    assert result.weibull_k == pytest.approx(k, rel=0.005)
    assert result.yearly_weibull_a_ms[0] == pytest.approx(a, rel=0.002)


def test_missing_hours_are_not_calms():
    gappy = np.where(np.arange(8760) % 20 == 0, np.nan, 15.0)
    assert run({100: gappy}, 100).gross_mwh == pytest.approx(2350 * 8.76)


def test_a_part_year_does_not_favour_its_season():
    time = pd.date_range("2019-01-01", "2020-03-31 23:00", freq="h")
    result = run({100: np.where(time.month <= 3, 10.0, 5.0)}, 100, time=time.to_numpy())
    assert result.mean_ms == pytest.approx((90 * 10 + 275 * 5) / 365)


def test_a_leap_year_has_its_extra_day():
    time = pd.date_range("2020-01-01", periods=8784, freq="h").to_numpy()
    assert run({100: 15.0}, 100, time=time).yearly_gross_mwh[0] == pytest.approx(2350 * 8.784)


def test_an_atlas_sets_the_mean_between_its_heights_and_the_record_the_shear_beyond():
    atlas = AtlasProfile(np.array([50.0, 200.0]), np.array([[5.0, 7.0]]))
    result = run({100: WEIBULL}, 50, 100, 25, atlas=atlas)
    assert result.mean_ms[0] == pytest.approx([5, 6, 5 * np.log(250) / np.log(500)], rel=1e-5)
    assert result.weibull_k[0] == pytest.approx(run({100: WEIBULL}, 100).weibull_k[0, 0], rel=1e-4)


def test_weibull_downscaling_gives_the_atlas_distribution():
    atlas = AtlasProfile(np.array([100.0]), np.array([[8 * gamma(1 + 1 / 1.8)]]), np.array([[1.8]]))
    result = run({100: WEIBULL}, 100, atlas=atlas)
    assert (result.weibull_a_ms[0, 0], result.weibull_k[0, 0]) == pytest.approx((8, 1.8), rel=0.005)


def test_an_atlas_alone_gives_the_integral_over_a_rayleigh_distribution():
    result = climate.from_atlas(AtlasProfile(np.array([100.0]), np.array([[6.5]])), hubs(100), FALLBACKS)
    density = stats.rayleigh.pdf(SPEEDS_MS, scale=6.5 * np.sqrt(2 / np.pi))
    assert result.gross_mwh == pytest.approx(np.trapezoid(density * E82, SPEEDS_MS) * 8.76, rel=1e-4)


def test_the_rose_is_centred_on_north():
    assert run({100: 7.0}, 100, direction_deg=350.0).rose[0].tolist() == [1] + [0] * 11


@pytest.mark.parametrize("displaced", [False, True])
@given(seed=st.integers(0, 10_000), neighbours=st.integers(1, 13))
def test_the_fast_path_equals_plain_numpy(displaced, seed, neighbours):
    """Several sites and variants among nodes that differ, with gaps, inverted shear, thin air and a mapping."""
    random, hours = np.random.default_rng(seed), TIME[700:800]
    high, low, cold = (random.uniform(*ends, (15, hours.size)) for ends in ((0, 28), (0, 14), (255, 305)))
    high[random.random(high.shape) < 0.02] = np.nan
    plane = random.uniform(0, 20, high.shape) * displaced
    weights = random.dirichlet(np.ones(neighbours), 5)
    stencil = Stencil(random.integers(15, size=weights.shape), weights)
    height, factor, exponent = (random.uniform(*ends, (5, 2)) for ends in ((40, 170), (0.7, 1.3), (0.9, 1.1)))
    some = Hubs(height, random.integers(2, size=(5, 2)), np.array([E82, E82 / 2 + 5]), factor, exponent)
    weather = Weather(hours, {10: low, 50: high}, None, None, plane if displaced else None, cold, 0 * cold + 98_000)

    def at_sites(field):
        return np.einsum("sn,snt->st", weights, field[stencil.nodes])[:, None]

    slope, own_plane, hub = at_sites((high - low) / np.log((50 - plane) / 10)), at_sites(plane), height[..., None]
    rise = np.log((hub - own_plane) / (50 - own_plane))
    speed = np.maximum(at_sites(high) + np.where((slope < 0) & (rise > 0), 0, slope * rise), 0)
    speed = factor[..., None] * speed ** exponent[..., None]
    felt = speed * at_sites(np.cbrt(98_000 / 287.05 / cold / 1.225)) * np.cbrt((1 - 0.0065 * hub / 288.15) ** 4.2559)
    power = np.array(
        [[np.interp(felt[s, v], SPEEDS_MS, some.power_kw[some.curve[s, v]]) for v in (0, 1)] for s in range(5)]
    )
    expected = np.nansum([np.isfinite(speed), speed, speed**2, power], axis=3)
    assert sum_months(weather, stencil, some, FALLBACKS).by_month.sum(axis=0) == pytest.approx(expected, rel=2e-5)
