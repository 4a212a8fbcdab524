"""`geowind compare-rules`, held against separate runs."""

import json
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import geowind
from geowind.cli.main import app
from geowind.inputs.languages import read_language
from geowind.study.file import read_study
from geowind.study.rule_comparison.price_cases import price_cases
from tests.builders import FLEET, write_farm, write_study

QUICK = {"risk.draws": 20}
PRICES = {
    "low": {"economics.award_eur_mwh": 47.9, "economics.market_price_eur_mwh": "low"},
    "central": {},
    "high": {"economics.award_eur_mwh": 70.0, "economics.market_price_eur_mwh": "high"},
}


def compared(study, *rules, **overrides):
    return geowind.load_study(study, QUICK | overrides).compare_rules(*rules)


def page_of(outcome, folder):
    outcome.write(folder)
    return (folder / "report.html").read_text(encoding="utf-8")


def without_layers(study):
    study.write_text(re.sub(r"(?s)\[\[layers]].*?\n\n", "", study.read_text()))


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """Three old turbines between two houses. Its costs are so high that prices decide."""
    study = write_farm(tmp_path_factory.mktemp("farm"), [(0, 0), (450, 0), (900, 0)], [(0, 500), (900, -800)])
    study.write_text(study.read_text() + "\n[economics]\ncapex_eur_kw = 2400\n")
    return study


@pytest.fixture(scope="module")
def outcome(farm):
    return compared(farm, "2H", "10H")


@pytest.mark.parametrize(("rule", "distance"), [("2H", "2 * tip_height"), ("10H", "10 * tip_height")])
def test_the_figures_equal_those_of_separate_runs(farm, outcome, rule, distance):
    row = outcome.tables["rules"].set_index("rule").loc[rule]
    own = QUICK | {"rules.distances.residential": distance}
    runs = {name: geowind.load_study(farm, own | prices).run() for name, prices in PRICES.items()}
    totals = {name: run.summary["totals"] for name, run in runs.items()}
    for name in PRICES:
        assert row[f"pays_{name}_mw"] == totals[name]["new"]["rated_mw"]
    assert row["buildable_mw"] == max(one["buildable"]["rated_mw"] for one in totals.values())
    assert row["area_km2"] == pytest.approx(totals["central"]["land"]["area_km2"], abs=1e-4)
    for name in ("new_mw", "new_mw_low", "new_mw_high"):
        assert row[f"likely_{name}"] == totals["central"]["likely"][name]
    homes = runs["central"].receptors
    assert row["homes_above_40_db_today"] == (homes["level_db"].round() > 40).sum() > 0
    assert row["homes_above_40_db_after"] == (homes["level_db_after"].round() > 40).sum()


def test_the_page_begins_with_the_cost_of_the_strictest_rule_as_a_range(outcome, tmp_path):
    table = outcome.tables["rules"].set_index("rule")
    costs = [table[f"pays_{name}_mw"]["2H"] - table[f"pays_{name}_mw"]["10H"] for name in PRICES]
    assert min(costs) < max(costs)
    page = page_of(outcome, tmp_path)
    assert f"rule (2H), the strictest (10H) costs {min(costs):.0f} to {max(costs):.0f} MW" in page
    assert all(words in page for words in ("47.9", "round of 02/2025", "heuristic", "upper bounds", "Not checked"))


@pytest.mark.parametrize("own", [{}, {"economics.inflation": 0.03}, {"economics.market_price_growth": 0.01}])
def test_a_price_case_is_the_study_with_those_two_keys_set(study, own):
    for case in price_cases(read_study(study, own)):
        assert case.file.settings == read_study(study, own | PRICES[case.name]).settings


@settings(max_examples=15)
@given(award=st.floats(30, 95), market=st.floats(25, 160) | st.sampled_from(["low", "high"]))
def test_the_studys_own_prices_always_lie_between_low_and_high(farm, award, market):
    file = read_study(farm, {"economics.award_eur_mwh": award, "economics.market_price_eur_mwh": market})
    cases = pd.DataFrame(case.figures() for case in price_cases(file))
    assert cases["award_eur_mwh"].tolist() == [min(award, 47.9), award, max(award, 70)]
    assert cases["mean_market_price_eur_mwh"].is_monotonic_increasing


