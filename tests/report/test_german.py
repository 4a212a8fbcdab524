"""No English is left in what a German study writes for people."""

import base64
import html
import re
import shutil

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from geowind import load_study
from geowind.cli.main import app
from geowind.inputs.languages import read_language
from geowind.report import headers
from geowind.study.explain import explain
from tests.builders import box, write_farm, write_shapes
from tests.phrases import translations

# Among them are made-up farm names, and the codes of strategies.
SURELY_ENGLISH = {"farm", "new", "the", "of", "repower", "extend", "funded", "residential", "inf", "nan"}
ALSO_GERMAN = {"wind", "name", "all", "also", "fast", "war", "die", "will", "rate", "rest", "million", "plan", "phase"}
# Keys of the study file, names of files and presets, commands and options are typed as they are.
TYPED = re.compile(r"`[^`]*`|\[\w+\]|--\w+|[\w/-]*\w[._]\w[\w./-]*|germany-2026|\bcoverage\b|\bfalse\b")
STUDY = """name = "Prüfung"
language = "de"
year = 2027
map.slider = false
risk.draws = 20
fleet = { path = "fleet.csv", measured = "meters.csv" }
wind.path = "wind.nc"
layers = [
    { kind = "dwelling", path = "homes.gpkg", coverage = { path = "area.gpkg" } },
    { kind = "motorway", path = "far.gpkg", coverage = { path = "area.gpkg" } },
    { kind = "wind_area", path = "plan.gpkg", coverage = { path = "area.gpkg" } },
]
repowering.turbines = [{ name = "Neubau", rated_kw = 4200, rotor_diameter_m = 140, hub_height_m = 120 }]
"""


def words_of(text):
    return set(re.findall(r"[^\W\d_]{2,}", TYPED.sub(" ", re.sub(r"\{.*?\}", " ", text)).lower()))


@pytest.fixture(scope="module")
def english_in():
    """A word is English if the catalogue has it in a message, and in no translation."""
    catalogue = translations("de")
    english, german = (words_of(" ".join(map(str, side))) for side in (catalogue, catalogue.values()))
    english = english - german - ALSO_GERMAN | SURELY_ENGLISH
    return lambda text: sorted(words_of(text) & english)


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    """The folder of a German study, and what each command printed in it."""
    folder = tmp_path_factory.mktemp("deutsch")
    write_farm(folder, [(0, 0), (400, 0), (2400, 0)], homes=[(0, 700)], years=[2003, 2003, 2020]).write_text(
        STUDY, encoding="utf-8"
    )
    with (folder / "fleet.csv").open("a") as fleet:
        fleet.write("t03,,,2000,80,80,2003,03454033\n")
    write_shapes(folder / "far.gpkg", [box(17_500, 17_500, 17_600, 17_600)])
    write_shapes(folder / "plan.gpkg", [box(-300, -1200, 900, 200)], name=["Heide"])
    months = (f"t00,2019,{month},{450 + 10 * month}\n" for month in range(1, 13))
    (folder / "meters.csv").write_text("id,year,month,mwh\n" + "".join(months))
    commands = {
        "run": "run . --out eins --notes --vary dwelling=2H:4H:2H",
        "rules": "rules . --out regeln --vary tip_height=150:200:50",
        "energy": "energy . --out ertrag",
        "noise": "noise . --out schall",
        "validate": "validate . --out messung",
        "compare-rules": "compare-rules . 2H 1000 --out vorgaben",
        "compare": "compare eins zwei --out vergleich",
    }
    output = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name, command in commands.items():
            if name == "compare":
                turbines = shutil.copytree(folder / "eins", folder / "zwei") / "turbines.csv"
                pd.read_csv(turbines, dtype=str)[1:].to_csv(turbines, index=False)
            done = CliRunner().invoke(app, command.split(), catch_exceptions=False, env={"COLUMNS": "200"})
            assert done.exit_code == 0, done.output
            output[name] = done.output
    return folder, output


def text_of(page):
    """With the words of its charts, which matplotlib repeats in comments."""
    source = re.sub(r"(?s)<style>.*?</style>", "", page.read_text(encoding="utf-8"))
    charts = b"".join(map(base64.b64decode, re.findall(r'base64,([^"]+)', source))).decode()
    labels = [*re.findall(r"<!-- (.*?) -->", charts), *re.findall(r'alt="(.*?)"', source)]
    return html.unescape(" ".join([re.sub(r"<[^>]*>", " ", source), *labels]))


