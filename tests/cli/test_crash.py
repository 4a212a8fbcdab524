import sys
import tempfile

import pytest
import shapely

from geowind.cli.main import main


@pytest.fixture
def crash(monkeypatch, capsys):
    """What `geowind run` shows if reading the study fails with some words."""

    def call(words, *arguments):
        def fail(*_):
            raise ZeroDivisionError(words)

        monkeypatch.setattr("geowind.cli.terminal.opened", fail)
        monkeypatch.setattr(sys, "argv", ["geowind", "run", "my study.toml", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == 1
        return capsys.readouterr().err

    return call


def test_an_unforeseen_error_gives_a_short_message_and_a_log(crash, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    shown = crash("by nothing")
    (log,) = tmp_path.glob("geowind-error-*.log")
    assert shown.startswith("Error: ")
    assert shown.count("\n") == 2
    assert str(log) in shown
    for part in ("geowind run 'my study.toml'", "in fail", "ZeroDivisionError: by nothing", shapely.__version__):
        assert part in log.read_text()


def test_the_log_holds_no_secret(crash, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("EARTHDATA_PASSWORD", "hush0")
    words = "hush0 refused at https://me:hush1@example.org/a?id=hush2 {'access_token': 'hush3'} Bearer hush4hush4"
    shown = crash(words, "--set", "fleet.path=PG:dbname=wind password='hush5 hush6'", "--out", "sql://me:h@hush7@db/a")
    (log,) = tmp_path.glob("geowind-error-*.log")
    assert "hush" not in shown + log.read_text()
    assert "example.org/a" in log.read_text()


def test_without_room_for_a_log_the_message_holds_it(crash, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert "ZeroDivisionError: by nothing" in crash("by nothing")
