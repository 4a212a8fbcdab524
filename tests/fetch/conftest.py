import os
import socket
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from geowind.fetch.gather import Request, gather
from geowind.fetch.web import Web
from tests.fetch.server import Server
from tests.fetch.services import install


@pytest.fixture(autouse=True)
def _only_loopback(monkeypatch, tmp_path):
    """No proxy, no key of the developer's, and no connection that leaves the machine."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith(("CDSAPI_", "EARTHDATA_", "GEOWIND_URL_")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("NO_PROXY", "*")
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "no-cdsapirc"))
    monkeypatch.setenv("NETRC", str(tmp_path / "no-netrc"))
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def local(host):
        if host != "127.0.0.1":
            pytest.fail(f"a test tried to reach {host}")

    monkeypatch.setattr(
        socket, "getaddrinfo", lambda host, *more, **named: local(host) or look_up(host, *more, **named)
    )
    monkeypatch.setattr(socket.socket, "connect", lambda self, to: local(to[0]) or connect(self, to))


@pytest.fixture
def server(monkeypatch, _only_loopback):
    """Stands in for every service."""
    with Server() as server:
        for name, path in install(server).items():
            monkeypatch.setenv(f"GEOWIND_URL_{name.upper()}", server.url + path)
        yield server


@dataclass
class User:
    folder: Path
    told: list[str] = field(default_factory=list)
    waited: list[float] = field(default_factory=list)

    def fetch(self, only=None, region="7.2,52.6,7.3,52.7", years="2019", **more):
        request = Request(region, self.folder, [only] if only else [], years=years, **more)
        return gather(request, self.told.append, sleep=self._wait)

    @property
    def web(self):
        return Web(self.told.append, self._wait)

    @property
    def heard(self):
        return "\n".join(self.told)

    def has_stored(self, text):
        return any(text.encode() in file.read_bytes() for file in self.folder.rglob("*") if file.is_file())

    def _wait(self, seconds):
        self.waited += [seconds] if seconds else []


@pytest.fixture
def user(tmp_path, server):
    return User(tmp_path / "study")
