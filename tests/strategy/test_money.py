"""Single turbines' values in a study's results, against plain loops."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from geowind import load_study
from tests import by_hand
from tests.builders import era5
from tests.by_hand import lognormal_factors, market_prices, new_value, new_values, old_value, run, write_fleet

IN_PLACE = {"repowering.layout": "in_place"}
ANY_HEIGHT = {"repowering.max_tip_height_m": False}
# A new turbine's value is interpolated between site qualities. It costs over ten million.
TOLERANCE_EUR = 200


@pytest.fixture
def lone(tmp_path):
    return write_fleet(tmp_path, [(0, 0)])


def mean_p10_p90(values):
    return [np.mean(values), *np.percentile(values, [10, 90])]


def reported(turbine, option):
    return [turbine[f"value_{option}{part}_eur"] for part in ("", "_p10", "_p90")]


@pytest.mark.parametrize(
    "economics",
    [
        pytest.param({}, id="debt at its largest share"),
        pytest.param({"dscr": 2.0}, id="debt held by the cover ratio"),
        pytest.param({"max_debt_share": 0.0}, id="no debt"),
        pytest.param({"depreciation_years": 5}, id="early losses carried forward"),
        pytest.param({"depreciation_years": 5, "carry_losses": False}, id="early losses lost"),
        pytest.param({"market_price_eur_mwh": 60, "market_price_growth": 0.02}, id="the market overtakes the award"),
        pytest.param({"trade_tax_multiplier": 4.5}, id="high trade tax"),
        pytest.param({"lead_years": 1, "max_extension_years": 1}, id="built while corporate tax still falls"),
        pytest.param({"review_counts_wear": False}, id="reviews that ignore wear"),
        pytest.param({"municipal_payment": False}, id="no payment to the municipalities"),
    ],
)
def test_a_new_turbine_with_tax_debt_and_unequal_opex(lone, economics):
    results = run(lone, IN_PLACE, **economics)
    (new,) = results.new_turbines.itertuples()
    expected_eur = new_value(new, **economics)
    assert results.turbines["value_new_turbine_eur"][0] == pytest.approx(expected_eur, abs=TOLERANCE_EUR)


def test_repowering_is_worth_the_old_turbines_last_years_and_the_new_one(lone):
    results = run(lone, IN_PLACE)
    (old,) = results.turbines.itertuples()
    (new,) = results.new_turbines.itertuples()
    expected_eur = old_value(old.paid_mwh, market_prices(3)) + new_value(new)
    dismantling_now_eur = 80 * 2000
    assert old.value_eur == pytest.approx(expected_eur, abs=TOLERANCE_EUR)
    assert old.gain_eur == pytest.approx(expected_eur + dismantling_now_eur, abs=TOLERANCE_EUR)


@pytest.mark.parametrize(("municipality", "pays"), [("05334002", True), ("01051081", False)])
def test_the_payment_to_municipalities_is_compulsory_only_in_some_states(tmp_path, municipality, pays):
    results = run(write_fleet(tmp_path, [(0, 0)], municipality=municipality), IN_PLACE | ANY_HEIGHT)
    (new,) = results.new_turbines.itertuples()
    expected_eur = new_value(new, municipal_payment=pays)
    assert results.turbines["value_new_turbine_eur"][0] == pytest.approx(expected_eur, abs=TOLERANCE_EUR)
    assert abs(new_value(new, municipal_payment=not pays) - expected_eur) > 50 * TOLERANCE_EUR


@pytest.mark.parametrize(("per_cent", "multiplier"), [(520, 5.2), (200, 2.8)], ids=["as listed", "the legal minimum"])
def test_old_and_new_turbine_pay_their_municipalitys_trade_tax(lone, per_cent, multiplier):
    (lone.parent / "tax.csv").write_text(f"municipality,multiplier\n03454033,{per_cent}\n")
    taxed = {"trade_tax_multiplier": multiplier}
    results = run(lone, IN_PLACE, trade_tax_table="tax.csv")
    (old,) = results.turbines.itertuples()
    (new,) = results.new_turbines.itertuples()
    assert old.value_extend_eur == pytest.approx(old_value(old.paid_mwh, market_prices(3), **taxed))
    assert old.value_new_turbine_eur == pytest.approx(new_value(new, **taxed), abs=TOLERANCE_EUR)


@pytest.mark.parametrize("factor", ["award", "capex", "opex"])
def test_one_uncertain_figure_spreads_a_new_turbines_value(lone, factor):
    results = run(lone, IN_PLACE | {f"risk.{factor}_sd": 0.15})
    old = results.turbines.iloc[0]
    (new,) = results.new_turbines.itertuples()
    new_eur = new_values(new, [{factor: drawn} for drawn in lognormal_factors(0.15)])
    expected_eur = np.add(new_eur, old_value(old.paid_mwh, market_prices(3)))
    assert reported(old, "repower") == pytest.approx(mean_p10_p90(expected_eur), abs=TOLERANCE_EUR)


def test_the_award_follows_the_drawn_yield(lone):
    # The refund of the municipal payment jumps where the market overtakes the award, and no interpolation follows that.
    results = run(lone, IN_PLACE | {"risk.yield_sd_raw": 0.15}, municipal_payment=False)
    old = results.turbines.iloc[0]
    (new,) = results.new_turbines.itertuples()
    factors = lognormal_factors(0.15)
    new_eur = new_values(new, [{"energy": factor} for factor in factors], municipal_payment=False)
    old_eur = [old_value(factor * old.paid_mwh, market_prices(3)) for factor in factors]
    assert reported(old, "repower") == pytest.approx(mean_p10_p90(np.add(old_eur, new_eur)), abs=TOLERANCE_EUR)


def test_uncertain_costs_spread_an_old_turbines_value(lone):
    old = run(lone, IN_PLACE | {"risk.old_opex_sd": 0.2}).turbines.iloc[0]
    expected_eur = [old_value(old.paid_mwh, market_prices(3), opex_factor=drawn) for drawn in lognormal_factors(0.2)]
    assert reported(old, "extend") == pytest.approx(mean_p10_p90(expected_eur))


def test_the_weather_spreads_a_last_years_value(tmp_path):
    study = write_fleet(tmp_path, [(0, 0)], lease_end="2027-12-31")
    old = run(study, IN_PLACE | {"risk.weather_sd": 0.1}).turbines.iloc[0]
    expected_eur = [old_value(drawn * old.paid_mwh, market_prices(1)) for drawn in lognormal_factors(0.1)]
    assert reported(old, "extend") == pytest.approx(mean_p10_p90(expected_eur))


def test_a_contract_that_ends_in_midyear_holds_for_half_of_it(tmp_path):
    # 1 July is day 183 of the 366 in 2028.
    study = write_fleet(tmp_path, [(0, 0)], contract_price_eur_mwh=90, contract_end="2028-07-01")
    old = run(study, IN_PLACE).turbines.iloc[0]
    market = market_prices(3)
    assert old.value_extend_eur == pytest.approx(old_value(old.paid_mwh, [90, (90 + market[1]) / 2, market[2]]))


def test_an_operators_own_opex_already_holds_the_wear_so_far(tmp_path):
    study = write_fleet(tmp_path, [(0, 0)], opex_eur=90_000, lease_end="2027-12-31")
    old = run(study, IN_PLACE).turbines.iloc[0]
    after_tax_eur = (55 * old.paid_mwh - 90_000) * (1 - 0.15 * 1.055 - 0.035 * 4)
    assert old.value_extend_eur == pytest.approx((after_tax_eur - 80 * 2000 * 1.025) / 1.06)


def test_an_operators_own_tariff_holds_until_funding_ends(tmp_path):
    study = write_fleet(tmp_path, [(0, 0)], commissioned="2012-01-01", tariff_eur_mwh=88)
    old = run(study, IN_PLACE).turbines.iloc[0]
    assert old.value_shut_down_eur == pytest.approx(old_value(old.paid_mwh, [88] * 6, commissioned=2012))


def test_each_turbine_sells_at_its_own_capture_price(tmp_path):
    """Prices fall as the wind rises, so a turbine that is rated for a lighter wind sells for more."""
    study = write_fleet(tmp_path, [(0, 0), (0, 5000)], rotor_diameter_m=[70, 110])
    speed_ms = era5(mean_ms=8)["u100"][:, 0, 0].to_series()
    (100 - 4 * speed_ms).rename("price_eur_mwh").to_csv(tmp_path / "prices.csv")
    settings = {key: figure for key, figure in by_hand.SETTINGS.items() if key != "economics.market_price_eur_mwh"}
    results = load_study(study, settings | IN_PLACE | {"economics.hourly_prices": "prices.csv"}).run()
    small, large = results.turbines.itertuples()
    assert large.capture_price_eur_mwh > small.capture_price_eur_mwh + 2
    for old in (small, large):
        prices = [old.capture_price_eur_mwh * 1.012**passed for passed in range(3)]
        assert old.value_extend_eur == pytest.approx(old_value(old.paid_mwh, prices), rel=1e-3)


def test_a_turbine_of_2012_draws_its_initial_rate_as_long_as_the_statutory_reference_site_says(tmp_path):
    study = write_fleet(tmp_path, [(0, 0)], commissioned="2012-01-01", model="cubic")
    era5(mean_ms=6.8).to_netcdf(tmp_path / "wind.nc")
    by_hand.write_cubic_curve(tmp_path)
    losses = {"energy.losses.availability": 0.05, "energy.losses.other": 0.03}
    old = run(study, IN_PLACE | by_hand.CUBIC_CURVE | losses, market_price_eur_mwh=40).turbines.iloc[0]

    # EEG 2012, Anlage 3: Rayleigh winds of 5.5 m/s at 30 m, over a roughness of 0.1 m.
    reference_ms = 5.5 * math.log(80 / 0.1) / math.log(30 / 0.1)
    bins = by_hand.weibull_bins(2 * reference_ms / math.sqrt(math.pi), k=2)
    reference_mwh = 8.76 * sum(share * by_hand.cubic_power_kw(speed_ms) for speed_ms, share in bins)
    # Only 2 of the 5 % of downtime count.
    quality = old.gross_mwh * 0.98 * 0.97 / reference_mwh
    # Section 29(2): five years, and two months for each 0.75 % by which the yield falls short of 150 %.
    initial_end = 2012 + 5 + (1.5 - quality) / 0.0075 * 2 / 12
    assert 2028 < initial_end < 2029
    share = initial_end - 2028
    prices = [94.1, share * 94.1 + (1 - share) * 48.7, 48.7, 48.7, 48.7, 48.7]

    assert old.paid_mwh == pytest.approx(old.gross_mwh * 0.95 * 0.97 * 0.995**15.5)
    assert old.value_shut_down_eur == pytest.approx(old_value(old.paid_mwh, prices, commissioned=2012), rel=1e-3)


def test_an_old_turbine_sells_at_each_years_price_of_a_path(lone):
    """The path ends in 2028, and the price grows from there."""
    old = run(lone, IN_PLACE, market_price_eur_mwh=[[2024, 120], [2028, 60]]).turbines.iloc[0]
    assert old.value_extend_eur == pytest.approx(old_value(old.paid_mwh, [75, 60, 60 * 1.012]))


def test_a_turbine_with_a_monthly_premium_gains_in_the_dear_months(tmp_path):
    """With the year's price at the tariff, the dearer half of the months lies 0.85 deviations above it."""
    study = write_fleet(tmp_path, [(0, 0)], commissioned="2008-01-01", tariff_eur_mwh=55)
    old = run(study, IN_PLACE, monthly_price_sd=0.2, market_price_growth=0.0).turbines.iloc[0]
    quartiles = [NormalDist().inv_cdf(share) for share in (1 / 8, 3 / 8, 5 / 8, 7 / 8)]
    price_eur_mwh = 55 * (1 + 0.2 * np.mean(quartiles[2:]) / np.std(quartiles) / 2)
    assert old.value_shut_down_eur == pytest.approx(old_value(old.paid_mwh, [price_eur_mwh] * 2, commissioned=2008))


def test_an_auctioned_turbine_earns_the_factor_of_its_last_review(tmp_path):
    study = write_fleet(tmp_path, [(0, 0)], homes=[(0, 100)], commissioned="2025-01-01", lease_end="2027-12-31")
    old = run(study, IN_PLACE, market_price_eur_mwh=10).turbines.iloc[0]
    factor = np.interp(old.site_quality * 0.995**12.5, by_hand.SITE_QUALITIES, by_hand.AWARD_FACTORS)
    assert old.value_eur == pytest.approx(old_value(old.paid_mwh, [73.3 * factor], commissioned=2025))


def test_a_failure_may_end_an_old_turbine_after_any_year(lone):
    steady = {"chance": 0.2, "age_growth": 0.0, "size_exponent": 0.0}
    old = run(lone, IN_PLACE | {f"economics.failure.{key}": figure for key, figure in steady.items()}).turbines.iloc[0]
    one, two, three = (old_value(old.paid_mwh, market_prices(years)) for years in (1, 2, 3))
    assert old.value_extend_eur == pytest.approx(0.2 * one + 0.16 * two + 0.64 * three)
    assert old.value_extend_p10_eur < two
