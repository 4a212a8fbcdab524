import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geowind import InputError, load_study
from geowind.models.incentives.bids import (
    break_even_award_eur_mwh,
    compensation_eur_mwh,
    financeable_award_eur_mwh,
    support_eur,
    without_correction,
)
from geowind.models.incentives.model import CostCurve, simulate_auction
from geowind.siting.distance import neighbour_distance_m
from geowind.strategy.new_turbines import NewTurbines, value_of_building
from geowind.study.file import read_study
from geowind.study.stages.outlook import make_outlook
from geowind.turbine import TurbineType
from geowind.wind.losses import Ageing
from geowind.wind.variability import variability
from tests.builders import era5, moved, write_raster, write_shapes

PRINTED = [269.19, -1249.68, 2564.06, -1943.00]
LATTICE = {"region.path": "area.gpkg", "incentives.sites": "lattice", "incentives.spacing_m": 4000, "risk.draws": 20}


def test_the_fit_recovers_the_papers_polynomial_and_its_factor():
    factors = np.linspace(0.22, 0.5, 30)
    curve = CostCurve.fit(factors, np.polyval(PRINTED[::-1], factors), 3)
    assert curve.statistics["coefficients"] == pytest.approx(PRINTED)
    assert curve.statistics["monotone"]
    assert curve.adjustment_factor(np.array(0.25), 0.3) == pytest.approx(86.664 / 72.590, rel=1e-4)


def test_fit_statistics_and_a_curve_that_turns():
    random = np.random.default_rng(9)
    factors = random.uniform(0.2, 0.5, 50)
    costs = 60 + 900 * (factors - 0.4) ** 2 + random.normal(0, 1, 50)
    fit = CostCurve.fit(factors, costs, 2).statistics
    residuals = costs - np.polyval(np.polyfit(factors, costs, 2), factors)
    assert fit["r_squared"] == pytest.approx(1 - residuals.var() / costs.var())
    assert not fit["monotone"]


FACTOR, ENERGY = np.array([0.8, 1.0, 1.25]), np.array([300, 200, 100.0])


def auction_of(bids, winners, ceiling=None):
    """At a market price of 50, which every guaranteed price exceeds."""

    def support(sites, award):
        return (award * FACTOR[sites] - 50) * ENERGY[sites]

    return simulate_auction(np.array([bids]), FACTOR, ENERGY, winners, support, ceiling)


def test_a_small_auction_worked_out_by_hand():
    auction = auction_of([62.5, 60, 57.6], 2)
    assert auction.chance.tolist() == [0, 1, 1]
    assert (auction.award_eur_mwh, auction.clearing_award_eur_mwh) == pytest.approx((59.2, 60))
    assert (auction.cost_eur_mwh, auction.clearing_eur_mwh) == pytest.approx((64, 65))
    assert auction.support_eur == pytest.approx(200 * 10 + 100 * 22)
    assert auction.clearing_support_eur == pytest.approx(200 * 10 + 100 * 25)


def test_bids_above_the_ceiling_lose_and_without_competition_the_others_ask_for_it():
    assert auction_of([62.5, 60, 57.6], 2, ceiling=70).clearing_award_eur_mwh == pytest.approx(60)
    short = auction_of([62.5, 60, 57.6], 2, ceiling=59)
    assert short.chance.tolist() == [0, 0, 1]
    assert (short.clearing_award_eur_mwh, short.energy_mwh) == pytest.approx((59, 100))
    empty = auction_of([62.5, 60, 57.6], 2, ceiling=50)
    assert (empty.clearing_award_eur_mwh, empty.support_eur) == (None, 0)


@given(st.lists(st.floats(0, 150), min_size=3, max_size=3), st.integers(1, 3), st.floats(1, 150))
def test_an_auction_keeps_to_its_volume_and_ceiling(bids, winners, ceiling):
    auction = auction_of(bids, winners, ceiling)
    assert auction.chance.sum() == min(winners, sum(bid <= ceiling for bid in bids))
    if auction.chance.any():
        assert auction.award_eur_mwh - 1e-9 <= auction.clearing_award_eur_mwh <= ceiling + 1e-9


@pytest.fixture
def outlook(study):
    def with_figures(**figures):
        keys = {f"economics.{key}": value for key, value in figures.items()}
        return make_outlook(read_study(study, keys | {"risk.draws": 200, "risk.award_sd": 0}).settings)

    return with_figures


def turbine(payment=0.0):
    """5 MW and 15,000 MWh, on a site of 80 %, for which section 36h gives 1.16."""
    per_site = (np.array([value]) for value in (15_000.0, 0.8, "other", 4.0))
    return NewTurbines(TurbineType("new", 5000, 150, 140), *per_site, None, np.array([payment]))