def test_the_search_finds_english(english_in):
    assert english_in("Turbines today: Farm t00 hat repowering.layout und 3 Anlagen") == ["farm", "today", "turbines"]


@pytest.mark.parametrize("command", ["run", "rules", "energy", "noise", "validate", "compare", "compare-rules"])
def test_the_terminal(printed, english_in, command):
    assert english_in(printed[1][command]) == []


@pytest.mark.parametrize(
    "page",
    [
        "eins/report.html",
        "eins/sweep.html",
        "regeln/sweep.html",
        "messung/report.html",
        "vergleich/report.html",
        "vorgaben/report.html",
    ],
)
def test_the_pages(printed, english_in, page):
    text = text_of(printed[0] / page)
    assert english_in(text) == []
    assert re.findall(r"\d\.\d\d?\b|\d%", text) == []
    assert 'lang="de"' in (printed[0] / page).read_text(encoding="utf-8")


def test_every_sheet_of_the_workbook(printed, english_in):
    book = openpyxl.load_workbook(printed[0] / "eins/results.xlsx")
    book["Spalten"].delete_cols(3)  # the names in the CSV files
    assert {"Windenergiegebiete", "Varianten", "Nicht berücksichtigt"} < set(book.sheetnames)
    found = {}
    for sheet in book:
        texts = [cell for row in sheet.values for cell in row if isinstance(cell, str)]
        found[sheet.title] = english_in(" ".join([sheet.title, *texts]))
        if sheet.title != "Zusammenfassung":
            labels = next(sheet.values)
            assert len(set(labels)) == len(labels), sheet.title
            found[sheet.title] += [label for label in labels if "_" in label or label[0].islower()]
    assert {title: words for title, words in found.items() if words} == {}


def test_the_workbook_leads_with_a_short_sheet_that_agrees_with_the_table(printed):
    sheets = pd.read_excel(printed[0] / "eins/results.xlsx", None, engine="openpyxl")
    overview = next(iter(sheets.values()))
    table = pd.read_csv(printed[0] / "eins/turbines.csv", parse_dates=["funding_end"])
    assert 12 <= len(overview.columns) <= 17
    assert overview["Förderende"].tolist() == table["funding_end"].tolist()
    assert overview["Kapitalwert"].tolist() == table["value_eur"].tolist()
    assert overview["Windpark"].tolist() == ["Windpark t00", "Windpark t00", "Windpark t02"]
    assert table["farm"].tolist() == ["Farm t00", "Farm t00", "Farm t02"]
    assert table["distance_motorway_m"].tolist() == [float("inf")] * 3
    assert sheets["Anlagen"]["Abstand: Autobahnen"].tolist() == ["> 15.000 m"] * 3
    (by_year,) = (row for row in sheets["Zusammenfassung"].to_numpy().tolist() if row[0] == "Jahr")
    assert by_year == ["Jahr", "Anlagen", "MW", "GWh im Jahr"]


def test_a_made_up_farm_is_german_on_the_map_and_in_explain(printed, visit):
    assert "Windpark t00" in explain(printed[0] / "eins", "t01").texts("fact")
    page = visit(printed[0] / "eins/map.html")
    page.fill("#search", "Windpark")
    assert "Windpark t00" in page.inner_text("#found")


def test_a_grid_limit_may_name_a_farm_as_the_reader_sees_it(printed):
    limited = {"repowering.grid_limits_kw": {"Windpark t00": 4000}}
    assert "Farm t00" in set(pd.read_csv(printed[0] / "eins/new_turbines.csv")["farm"])
    assert "Farm t00" not in set(load_study(printed[0] / "study.toml", limited).run().new_turbines["farm"])


def test_an_unknown_column_or_table_keeps_its_name():
    german = read_language("de")
    assert [headers.header(name, german) for name in ("own_low", "likely_new_mw_low")] == [
        "own_low",
        "Erwartet: neue Leistung, niedrig",
    ]
    assert headers.title("own_table", german) == "own_table"
