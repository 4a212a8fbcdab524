from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from geowind.finance.funding import Funding, cohort_funding, correction_factor, funding_end
from geowind.inputs.presets import read_funding_law, read_preset

LAW = read_funding_law()


def prices(commissioned, years, quality=1.0, market=30.0):
    dates, quality = pd.Series(pd.to_datetime([commissioned])), np.array([quality])
    funding = cohort_funding(
        dates, funding_end(dates, np.array([3000]), LAW), quality, quality, np.array(["other"]), LAW
    )
    return funding.price_eur_mwh(np.array(years, dtype=float), np.array(market))[0]


@pytest.mark.parametrize(
    ("commissioned", "rated_kw", "end"),
    [
        ("1995-03-01", 600, "2020-12-31"),
        ("2006-01-02", 2000, "2026-12-31"),
        ("2018-12-30", 3000, "2038-12-31"),
        ("2021-07-06", 4500, "2041-07-05"),
        ("2021-07-06", 700, "2041-12-31"),
    ],
)
def test_funding_ends_as_section_25_says(commissioned, rated_kw, end):
    assert funding_end(pd.Series(pd.to_datetime([commissioned])), np.array([rated_kw]), LAW)[0] == pd.Timestamp(end)


def test_correction_factors_of_section_36h():
    quality, north = np.array([0.4, 0.55, 0.65, 1.0, 1.25, 1.7]), np.array("other")
    assert correction_factor(quality, north, 2027, LAW) == pytest.approx([1.42, 1.42, 1.355, 1, 0.87, 0.79])
    assert correction_factor(quality, np.array("south"), 2027, LAW)[:2] == pytest.approx([1.55, 1.485])
    assert correction_factor(quality, np.array("south"), 2021, LAW)[:3] == pytest.approx([1.35, 1.35, 1.32])
    assert correction_factor(quality, north, 2018, LAW)[:3] == pytest.approx(1.29)


def test_at_105_per_cent_the_initial_rate_of_2012_lasts_15_years():
    # (150 - 105) / 0.75 x 2 months are ten more years. The rate is 8.93 + 0.48 ct, then 4.87 ct.
    assert prices("2012-01-01", [2026, 2027, 2032, 2033], quality=1.05) == pytest.approx([94.1, 48.7, 48.7, 30])


def test_the_law_of_2014_counts_both_steps():
    months = 60 + 40 / 0.36 + 10 / 0.48  # 191.9: to the last days of 2030
    share = months / 12 - 15
    assert prices("2015-01-01", [2029, 2030], quality=0.9) == pytest.approx([89, share * 89 + (1 - share) * 49.5])


def test_an_auctioned_turbine_earns_its_corrected_award_for_exactly_20_years():
    awarded = 73.3 * 1.16
    assert prices("2025-07-02", [2044, 2045, 2046], quality=0.8) == pytest.approx(
        [awarded, (awarded + 30) / 2, 30], 2e-3
    )


def test_the_premium_is_one_sided():
    assert prices("2012-01-01", [2027], market=120.0) == pytest.approx([120])


def test_the_bill_has_its_own_factors_and_floors():
    bill, quality = read_funding_law(with_bill=True), np.full(4, 0.5)
    regions = bill.region_of(pd.Series(["01051081", "03241001", "09162000", "05334002"]))
    assert regions.tolist() == ["coast", "centre_north", "south", "other"]
    assert correction_factor(quality, regions, 2028, bill) == pytest.approx([1.29, 1.42, 1.65, 1.42])
    assert correction_factor(quality, regions, 2029, bill) == pytest.approx([1.16, 1.29, 1.65, 1.42])
    assert correction_factor(quality, regions, 2029, LAW) == pytest.approx([1.42, 1.42, 1.55, 1.42])


@pytest.mark.parametrize("guaranteed", [60, 70, 80])
def test_a_monthly_floor_adds_what_a_call_on_the_months_price_is_worth(guaranteed):
    """Bachelier's formula for normal prices. In 2023-25, with a mean of 72, it really added 1 to 6 EUR/MWh."""
    sd = read_preset("germany-2026", 2027)["economics.monthly_price_sd"].value
    both = np.ones(2)
    funding = Funding(guaranteed * both, guaranteed * both, 2030 * both, 2030 * both, monthly=np.array([True, False]))
    monthly, yearly = funding.price_eur_mwh(np.array([2029, 2030]), np.array(72.0), sd)
    score = (72 - guaranteed) / (72 * sd)
    expected = guaranteed + 72 * sd * (score * NormalDist().cdf(score) + NormalDist().pdf(score))
    assert yearly.tolist() == [max(guaranteed, 72), 72]
    assert monthly.tolist() == [pytest.approx(expected, abs=0.5), 72]
    assert 1 < monthly[0] - yearly[0] < 6


def test_the_premium_is_monthly_for_awards_from_before_2023():
    """A turbine is taken to start two years after its award."""
    dates = pd.Series(pd.to_datetime(["2012-01-01", "2024-12-31", "2025-01-01"]))
    quality = np.ones(3)
    funding = cohort_funding(dates, funding_end(dates, 3000 * quality, LAW), quality, quality, np.full(3, "other"), LAW)
    assert funding.monthly.tolist() == [True, True, False]
