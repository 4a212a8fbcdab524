"""Files that are too large, too deep, or not what they seem."""

import zipfile
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geowind import InputError
from geowind.inputs import archives, limits
from geowind.inputs.layers import Source, read_layer
from geowind.inputs.table import read_table
from geowind.inputs.toml import read_toml
from geowind.siting.formula import Formula
from geowind.turbine import TurbineType

GLOSSARY = {"a": ("a",), "b": ("b",)}
ENTITY = '<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "expanded">]>'


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", ["../../out.csv", "/out.csv", "..\\..\\out.csv", "C:out.csv"])
def test_a_member_cannot_choose_where_it_is_written(tmp_path, name):
    path = zipped(tmp_path / "table.zip", **{name: "a,b\n1,2\n"})
    (member,) = archives.members(path)
    assert archives.unpacked(path, member).resolve().parent.parent == archives.scratch_folder().resolve().parent
    assert read_table(path, GLOSSARY).numbers("b").tolist() == [2]


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("TABLE_BYTES", "bytes"),
        ("TABLE_CELLS", "cells"),
        ("TABLE_COLUMNS", "columns"),
        ("ARCHIVE_MEMBERS", "members"),
        ("UNPACKED_BYTES", "bytes"),
    ],
)
def test_past_a_limit_a_table_is_refused_by_name(tmp_path, monkeypatch, limit, words):
    path = zipped(tmp_path / "table.zip", **{"t.csv": "a,b\n1,2\n", "readme": ""})
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=rf"table\.zip.* more than 1 {words}"):
        read_table(path, GLOSSARY)


def test_an_archive_that_swells_is_not_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 1000)
    with pytest.raises(InputError, match="for each packed one"):
        read_table(zipped(tmp_path / "table.zip", **{"t.csv": bytes(10**7)}), GLOSSARY)


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 50 + "]" * 50, "a = " + "[" * 5000 + "]" * 5000, "a." * 3000 + "a = 1"]
)
def test_deep_nesting_is_refused(tmp_path, text):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match="nest"):
        read_toml(tmp_path / "study.toml")


@pytest.mark.parametrize("name", ["homes.gml", "homes.kml", "homes.vrt"])
def test_entities_in_a_layer_are_refused(tmp_path, name):
    (tmp_path / name).write_text(f"{ENTITY}<x>&a;</x>")
    with pytest.raises(InputError, match="entities"):
        read_layer(Source(tmp_path / name, values=(1,) if name.endswith("vrt") else None), (7, 52, 9, 54))


def test_entities_in_a_workbook_are_refused(tmp_path):
    pd.DataFrame({"a": [1]}).to_excel(tmp_path / "sound.xlsx")
    with zipfile.ZipFile(tmp_path / "sound.xlsx") as sound:
        parts = {name: sound.read(name) for name in sound.namelist()} | {"xl/sharedStrings.xml": f"{ENTITY}<sst/>"}
    with pytest.raises(InputError, match="entities"):
        read_table(zipped(tmp_path / "book.xlsx", **parts), GLOSSARY)


starts = st.sampled_from(
    [b"", b"a,b\n", b"a;b\n", b"PK\x03\x04", b"PAR1", b"SQLite format 3\0", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]
)
cells = st.text('ab019,;.-+eE"\t\n /:²٣', max_size=60).map(str.encode)


@given(starts, st.binary(max_size=200) | cells)
def test_any_bytes_give_a_table_or_our_error(tmp_path, start, rest):
    (tmp_path / "any.csv").write_bytes(start + rest)
    with suppress(InputError):
        table = read_table(tmp_path / "any.csv", GLOSSARY)
        for header in table.cells.columns:
            assert len(table.numbers(header)) == len(table.dates(header)[0]) == len(table.cells)


words = st.sampled_from(
    ["tip_height", "max(", "min(", ")", "(", ",", "*", "**", "/", "-", "0", "800", "1e999", "9" * 99, ".", "\0"]
)


@given(st.text(max_size=30) | st.lists(words, max_size=12).map("".join))
def test_any_text_gives_a_distance_or_our_error(text):
    with suppress(InputError):
        assert 0 <= Formula(text).metres(TurbineType("", 4200, 150, 120)) <= 100_000
