import json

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
    assert "Repower with the large turbine in 2031 and run the old one until then" in free.reason
    assert free.gain_eur == pytest.approx(free.value_eur + 2000 * 50 * 1.02)
    assert results.new_turbines.iloc[0][["replaces", "year", "rated_kw"]].tolist() == ["free", 2031, 6000]


def test_building_after_2032_without_a_layer_of_wind_areas_is_an_upper_bound(study):
    at_once = {"economics.horizon_years": 4, "economics.max_extension_years": 4}
    early, late = (load_study(study, {"year": year} | at_once).run() for year in (2028, 2029))
    assert [results.summary["totals"]["new"]["upper_bound"] for results in (early, late)] == [False, True]
    assert late.new_turbines["year"].tolist() == [2033]
    assert "A wind area is required for 1 new turbine" in " ".join(late.summary["warnings"])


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
    assert table["net_mwh"].sum() == pytest.approx(table["usual_mwh"].sum(), rel=0.1)


def test_in_the_demo_a_stricter_rule_never_allows_more(demo):
    allowed = [
        load_study(demo / "study.toml", {"rules.distances.residential": metres}).sites()["allowed_in_place"]
        for metres in (400, 1000, 2000)
    ]
    assert (allowed[2] <= allowed[1]).all()
    assert (allowed[1] <= allowed[0]).all()
    assert allowed[2].sum() < allowed[1].sum() < allowed[0].sum()


def with_own_figures(study, **columns):
    pd.read_csv(study.parent / "fleet.csv", dtype=str).assign(**columns).to_csv(study.parent / "own.csv", index=False)
    return load_study(study, {"fleet.path": "own.csv", "rules.distances.residential": 9000}).run().turbines


def test_an_operators_cost_and_contract_price_worked_out_by_hand(study):
    (study.parent / "fleet.csv").write_text(FLEET.replace("2003-06-25", "2006-07-02"))  # its assessment is due now
    own = {"opex_eur": [100_000, "", ""], "contract_price_eur_mwh": [55, "", ""], "permit_end": ["2027", "", ""]}
    turbine = with_own_figures(study, **own).iloc[0]
    margin = turbine["paid_mwh"] * 55 - 100_000
    after_tax = margin - (margin - 25_000) * 0.29825
    assert turbine["value_eur"] == pytest.approx((after_tax - 2000 * 50 * 1.02**2) / 1.0494 - 25_000, abs=300)
    assert (turbine["extension_years"], turbine["dismantling_year"]) == (1, 2028)
    assert "lease, permit or age limit" in turbine["reason"]


def test_an_operators_funding_end_lease_and_curtailment(study):
    usual = with_own_figures(study)
    own = with_own_figures(
        study,
        funding_end=["", "", "2029-12-31"],
        lease_end=["2031-06-30", "", ""],
        noise_curtailment=["", "0.02", ""],
        bat_curtailment=["", "3 %", ""],
    )
    assert own["dismantling_year"][0] == 2031
    assert (own["net_mwh"] / usual["net_mwh"]).tolist() == pytest.approx([1, 0.98 * 0.97 / 0.99, 1])
    assert (usual["strategy"][2], own["strategy"][2], own["extension_years"][2]) == ("funded", "extend", 7)


def test_turbines_that_do_not_stand_in_the_first_year_are_left_out(study):
    assert load_study(study, {"year": 2015}).run().left_out["reason"].tolist() == ["not standing in 2015"]


@pytest.mark.usefixtures("whole_sensitivity")
def test_the_sensitivity_equals_separate_runs(study):
    results = load_study(study).run()
    table = results.sensitivity.set_index(["input", "change"])
    path = results.summary["settings"]["economics"]["market_price_path"]
    lower_prices = {
        "market_price_eur_mwh": [[int(year), 0.9 * price] for year, price in path],
        "market_price_growth": 0.02,
    }
    for name, figures in (("auction award", {"award_eur_mwh": 0.9 * 51.7}), ("market price", lower_prices)):
        changes = {f"economics.{key}": figure for key, figure in figures.items()}
        totals = load_study(study, changes).run().summary["totals"]
        assert table.loc[(name, -0.1), "value_eur"] == pytest.approx(totals["value_eur"], abs=1)
        assert table.loc[(name, -0.1), "repower"] == totals["strategies"]["repower"]["turbines"]
    assert table.loc[("hub height", -0.25), "allowed_in_place"] == 3


def test_a_turbines_result_does_not_depend_on_its_row(study):
    before = load_study(study).run().turbines.set_index("id")
    header, *rows = FLEET.splitlines()
    (study.parent / "fleet.csv").write_text("\n".join([header, *rows[::-1]]))
    after = load_study(study).run().turbines.set_index("id").loc[before.index]
    assert after["value_p10_eur"].tolist() == pytest.approx(before["value_p10_eur"].tolist())