def test_kinds_rule_sets_and_files_block_as_they_say(study):
    """The first of three turbines has a house 300 m away, and the second is 2 km from it."""
    (study.parent / "draft.toml").write_text('title = "<b>$Draft$</b>"\n[rules]\nresidential = 2500\n')
    found = compared(study, "residential=false", "bavaria", "draft.toml", "residential=max(100, hub_height)")
    assert found.tables["rules"]["buildable_mw"].tolist() == [18, 12, 6, 18]
    assert (found.summary["mildest"], found.summary["strictest"]) == ("residential=false", "draft.toml")
    assert "draft.toml" in found.summary["input_hashes"]
    assert "<b>" not in page_of(found, study.parent / "out")


def test_one_rule_is_set_beside_the_studys_own_whose_distances_override_a_rule_set(study):
    found = compared(study, "bavaria", **{"rules.distances.residential": 200})
    assert found.tables["rules"]["rule"].tolist() == ["study", "bavaria"]
    assert "distances_over_rule_sets" in [notice["code"] for notice in found.summary["notices"]]
    assert "These rules make no difference" in page_of(found, study.parent / "out")


def test_stated_distances_serve_but_give_neither_land_nor_noise(study):
    without_layers(study)
    cells = ["distance_dwelling_m", "700", "1500", "2900"]
    rows = [f"{row},{cell}" for row, cell in zip(FLEET.splitlines(), cells, strict=True)]
    (study.parent / "fleet.csv").write_text("\n".join(rows))
    found = compared(study, "600", "1000", "2000")
    assert found.tables["rules"]["buildable_mw"].tolist() == [18, 12, 6]
    assert found.tables["rules"].filter(regex="area_km2|homes").isna().all(axis=None)
    assert page_of(found, study.parent / "out").count("<td>not assessed</td>") == 9


def test_a_study_that_knows_no_homes_is_told_what_to_add(study):
    without_layers(study)
    with pytest.raises(geowind.InputError, match=r'study\.toml does not know where people live.*kind = "residential"'):
        compared(study)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("1.000", "without a dot"),
        ("residential=1.250", "without a dot"),
        ("10", "a few metres"),
        ("1000H", "mixes metres and tip heights"),
        ("2,5H", "no distance, no rule set and no file"),
        ("", "no distance, no rule set and no file"),
        ("bavarai", 'Did you mean "bavaria"'),
        ("missing.toml", "no file"),
        ("residental=800", 'Did you mean "residential"'),
        ("residential=far", "unknown word"),
        ("residential=", "not a distance"),
        ("20000", "the farthest measured"),
        ("study", "Name a rule"),
    ],
)
def test_a_bad_rule_is_refused(farm, rule, message):
    with pytest.raises(geowind.InputError, match=message):
        compared(farm, rule)


def test_the_command_writes_the_usual_rules_on_a_german_page(tmp_path):
    out = tmp_path / "out"
    arguments = [write_study(tmp_path), "--out", out, "--set", "language=de", "--set", "risk.draws=20"]
    done = CliRunner().invoke(app, ["compare-rules", *map(str, arguments)])
    assert done.exit_code == 0, done.output
    assert "Baubar, MW" in done.output
    assert pd.read_csv(out / "rules.csv")["rule"].tolist() == ["study", "2H", "1000", "10H"]
    assert json.loads((out / "summary.json").read_text(encoding="utf-8"))["compared"][2]["title"] == "1,000 m"
    page = (out / "report.html").read_text(encoding="utf-8")
    words = re.sub(r"(?s)<style>.*</style>|<[^>]*>", " ", page)
    assert '<html lang="de">' in page
    assert "1.000\N{NO-BREAK SPACE}m" in words
    assert read_language("de")("not assessed") in words
    assert re.findall(r"\b(?:the|and|of|is|rule|pays)\b", words) == []
