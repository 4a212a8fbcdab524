"""Farms laid out among homes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from geowind import load_study
from tests.builders import at, write_farm
from tests.noise_inspector import failing_homes, verdicts

LARGE = [{"name": "large", "rated_kw": 6000, "rotor_diameter_m": 160, "hub_height_m": 160}]
ROW = [(0, 0), (450, 0), (900, 0), (1350, 0)]
BESIDE_THE_ROW = [(east, north) for east in (200, 700, 1200) for north in (-620, 620)]


def run(study, **changes):
    settings = {"risk.draws": 50, "repowering.turbines": LARGE}
    return load_study(study, settings | {key.replace("__", "."): value for key, value in changes.items()}).run()


def homes_at(places, limit_db=40):
    points = [at(*place) for place in places]
    return pd.DataFrame({"lon": [one.x for one in points], "lat": [one.y for one in points], "limit_db": limit_db})


@pytest.fixture(scope="module")
def row(tmp_path_factory):
    study = write_farm(tmp_path_factory.mktemp("row"), ROW, BESIDE_THE_ROW)
    return study, run(study)


def test_night_modes_keep_the_limits_and_none_is_deeper_than_it_must_be(row):
    _, results = row
    new, homes = results.new_turbines, homes_at(BESIDE_THE_ROW)
    assert failing_homes(results, homes) == 0
    assert (new["night_reduction_db"] > 0).any()
    for turbine in new.index[new["night_reduction_db"].between(1, 8)]:
        louder = new.assign(sound_power_db=new["sound_power_db"] + (new.index == turbine))
        assert failing_homes(replace(results, new_turbines=louder), homes) > 0


def test_each_home_passes_by_the_test_that_is_named(row):
    _, results = row
    (passed,) = verdicts(results, results.receptors)
    assert results.receptors["passes_by"].tolist() == passed.idxmax(axis=1).tolist()
    assert "repowering" in set(results.receptors["passes_by"])


def test_without_noise_the_same_farm_is_too_loud_and_says_that_it_does_not_know(row):
    study, results = row
    deaf = run(study, noise__enabled=False)
    at_full_power = deaf.new_turbines.assign(sound_power_db=105 + 8 * np.log10(1.6))
    assert failing_homes(replace(deaf, new_turbines=at_full_power), homes_at(BESIDE_THE_ROW)) > 0
    assert deaf.new_turbines["noise_loss"].isna().all()
    assert deaf.summary["not_assessed"] == ["noise", "shadow flicker", "species", "grid connection"]
    assert results.summary["not_assessed"] == ["species", "grid connection"]
    assert set(results.new_turbines["not_assessed"]) == {"species;grid connection"}


def test_the_losses_enter_energy_site_quality_and_value_once(tmp_path):
    """One turbine on its old spot: the losses count as a flat loss of their size would, without the allowance."""
    study = write_farm(tmp_path, [(0, 0)], [(-600, 100)])
    fixed = {"repowering__radius_m": 0, "noise__sound_power_db": {"large": 108}, "energy__losses__icing": 0.0}
    results = run(study, **fixed)
    (new,) = results.new_turbines.itertuples()
    assert new.night_reduction_db > 0
    assert new.flicker_loss > 0
    other, allowance = (
        results.summary["figures"][f"energy.{key}"]["value"] for key in ("losses.other", "noise_allowance")
    )
    kept = (1 - other) / (1 - allowance) * (1 - new.noise_loss) * (1 - new.flicker_loss)
    flat = run(study, **fixed, noise__enabled=False, energy__losses__other=1 - kept)
    (twin,) = flat.new_turbines.itertuples()
    assert (new.year, new.net_mwh, new.site_quality) == pytest.approx((twin.year, twin.net_mwh, twin.site_quality))
    assert results.turbines["value_new_turbine_eur"][0] == pytest.approx(
        flat.turbines["value_new_turbine_eur"][0], rel=1e-3
    )
    lost = results.blocking.set_index("kind")["curtailed_gwh"]
    assert lost["noise"] == pytest.approx((new.net_mwh / (1 - new.noise_loss) - new.net_mwh) / 1000)


def test_the_search_moves_away_from_a_home_where_that_is_free(tmp_path):
    study = write_farm(tmp_path, [(0, 0)], [(0, -600)])
    (stays,) = run(study, repowering__radius_m=0, noise__sound_power_db={"large": 107}).new_turbines.itertuples()
    (moves,) = run(study, noise__sound_power_db={"large": 107}).new_turbines.itertuples()
    assert stays.night_reduction_db > 0 == moves.night_reduction_db


def test_the_search_takes_the_quieter_of_two_equal_types(row):
    study, _ = row
    for quiet, loud in ("ab", "ba"):
        types = [LARGE[0] | {"name": name} for name in "ab"]
        results = run(study, repowering__turbines=types, noise__sound_power_db={quiet: 104, loud: 108})
        assert set(results.new_turbines["model"]) == {quiet}


@pytest.mark.parametrize("seed", range(4))
def test_every_home_passes_among_random_farms(tmp_path, seed):
    random = np.random.default_rng(seed)
    spots, homes = random.uniform(0, (3500, 1800), (16, 2)), random.uniform(-700, (4200, 2500), (10, 2))
    study = write_farm(tmp_path, spots, homes, years=random.choice([2001, 2004, 2009, 2021], 16))
    limit_db = 40 if seed % 2 else 45
    soon_over = {"economics__max_extension_years": 5}  # or small projects would wait beyond the horizon
    results = run(study, repowering__farm_distance_m=450, noise__settlement_limit_db=limit_db, **soon_over)
    assert results.new_turbines["farm"].nunique() > 1
    assert (results.new_turbines["night_reduction_db"] > 0).any()
    assert failing_homes(results, homes_at(homes, limit_db)) == 0
    assert "none" not in set(results.receptors["passes_by"])


def test_a_sweep_tells_what_noise_costs_at_each_distance(row):
    study, _ = row
    settings = {"risk.draws": 50, "repowering.turbines": LARGE}
    sweep = load_study(study, settings).sweep("residential=400:600:200", decide=True).set_index("distance_m")
    alone = run(study, rules__distances__residential=600).blocking.set_index("kind").loc["noise"]
    assert sweep.loc[600, "noise_gwh"] == pytest.approx(alone["curtailed_gwh"])
    assert sweep.loc[600, "noise_turbines"] == alone["curtailed_turbines"] > 0


def test_every_home_of_lorup_passes(real):
    results = load_study(real / "studies/lorup-2022.toml").run()
    assert len(results.new_turbines) > 5
    assert len(results.receptors) > 300
    assert failing_homes(results, results.receptors) == 0
