"""What repowering a farm gains, against plain loops. The wind is westerly."""

import numpy as np
import pytest

from geowind import load_study
from tests.builders import write_raster
from tests.by_hand import NEW_TYPE, SETTINGS, market_prices, new_value, old_value, run, write_fleet

# A new turbine's value is interpolated between site qualities. It costs over ten million.
TOLERANCE_EUR = 400


@pytest.fixture(scope="module")
def unshaded(tmp_path_factory):
    """A new turbine without neighbours."""
    study = write_fleet(tmp_path_factory.mktemp("lone"), [(0, 0)])
    return run(study).new_turbines.iloc[0]


def gain_eur(results):
    """The fleet's value over that of leaving each old turbine to its best course alone."""
    old = results.turbines
    return (old["value_eur"] - old[["value_shut_down_eur", "value_extend_eur"]].max(axis=1)).sum()


def new_eur(results, **economics):
    return sum(new_value(new, **economics) for new in results.new_turbines.itertuples())


@pytest.mark.parametrize("farm_distance_m", [1000, 950], ids=["of the same farm", "of another farm"])
def test_two_new_turbines_gain_their_values_less_the_loss_of_a_funded_neighbour(tmp_path, farm_distance_m):
    spots = [(0, 0), (900, 0), (1880, 0)]
    # A house keeps the neighbour from being replaced. Its funding ends with 2035.
    neighbour = {"commissioned": ["2003-01-01", "2003-01-01", "2015-01-01"], "tariff_eur_mwh": [None, None, 90]}
    neighbour["lease_end"] = [None, None, "2035-12-31"]
    study = write_fleet(tmp_path, spots, homes=[(1880, 300)], **neighbour)
    # The other two would run a year longer, so their wakes end only because they make way.
    results = run(study, {"repowering.farm_distance_m": farm_distance_m}, max_extension_years=4)
    upwind, downwind = results.new_turbines.sort_values("lon").itertuples()
    assert downwind.paid_mwh < 0.95 * upwind.paid_mwh

    # The neighbour's energy afterwards is that in a fleet where the new turbines already stand.
    sizes = {
        name: [NEW_TYPE[name], NEW_TYPE[name], results.turbines[name][2]]
        for name in ("rated_kw", "hub_height_m", "rotor_diameter_m")
    }
    before_mwh = results.turbines["paid_mwh"][2]
    after_mwh = load_study(write_fleet(tmp_path, spots, **neighbour, **sizes), SETTINGS).energy()["paid_mwh"][2]
    undisturbed_eur = old_value(before_mwh, [90] * 9, commissioned=2015)
    disturbed_eur = old_value([before_mwh] * 3 + [after_mwh] * 6, [90] * 9, commissioned=2015)
    loss_eur = undisturbed_eur - disturbed_eur
    assert abs(loss_eur) > 20 * TOLERANCE_EUR

    assert results.turbines["value_eur"][2] == pytest.approx(undisturbed_eur)
    given_up_eur = sum(
        old_value(paid_mwh, market_prices(4)) - old_value(paid_mwh, market_prices(3))
        for paid_mwh in results.turbines["paid_mwh"][:2]
    )
    expected_eur = new_value(upwind) + new_value(downwind) - loss_eur - given_up_eur
    assert gain_eur(results) == pytest.approx(expected_eur, abs=TOLERANCE_EUR)


def test_old_turbines_keep_their_own_values_and_share_the_gain_by_rating(tmp_path):
    results = run(write_fleet(tmp_path, [(0, 0), (900, 0)], rated_kw=[1500, 2500]))
    assert len(results.new_turbines) == 2
    for old, share in zip(results.turbines.itertuples(), (3 / 8, 5 / 8), strict=True):
        alone_eur = old_value(old.paid_mwh, market_prices(3), rated_kw=old.rated_kw)
        assert old.value_new_turbine_eur == pytest.approx(share * new_eur(results), abs=TOLERANCE_EUR)
        assert old.value_eur == pytest.approx(alone_eur + share * new_eur(results), abs=TOLERANCE_EUR)


