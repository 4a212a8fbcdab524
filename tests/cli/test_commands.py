import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from typer.main import get_command

from geowind.cli.main import app, main

EVERY_TABLE = {"id", "lon", "lat", "rated_kw", "hub_height_m", "rotor_diameter_m", "commissioned", "model", "flags"}
ENERGY = {"wind_speed_ms", "weibull_a_ms", "weibull_k", "gross_mwh", "net_mwh", "site_quality", "power_curve"}
SITES = {"distance_residential_m", "allowed_in_place", "blocked_by", "unchecked"}
DECISION = {"funding_end", "strategy", "extension_years", "repowering_year", "dismantling_year", "provisional"}
DECISION |= {"value_eur", "gain_eur", "reason", "value_p10_eur", "value_p90_eur", "confidence"}
NEW = {"id", "farm", "lon", "lat", "rated_kw", "hub_height_m", "rotor_diameter_m", "year", "net_mwh"}


@pytest.fixture
def geowind(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["geowind", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        shown = capsys.readouterr()
        assert (stop.value.code or 0) == code, shown.err
        return shown

    return call


@pytest.mark.parametrize(
    ("command", "tables"),
    [
        ("energy", {"energy.csv": EVERY_TABLE | ENERGY, "energy_by_year.csv": {"id", "year", "gross_mwh", "net_mwh"}}),
        ("rules", {"sites.csv": EVERY_TABLE | SITES}),
        ("run", {"turbines.csv": EVERY_TABLE | ENERGY | SITES | DECISION, "new_turbines.csv": NEW}),
    ],
)
def test_each_command_writes_its_columns_and_warns_on_standard_error(geowind, study, command, tables):
    shown = geowind(command, study, "--out", "out")
    for name, columns in tables.items():
        assert columns <= set(pd.read_csv(study.parent / "out" / name).columns)
    assert "Warning" in shown.err
    assert "Warning" not in shown.out


def test_set_takes_toml_and_bare_words(geowind, study):
    changes = [
        "economics.preset=piel-2019",
        "economics.award_eur_mwh=61.5",
        "rules.distances.residential=3 * tip_height",
    ]
    geowind("run", study, *(word for change in [*changes, "name=[bold]x"] for word in ("--set", change)))
    summary = json.loads((study.parent / "results/summary.json").read_text(encoding="utf-8"))
    assert summary["settings"]["economics"]["award_eur_mwh"] == 61.5
    assert summary["settings"]["economics"]["max_extension_years"] == 5
    assert summary["rules"][0]["required_m"] == [720, 510]
    assert (summary["format_version"], summary["name"]) == (1, "[bold]x")


def test_bad_input_ends_with_code_2_and_writes_nothing(geowind, study):
    assert "fleet.cvs does not exist" in geowind("run", study, "--set", "fleet.path=fleet.cvs", code=2).err
    assert "key=value" in geowind("run", study, "--set", "year", code=2).err
    assert not (study.parent / "results").exists()


def test_fleet(geowind, study):
    assert "rated_kw: from the column rated_kw (in kW)" in geowind("fleet", "fleet.csv", "--out", "f.csv").out
    assert pd.read_csv(study.parent / "f.csv")["commissioned"][0] == "2003-06-25"
    assert "one of the inputs" in geowind("fleet", "fleet.csv", "--out", "fleet.csv", code=2).err


def test_check_reports_every_fault_at_once(geowind, study):
    assert "8,760 steps of 1 h" in geowind("check", study).out
    shown = geowind("check", study, "--set", "wind.path=none.nc", "--set", "layers.1.path=none.shp", code=2)
    assert "3 turbines" in shown.out
    assert "none.nc" in shown.err
    assert "none.shp" in shown.err


def test_the_template_works_once_its_files_are_there_and_is_never_overwritten(geowind, study):
    geowind("init", "mine")
    files = ["--set", "fleet.path=../fleet.csv", "--set", "wind.path=../wind.nc"]
    assert "My study" in geowind("run", "mine/study.toml", *files).out
    assert "exists" in geowind("init", "mine", code=2).err
    assert "will not overwrite" in geowind("demo", "mine", code=2).err


def test_help_loads_no_heavy_library():
    code = "import sys, geowind.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_results_never_overwrite_an_input(geowind, study):
    register = (study.parent / "fleet.csv").rename(study.parent / "turbines.csv")
    before = register.read_bytes()
    assert "one of the inputs" in geowind("run", study, "--out", ".", "--set", "fleet.path=turbines.csv", code=2).err
    assert register.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "command", "table"), [("german-farm", "value", "cash_flows.xlsx"), ("german-bids", "bid", "bids.csv")]
)
def test_each_example_runs_with_the_command_that_it_names(geowind, tmp_path, name, command, table):
    assert f"geowind {command} " in geowind("example", name, "examples").out
    geowind(command, f"examples/{name}.toml", "--out", "out")
    assert {"summary.json", "report.html", table} <= {path.name for path in (tmp_path / "out").iterdir()}
    assert 'Did you mean "mexico"' in geowind("example", "mexiko", code=2).err


@pytest.mark.parametrize(
    ("name", "command", "smaller", "key"),
    [
        ("onshore-maintenance", "maintain", "lives=10", "availability"),
        ("monopile", "substructure", "project.draws=100", "marginal_cost_eur_mwh"),
    ],
)
def test_a_model_takes_settings_and_writes_its_report(geowind, tmp_path, name, command, smaller, key):
    assert f"geowind {command} " in geowind("example", name).out
    geowind(command, f"{name}.toml", "--set", smaller)
    assert len(json.loads((tmp_path / command / "summary.json").read_text())[key]) > 1
    assert "<img" in (tmp_path / command / "report.html").read_text()


def test_replacing_the_summary_of_a_run_is_warned_of(geowind, tmp_path):
    assert "--out german-bids" in geowind("example", "german-bids").out
    (tmp_path / "results").mkdir()
    (tmp_path / "results/summary.json").write_text(json.dumps({"format_version": 1, "totals": {"strategies": {}}}))
    assert "replaced the summary" in geowind("bid", "german-bids.toml").err
    assert "replaced the summary" not in geowind("bid", "german-bids.toml").err


def test_the_help_lists_every_command_once_and_the_main_job_first(geowind):
    listed = re.findall(r"^  ([a-z][a-z-]+)  ", geowind("--help").out, re.MULTILINE)
    assert sorted(listed) == sorted(get_command(app).commands)
    assert listed.index("run") < listed.index("energy") < listed.index("value")
