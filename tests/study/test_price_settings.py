"""How a study states its market price and its inflation."""

import numpy as np
import pytest

from geowind import InputError
from geowind.study.file import read_study
from geowind.study.stages.outlook import make_outlook

RATES = ("award_growth", "capex_growth", "opex_growth", "market_price_growth")


def read(study, year=2027, **economics):
    return read_study(study, {"year": year} | {f"economics.{key}": figure for key, figure in economics.items()})


def prices(study, years, **changes):
    outlook = make_outlook(read(study, **changes).settings).central()
    return outlook.economics.market_price_eur_mwh * outlook.price_path(np.array(years))[0]


@pytest.mark.parametrize(("name", "base_eur_mwh"), [("low", 65), ("central", 75), ("high", 101)])
def test_a_shipped_path_is_winds_share_of_the_futures_and_then_of_a_scenario(study, name, base_eur_mwh):
    in_2032 = base_eur_mwh * 1.02**6
    expected = {
        2027: 0.81 * 128.37,
        2030: 0.80 * (82.74 + (in_2032 - 82.74) / 3),
        2045: 0.72 * in_2032 * 1.02**13,
        2055: 0.72 * in_2032 * 1.02**23,
    }
    assert prices(study, list(expected), market_price_eur_mwh=name) == pytest.approx(list(expected.values()), abs=0.07)


def test_the_default_is_the_central_path_and_a_past_year_has_its_own_price(study):
    assert prices(study, [2040]) == prices(study, [2040], market_price_eur_mwh="central")
    assert prices(study, [2022, 2024], year=2022) == pytest.approx([193.2, 62.1])


def test_a_plain_number_stays_level_or_grows_as_stated(study):
    assert prices(study, [2027, 2050], market_price_eur_mwh=65) == pytest.approx([65, 65])
    assert prices(study, [2027, 2029], market_price_eur_mwh=65, market_price_growth=0.1) == pytest.approx([65, 78.65])


@pytest.mark.parametrize("key", ["market_price_eur_mwh", "market_price_path"])
def test_a_studys_own_points_are_joined_by_straight_lines(study, key):
    own = {key: [[2028, 90], [2031, 60]]}
    assert prices(study, [2027, 2029, 2031, 2040], **own) == pytest.approx([90, 80, 60, 60])
    assert prices(study, [2030, 2033], market_price_growth=0.1, **own) == pytest.approx([70, 72.6])


@pytest.mark.parametrize(
    "price", ["medium", "65", [], [70], [[2030, 60], [2027, 90]], [[2027, 0]], [[27, 90]], [[2027, 90, 1]]], ids=str
)
def test_an_unfit_price_is_refused(study, price):
    with pytest.raises(InputError, match=r"study.toml: economics.market_price_eur_mwh cannot be .* Give a number"):
        read(study, market_price_eur_mwh=price)


def test_a_path_beside_a_number_must_ascend_too(study):
    with pytest.raises(InputError, match=r"market_price_path cannot be .* ascending"):
        read(study, market_price_eur_mwh=70, market_price_path=[[2030, 60], [2027, 90]])


def test_prices_in_cents_are_doubted(study):
    assert not read(study, market_price_eur_mwh=[[2027, 90], [2030, 65]]).notices
    assert read(study, market_price_eur_mwh=[[2027, 9], [2030, 6.5]]).notices


def test_costs_awards_and_the_path_follow_a_stated_inflation(study):
    economics = read(study, inflation=0.04, capex_growth=0.01).settings.economics
    assert [getattr(economics, rate) for rate in RATES] == [0.04, 0.01, 0.04, 0.04]
    assert economics.old_opex_age_growth == 0.01
    assert prices(study, [2045], inflation=0.04) == pytest.approx([0.72 * 75 * 1.04**19], abs=0.05)


@pytest.mark.parametrize("inflation", [2, -1, "high", True, float("nan"), 1e300])
def test_an_unfit_inflation_is_the_only_key_blamed(study, inflation):
    with pytest.raises(InputError, match=r"economics.inflation is") as error:
        read(study, inflation=inflation)
    assert str(error.value).count("economics.") == 1


def test_the_preset_of_the_paper_has_none_of_the_later_terms(study):
    economics = read(study, preset="piel-2019", inflation=0.03).settings.economics
    later = (
        "market_price_path",
        "monthly_price_sd",
        "review_counts_wear",
        "municipal_payment",
        "unfunded_are_assessed",
    )
    assert not any([economics.failure.chance, *(getattr(economics, key) for key in later)])
    assert [getattr(economics, rate) for rate in RATES] == [0.015, -0.015, -0.015, 0.025]