def test_a_funded_turbine_that_makes_way_gives_up_its_remaining_years(tmp_path):
    results = run(write_fleet(tmp_path, [(0, 0)], commissioned="2015-01-01", tariff_eur_mwh=90))
    (old,) = results.turbines.itertuples()
    until_2030_eur = old_value(old.paid_mwh, [90] * 3, commissioned=2015)
    until_2036_eur = old_value(old.paid_mwh, [90] * 9, commissioned=2015)
    assert old.repowering_year == 2030
    assert old.gain_eur == pytest.approx(new_eur(results) - (until_2036_eur - until_2030_eur), abs=TOLERANCE_EUR)


def test_a_turbine_worth_more_than_its_successor_stays(tmp_path, unshaded):
    """The two stand side by side across the wind, so neither shades the other."""
    dates = ["2003-01-01", "2018-01-01"]
    results = run(write_fleet(tmp_path, [(0, 0), (0, 900)], commissioned=dates, tariff_eur_mwh=[None, 300]))
    assert gain_eur(results) == pytest.approx(new_value(unshaded), abs=TOLERANCE_EUR)
    assert results.new_turbines["replaces"].tolist() == ["t00"]


def test_a_second_turbine_that_pays_only_without_wakes_is_not_built(tmp_path, unshaded):
    dear = {"capex_eur_kw": 2180}
    results = run(write_fleet(tmp_path, [(0, 0), (900, 0)], lease_end="2029-12-31"), **dear)
    assert 0 < new_value(unshaded, **dear) < 200_000
    assert gain_eur(results) == pytest.approx(new_value(unshaded, **dear), abs=TOLERANCE_EUR)
    assert len(results.new_turbines) == 1


def test_a_new_turbine_that_may_move_spares_another_farms_turbine(tmp_path):
    neighbour = {"commissioned": ["2003-01-01", "2018-01-01"], "tariff_eur_mwh": [None, 300]}
    study = write_fleet(tmp_path, [(0, 0), (1300, 0)], **neighbour)
    on_the_spot = run(study)
    moved = run(study, {"repowering.radius_m": 400})
    assert len(on_the_spot.new_turbines) == len(moved.new_turbines) == 1
    assert gain_eur(moved) > gain_eur(on_the_spot) + 10_000


def test_a_new_turbine_that_moves_uphill_is_valued_in_the_wind_there(tmp_path):
    study = write_fleet(tmp_path, [(0, 0)])
    rising_eastwards_ms = np.tile(np.linspace(6, 8, 20, dtype="float32"), (20, 1))
    write_raster(tmp_path / "atlas.tif", rising_eastwards_ms, west=8.08, north=53.12, cell=0.002)
    atlas = {"wind.atlas": {"100": "atlas.tif"}}
    on_the_spot = run(study, atlas)
    moved = run(study, atlas | {"repowering.radius_m": 400})
    assert moved.new_turbines["paid_mwh"][0] > 1.03 * on_the_spot.new_turbines["paid_mwh"][0]
    assert gain_eur(moved) == pytest.approx(new_eur(moved), abs=TOLERANCE_EUR)


def test_the_wake_on_a_neighbour_costs_the_same_whatever_its_book_value(tmp_path):
    """While its profit covers its depreciation, each euro lost is taxed alike."""
    spots = [(0, 0), (980, 0)]
    neighbour = {"commissioned": ["2003-01-01", "2018-01-01"], "tariff_eur_mwh": [None, 90]}
    study = write_fleet(tmp_path, spots, homes=[(980, 300)], **neighbour)
    written_off, on_the_books = (run(study, {"economics.old_capex_eur_kw": capex}) for capex in (0, 1500))
    assert len(on_the_books.new_turbines) == 1
    assert gain_eur(on_the_books) == pytest.approx(gain_eur(written_off), abs=TOLERANCE_EUR)
