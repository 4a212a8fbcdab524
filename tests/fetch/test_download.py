import datetime
import json
import random
from email.utils import format_datetime

import pytest

from geowind.errors import InputError
from geowind.fetch.addresses import read_addresses
from geowind.fetch.download import download
from geowind.fetch.web import FetchError
from tests.fetch.server import Reply, as_json, file, web_page

CONTENT = random.Random(1).randbytes(300_000)


@pytest.fixture
def get(server, user, tmp_path):
    def get(check=lambda _: None, address="/file", **more):
        download(user.web, server.url + address, tmp_path / "file", check, **more)
        return (tmp_path / "file").read_bytes()

    server.routes["/file"] = file(CONTENT)
    return get


def test_a_broken_download_continues_and_reports_progress(server, get):
    server.first["/file"], shares = [file(CONTENT, cut_at=200_000)], []
    assert get(progress=shares.append) == CONTENT
    assert server.calls[-1].sent_bytes < 110_000
    assert shares == sorted(shares) and shares[0] < 0.5 and shares[-1] == 1


def test_half_a_file_has_no_final_name_and_the_next_run_continues_it(server, get, user, tmp_path):
    server.first["/file"] = [file(CONTENT, cut_at=200_000), *[web_page(503)] * 5]
    with pytest.raises(FetchError, match=r"error 503, also after 5 more tries"):
        get()
    assert user.waited == [2, 4, 8, 16, 32]
    assert not (tmp_path / "file").exists()
    assert get() == CONTENT
    assert server.calls[-1].sent_bytes < 110_000


@pytest.mark.parametrize("ignores_if_range", [False, True])
def test_halves_of_two_versions_are_never_joined(server, get, ignores_if_range):
    def careless(call):
        call.headers.pop("If-Range", None)
        return file(CONTENT)(call)

    server.first["/file"] = [file(CONTENT[::-1], cut_at=200_000), careless if ignores_if_range else None]
    assert get() == CONTENT


@pytest.mark.parametrize("second", [file(CONTENT, ranges=False), Reply(status=416), web_page()])
def test_a_server_that_does_not_continue_still_gives_the_whole_file(server, get, second):
    server.first["/file"] = [file(CONTENT, cut_at=200_000), second]
    assert get() == CONTENT


def test_a_file_that_fails_its_check_is_discarded(get, tmp_path):
    with pytest.raises(FetchError, match="damaged file"):
        get(check=lambda path: json.loads(path.read_bytes()))
    assert not list(tmp_path.iterdir())


def test_the_wait_that_a_server_asks_for_is_kept(server, get, user):
    soon = format_datetime(datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=300), usegmt=True)
    server.first["/file"] = [Reply(status=429, headers={"Retry-After": wait}) for wait in ("120", soon)]
    assert get() == CONTENT
    assert user.waited == pytest.approx([120, 300], abs=10)


def test_a_lasting_error_is_not_retried(server, get):
    with pytest.raises(FetchError, match=r"error 404.*--address"):
        get(address="/moved")
    assert len(server.calls) == 1


def test_no_message_holds_a_key(server, get, user):
    server.first["/file"] = [Reply(b"xx", cut_at=1), as_json({"reason": "busy, s3cret"}, 503)]
    server.routes["/file"] = as_json({"reason": "The key s3cret is invalid"}, 400)
    with pytest.raises(FetchError, match=r"The key \*\*\* is invalid") as raised:
        get(address="/file?apikey=s3cret")
    assert len(user.told) == 2
    assert "s3cret" not in user.heard + str(raised.value)


def test_an_option_beats_a_variable_which_beats_the_default(monkeypatch):
    monkeypatch.setenv("GEOWIND_URL_BFN", "http://127.0.0.1/variable")
    assert read_addresses()["bfn"].endswith("/variable")
    assert read_addresses(["bfn=http://127.0.0.1/option"])["bfn"].endswith("/option")


@pytest.mark.parametrize(
    ("given", "message"),
    [("bnf=http://127.0.0.1", 'mean "bfn"'), ("http://127.0.0.1?key=s3cret", "NAME=URL"), ("bfn=s3cret", "no web")],
)
def test_a_bad_address_is_refused_without_quoting_it(given, message):
    with pytest.raises(InputError, match=message) as raised:
        read_addresses([given])
    assert "s3cret" not in str(raised.value)
