"""geowind's own results against German meters, and the shipped figures against a new fit."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from benchmarks import fit_yields
from benchmarks.danish_ageing import fit_ageing, turbine_years
from benchmarks.metered_fleets import Farms, Nation, wind_index
from geowind import load_study
from geowind.inputs.presets import read_atlas_correction, read_metered_fleet, read_preset
from geowind.inputs.states import in_the_southern_states, on_german_land

PRESET = {key: figure.value for key, figure in read_preset("germany-2026", 2027).items()}


@pytest.fixture(scope="module")
def ageing(real):
    return fit_ageing(turbine_years(real / "data", wind_index(real / "data", "Schleswig-Holstein")))


@pytest.fixture(scope="module")
def farms(real, ageing):
    return Farms(real, ageing)


@pytest.fixture(scope="module")
def nation(real, ageing):
    return Nation(real, ageing)


def test_the_presets_hold_what_the_fit_gives(ageing, farms, nation):
    assert ageing.wear_per_year == PRESET["energy.ageing_per_year"]
    assert list(map(list, ageing.downtime_by_age)) == PRESET["energy.downtime_by_age"]
    fitted, shipped = fit_yields.with_south(fit_yields.fit_to_farms(farms), nation), read_atlas_correction("gwa4")
    for name in (*fit_yields.FITTED, "south"):
        assert getattr(shipped, name) == pytest.approx(getattr(fitted, name), abs=0.002)
    metered = read_metered_fleet()
    assert [hours for _, hours in metered.full_load_hours] == nation.cohort_hours.round().tolist()
    assert metered.state_factors == nation.state_factors().round(2).to_dict()


def test_farms_in_unseen_areas(farms):
    ratio = fit_yields.unseen_farms(farms)
    assert abs(np.median(ratio) - 1) < 0.05
    assert np.median(np.abs(ratio - 1)) < 0.1
    assert fit_yields.spread(ratio) == pytest.approx(PRESET["risk.yield_sd"], abs=0.005)


def test_the_fit_sees_the_same_model_as_a_study(nation):
    (fitted_mwh,) = nation.fleet.fed_in_mwh(read_atlas_correction("gwa4"))
    ratio = fitted_mwh / nation.fleet.table["net_mwh"]
    assert ratio.median() == pytest.approx(1, abs=0.001)  # not each: some neighbours came late in the year


def test_the_national_fleet(nation):
    table = nation.fleet.table
    assert 1700 < 1000 * table["net_mwh"].sum() / table["rated_kw"].sum() < 2000
    for ratio in (nation.by_cohort(table["net_mwh"].to_numpy()), nation.by_state(table["net_mwh"].to_numpy())):
        assert len(ratio) >= 7
        assert (ratio - 1).abs().max() < 0.1


def test_the_outlines_of_germany_and_its_south(real):
    places = gpd.read_file(real / "data/germany/VG5000_GEM.shp")
    inside = places.representative_point().to_crs(4326)
    lon, lat = inside.x.to_numpy(), inside.y.to_numpy()
    assert on_german_land(lon, lat).mean() > 0.999
    assert (in_the_southern_states(lon, lat) == places["AGS"].str[:2].isin(["08", "09"])).mean() > 0.99


def test_aachens_old_atlas_is_caught_and_todays_is_not(real):
    old = load_study(real / "studies/aachen.toml").run()
    reasons = old.turbines.query("commissioned.dt.year < 2007 and net_mwh < 0.75 * usual_mwh")["reason"]
    assert len(reasons) > 10
    assert reasons.str.contains("implausible yield").all()
    assert "older than 20 years" in old.summary["warnings"][0]
    today = load_study(real / "studies/aachen-today.toml")
    assert today.energy()["net_mwh"].sum() == pytest.approx(today.energy()["usual_mwh"].sum(), rel=0.1)
    assert not any("implausible" in text for text in today.warnings)


def test_a_real_record_keeps_the_corrected_level(real):
    wind = {"atlas": {"100": "../data/germany/gwa4_100m_nearest_farm.tif"}, "atlas_product": "gwa4"}
    study = real / "studies/dithmarschen.toml"
    tables = [load_study(study, {"wind": wind | more}).energy() for more in ({}, {"path": "../data/dithmarschen/*.nc"})]
    pd.testing.assert_series_equal(*(table["gross_mwh"] for table in tables), rtol=0.02)
