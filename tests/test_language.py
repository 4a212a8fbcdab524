import re
from string import Formatter

import pytest

from geowind.inputs.files import LAYERS
from geowind.inputs.languages import read_language
from geowind.inputs.presets import ECONOMIC_PRESETS, preset_warnings, read_preset
from geowind.inputs.rule_sets import read_kinds, read_rule_set
from geowind.inputs.toml import read_toml
from geowind.report.wording import STRATEGY_LABELS
from tests.phrases import said, written

GERMAN = read_language("de")


def test_all_that_is_said_has_a_translation_with_the_same_placeholders():
    assert {*said(), *STRATEGY_LABELS.values(), *read_kinds()} <= set(GERMAN.phrases)
    for english, german in GERMAN.phrases.items():
        assert set(re.findall(r"\{\w+\}", english)) == set(re.findall(r"\{\w+\}", german))


def test_every_translated_remark_is_still_worded_so_in_the_source():
    """The first and last word of a clause may be put in by the code."""
    source, catalogue = written(), read_toml(LAYERS / "languages/de.toml")
    pieces = {text for template in catalogue["remarks"] for text, *_ in Formatter().parse(template)}
    clauses = {clause.strip() for piece in pieces for clause in re.split(r"[.:;,(]", piece)}
    middles = [" ".join(clause.split()[1:-1]) for clause in clauses if clause.count(" ") > 4]
    assert [middle for middle in middles if middle not in source] == []


def test_the_notes_of_rule_sets_and_the_assumptions_of_presets_are_translated():
    notes = [note for path in (LAYERS / "rules").glob("*.toml") for note in read_rule_set(path.stem, LAYERS).notes]
    for preset in ECONOMIC_PRESETS:
        notes += [f.remark for f in read_preset(preset, 2027).values() if f.basis == "assumption"]
        notes += preset_warnings(preset)
    assert [note for note in notes if GERMAN.remark(note) == note] == []


@pytest.mark.parametrize(
    ("english", "german"),
    [
        (
            "Left out of the fleet: 1,204 outside the region (a 1.5, b and 1,202 more); 1 not in operation (c).",
            "Nicht berücksichtigt: 1.204 außerhalb der Region (a 1.5, b und 1.202 weitere); 1 nicht in Betrieb (c).",
        ),
        (
            "To be reviewed, though not blocked: weather_radar for 1,200 turbines, my_kind for 1 turbine.",
            "Zu prüfen, wenn auch nicht gesperrt: Wetterradare bei 1.200 Anlagen, my_kind bei 1 Anlage.",
        ),
        (
            "hub height estimated from the rotor (the file has 1.5 m)",
            "Nabenhöhe aus dem Rotor geschätzt (in der Datei: 1,5 m)",
        ),
        ("the operator's own {remark}", "the operator's own {remark}"),
    ],
)
def test_remarks_keep_the_users_text_and_get_german_numbers(english, german):
    assert GERMAN.remark(english) == german