def plain(outlook, **figures):
    """No tax, wear, growth or dismantling, and 20 years of life: 7.5 million EUR at once and 200,000 a year."""
    nothing = ["corporate_tax_rate", "trade_tax_base_rate", "dismantling_eur_kw", "early_opex_eur_mwh"]
    nothing += ["late_opex_eur_mwh", "capex_growth", "opex_growth", "award_growth", "market_price_growth"]
    usual = {"capex_eur_kw": 1500, "early_opex_eur_kw": 40, "late_opex_eur_kw": 40, "life_years": 20}
    view = outlook(**dict.fromkeys(nothing, 0) | usual | {"discount_rate": 0.06, "interest_rate": 0.04} | figures)
    return replace(view.central(), ageing=Ageing(0.0))


def annuity(rate):
    return rate / (1 - (1 + rate) ** -20)


@pytest.mark.parametrize("two_sided", [False, True])
def test_at_its_break_even_award_a_site_is_worth_nothing_to_the_main_job(outlook, study, two_sided):
    figures = {"market_price_eur_mwh": 55, "two_sided_premium": two_sided}
    (award,) = break_even_award_eur_mwh(turbine(2.0), outlook(**figures), read_study(study, {}).settings.risk)
    paid = outlook(**figures, award_eur_mwh=float(award))
    assert value_of_building(turbine(2.0), paid.economics.lead_years, paid).mean() == pytest.approx(0, abs=1000)


def test_the_owners_and_the_banks_awards_equal_their_annuities(outlook, study):
    risk = read_study(study, {}).settings.risk
    cheap, dear = (plain(outlook, market_price_eur_mwh=price) for price in (30, 90))
    owner = (7.5e6 * annuity(0.06) + 200_000) / 15_000
    assert break_even_award_eur_mwh(turbine(), cheap, risk) == pytest.approx(owner / 1.16, rel=1e-4)
    assert break_even_award_eur_mwh(turbine(), without_correction(cheap), risk) == pytest.approx(owner, rel=1e-4)
    assert break_even_award_eur_mwh(turbine(), dear, risk) == 0
    bank = (1.2 * 0.8 * 7.5e6 * annuity(0.04) + 200_000) / 15_000
    assert financeable_award_eur_mwh(turbine(), dear, 0.8) == pytest.approx(bank / 1.16, rel=1e-4)
    assert financeable_award_eur_mwh(turbine(), dear, 0.0) == 0


def test_support_is_the_gap_to_the_market_and_refunds_the_municipal_payment(outlook):
    view = plain(outlook, market_price_eur_mwh=50)
    assert support_eur(turbine(), np.array([50.0]), view) == pytest.approx(15_000 * 8)
    assert support_eur(turbine(2.0), np.array([50.0]), view) == pytest.approx(15_000 * 10)
    assert support_eur(turbine(2.0), np.array([40.0]), view) == 0


@pytest.mark.parametrize(("debt_share", "interest", "yearly"), [(0.5, 0.04, annuity(0.06)), (1.0, 0.09, annuity(0.09))])
def test_the_compensation_covers_the_owner_or_the_loan_at_the_p90_yield(outlook, debt_share, interest, yearly):
    view = plain(outlook, interest_rate=interest)
    yields = np.linspace(0.75, 1.25, 101)[:, None]  # nine in ten exceed 0.8
    draws = replace(view.risk_draws, long_term_yield=yields)
    found = compensation_eur_mwh(turbine(), replace(view, risk_draws=draws), debt_share)
    assert found == pytest.approx((7.5e6 * yearly + 200_000) / (0.8 * 15_000), rel=1e-4)


def test_variability_equals_numpy_on_the_whole_series():
    speed = np.random.default_rng(10).rayleigh(5, (3, 500)) + np.linspace(0, 9, 500)
    weights = np.array([[1, 0, 0], [0.2, 0.3, 0.5]])
    (mean, sd), correlation = variability([(part, part**2) for part in np.hsplit(speed, [120])], weights, 1)
    assert np.array([mean, sd]) == pytest.approx(np.array([(weights @ speed**2).mean(1), (weights @ speed**2).std(1)]))
    assert correlation == pytest.approx(np.corrcoef(speed)[1])


@pytest.fixture
def windy_west(study):
    """Independent weather at each end, and an atlas that falls towards the east."""
    wind = era5(lon=(7.9, 8.15, 8.4), lat=(53.3, 53.1, 52.9))
    for name in wind.data_vars:
        wind[name] = wind[name].where(wind["longitude"] < 8.2, wind[name].roll(time=1000))
    wind.to_netcdf(study.parent / "wind.nc")
    write_raster(
        study.parent / "atlas.tif", np.tile(np.r_[np.linspace(8.5, 6, 17), 4, 4, 4], (20, 1)), 7.85, 53.4, 0.03
    )
    return lambda **more: load_study(study, LATTICE | {"wind.atlas.100": "atlas.tif"} | more)


