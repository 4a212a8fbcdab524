import json

import numpy as np
import pandas as pd
import pytest

from geowind import load_study
from tests.builders import FLEET, era5, write_shapes


def test_each_turbine_gets_a_decision_and_its_reason(study):
    results = load_study(study).run()
    near, free, _ = results.turbines.itertuples()
    assert (near.strategy, free.strategy) == ("extend", "repower")
    assert near.reason.startswith("Run on for at least 10 years")
    assert "no new turbine fits here (residential 300 m away, 340 m needed)" in near.reason.replace("299", "300")
    assert "Repower with the large turbine in 2030 and run the old one until then" in free.reason
    assert free.gain_eur == pytest.approx(free.value_eur + 2000 * 50 * 1.02)
    assert results.new_turbines.iloc[0][["replaces", "year", "rated_kw"]].tolist() == ["free", 2030, 6000]
    assert not results.summary["totals"]["new"]["upper_bound"]


def test_without_a_settlement_layer_repowering_is_provisional(study):
    results = load_study(study, {"layers": []}).run()
    assert results.turbines["provisional"].equals(results.turbines["repowering_year"].notna())
    assert "provisional" in results.turbines["reason"][0]
    assert results.summary["totals"]["new"]["upper_bound"]


def test_new_turbines_too_close_together_make_an_upper_bound(study):
    (study.parent / "fleet.csv").write_text(FLEET + "next,8.133,53.1,2000,80,80,2003-06-25,V80,03454033\n")
    results = load_study(study).run()
    assert results.new_turbines.query("crowded")["replaces"].tolist() == ["free", "next"]
    assert results.summary["totals"]["new"]["upper_bound"]


def test_at_low_prices_old_turbines_stop_and_funded_ones_do_not(study):
    results = load_study(study, {"economics.market_price_eur_mwh": 10, "economics.award_eur_mwh": 10}).run()
    assert results.turbines["strategy"].tolist() == ["shut_down", "shut_down", "funded"]
    assert results.summary["totals"]["dismantled_by_year"] == {"2027": 2}
    assert results.new_turbines.empty
    assert any("No new turbine pays" in warning for warning in results.summary["warnings"])


def test_trade_tax_follows_the_municipality(study):
    (study.parent / "tax.csv").write_text("ags,hebesatz\n3454033,700\n")
    usual = load_study(study).run().turbines
    dear = load_study(study, {"economics.trade_tax_table": "tax.csv"}).run().turbines
    everywhere = load_study(study, {"economics.trade_tax_multiplier": 7}).run().turbines
    assert dear["value_eur"].tolist() == [*everywhere["value_eur"][:2], usual["value_eur"][2]]
    assert dear["value_eur"][0] < usual["value_eur"][0]
    assert dear["flags"].str.contains("trade-tax").tolist() == [False, False, True]


def test_a_poor_site_in_the_southern_region_earns_more(study):
    era5(mean_ms=5).to_netcdf(study.parent / "wind.nc")
    (study.parent / "fleet.csv").write_text(FLEET.replace("03454034", "09162000"))
    values = load_study(study, {"economics.market_price_eur_mwh": 30}).run().turbines["value_new_turbine_eur"]
    assert values[2] > values[1] + 100_000


def test_the_summary_names_no_folder_and_notices_a_changed_input(study):
    before = load_study(study).run().summary
    assert str(study.parent) not in json.dumps(before)
    write_shapes(study.parent / "homes.gpkg", [])
    after = load_study(study).run().summary["input_hashes"]
    assert [name for name, digest in before["input_hashes"].items() if after[name] != digest] == ["homes.gpkg"]


def test_the_demo_is_lifelike_and_says_that_it_is_made_up(demo):
    table = pd.read_csv(demo / "results/turbines.csv")
    assert 200 <= len(table) <= 500
    assert table["strategy"].nunique() == 5
    assert table["flags"].str.contains("made-up").all()
    assert np.median(table["net_mwh"] / table["rated_kw"]) == pytest.approx(1.8, abs=0.4)


def test_in_the_demo_a_stricter_rule_never_allows_more(demo):
    allowed = [
        load_study(demo / "study.toml", {"rules.distances.residential": metres}).sites()["allowed_in_place"]
        for metres in (400, 1000, 2000)
    ]
    assert (allowed[2] <= allowed[1]).all()
    assert (allowed[1] <= allowed[0]).all()
    assert allowed[2].sum() < allowed[1].sum() < allowed[0].sum()