def test_the_incentive_spreads_the_winners_and_steadies_their_output(windy_west, tmp_path):
    outcome = windy_west().incentives()
    outcome.write(tmp_path / "out")
    sites, auction = outcome.tables["sites"].sort_values("capacity_factor"), outcome.summary["auction"]
    assert neighbour_distance_m(sites["lon"].to_numpy(), sites["lat"].to_numpy()) == pytest.approx(4000, rel=1e-3)
    assert sites["capacity_factor"].min() >= 0.22
    assert "capacity factor too low" in outcome.summary["left_out"]
    assert np.interp(
        sites["capacity_factor"].mean(), sites["capacity_factor"], sites["adjustment_factor"]
    ) == pytest.approx(1, abs=0.01)
    assert (sites["marginal_cost_eur_mwh"] * sites["bid_factor"]).to_numpy() == pytest.approx(
        outcome.summary["reference_cost_eur_mwh"], rel=0.01
    )
    assert sites["chance_without"].iloc[0] == 0
    assert sites["chance_with"].between(0.05, 0.5).all()
    assert auction["with"]["hourly_sd"] < auction["without"]["hourly_sd"]
    assert auction["with"]["support_eur"] > auction["without"]["support_eur"]
    assert sites["wind_correlation"].iloc[0] < 0.7 < sites["wind_correlation"].iloc[-1] == pytest.approx(1, abs=0.05)


def test_without_market_or_bank_sites_bid_their_marginal_cost_and_the_factor_evens_their_chances(windy_west):
    keys = {"economics.market_price_eur_mwh": 0, "incentives.debt_share": 0}
    sites = windy_west(**keys).incentives().tables["sites"]
    assert sites["bid_eur_mwh"].to_numpy() * 1.02**4 == pytest.approx(sites["marginal_cost_eur_mwh"], rel=1e-3)
    assert sites["chance_with"].to_numpy() == pytest.approx(0.25, abs=0.1)


def test_the_laws_auction_pays_the_factor_and_a_german_report_begins_with_it(windy_west, tmp_path):
    outcome = windy_west(language="de").incentives()
    outcome.write(tmp_path / "out")
    sites, law = outcome.tables["sites"], outcome.summary["auction"]["law"]
    assert law["award_eur_mwh"] < law["clearing_award_eur_mwh"] <= law["ceiling_eur_mwh"] == 72.5
    factor = np.average(sites["law_factor"], weights=sites["chance_law"] * sites["net_mwh"])
    assert law["clearing_eur_mwh"] == pytest.approx(law["clearing_award_eur_mwh"] * factor * 1.02**4, rel=0.01)
    at_reference = sites.sort_values("site_quality")
    assert np.interp(1, at_reference["site_quality"], at_reference["fitted_factor"]) == pytest.approx(1, abs=0.02)
    assert (sites["compensation_90_eur_mwh"] > sites["marginal_cost_eur_mwh"]).all()

    words = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", (tmp_path / "out/report.html").read_text(encoding="utf-8"))
    assert words.index("Nach § 36h EEG vergibt") < words.index("72,5 EUR/MWh") < words.index("Drei Ausschreibungen")
    assert not re.findall(r"\b(?:the|of|and|with)\b|\s[a-z]+_\w+", words)


def test_under_a_low_ceiling_nobody_wins_and_the_report_says_so(windy_west, tmp_path):
    windy_west(**{"incentives.ceiling_eur_mwh": 20}).incentives().write(tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    law = summary["auction"]["law"]
    assert (law["awarded_mw"], law["clearing_eur_mwh"], law["sites_above_ceiling"]) == (0, None, summary["sites"])
    assert "auction_undersubscribed" in [notice["code"] for notice in summary["notices"]]
    assert "none of these sites can bid" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_rules_and_the_grid_screen_the_sites(windy_west, tmp_path):
    write_shapes(tmp_path / "grid.gpkg", [shapely.LineString([(7.9, 52.9), (7.9, 53.3)])])
    write_shapes(tmp_path / "homes.gpkg", [moved(0, lon=8.0)])
    layers = [{"kind": "grid", "path": "grid.gpkg"}, {"kind": "residential", "path": "homes.gpkg"}]
    limits = {"incentives.max_grid_distance_m": 18_000, "rules.distances.residential": 5000}
    outcome = windy_west(layers=layers, **limits).incentives()
    assert set(outcome.summary["left_out"]) == {"blocked by a rule", "too far from the grid"}
    assert 14_000 < outcome.tables["sites"]["distance_grid_m"].max() <= 18_000
    assert outcome.tables["sites"]["distance_residential_m"].min() >= 5000


def test_meters_that_play_no_part_are_named(windy_west, tmp_path):
    (tmp_path / "meters.csv").write_text("id,year,mwh\nA,2019,3000\n")
    warnings = windy_west(**{"fleet.measured": "meters.csv"}).incentives().summary["warnings"]
    assert sum("is not used" in warning for warning in warnings) == 1
    assert any("fleet.measured is not used" in warning for warning in warnings)


def test_sites_that_are_all_alike_are_refused(study):
    with pytest.raises(InputError, match="hardly differ in wind"):
        load_study(study, LATTICE).incentives()
