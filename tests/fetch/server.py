"""A web server on this machine that serves ranges, and misbehaves when told to."""

import json
import re
import threading
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit


@dataclass
class Call:
    path: str
    query: dict
    headers: dict
    body: bytes
    sent_bytes: int = 0


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_at: int | None = None
    """Where the connection breaks."""


def as_json(content, status=200, **headers):
    return Reply(json.dumps(content).encode(), status, {"Content-Type": "application/json", **headers})


def web_page(status=200):
    return Reply(b"<!DOCTYPE html><html><body>Wartungsarbeiten</body></html>", status, {"Content-Type": "text/html"})


def file(content, ranges=True, cut_at=None):
    """A route that follows RFC 9110 on Range and If-Range."""
    tag = f'"{zlib.crc32(content)}"'

    def answer(call):
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", call.headers.get("Range", ""))
        if not (ranges and asked and call.headers.get("If-Range", tag) == tag):
            return Reply(content, headers={"ETag": tag}, cut_at=cut_at)
        start, last = int(asked[1]), min(int(asked[2] or len(content)), len(content) - 1)
        if start >= len(content):
            return Reply(status=416)
        headers = {"ETag": tag, "Content-Range": f"bytes {start}-{last}/{len(content)}"}
        return Reply(content[start : last + 1], 206, headers, cut_at)

    return answer


class Server:
    """A route is a reply, or a function from a call to one. It serves every path that starts with its name."""

    def __init__(self):
        self.routes, self.calls = {}, []
        self.first = defaultdict(list)
        """Routes that answer once each, before the usual one. None lets a call through."""
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.answer = self._answer
        self.url = f"http://127.0.0.1:{self._http.server_port}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._http.shutdown()
        self._http.server_close()

    def calls_to(self, path):
        return [call for call in self.calls if call.path.startswith(path)]

    def _answer(self, call):
        self.calls.append(call)
        name = max((name for name in self.routes if call.path.startswith(name)), key=len, default=None)
        route = (self.first[name] and self.first[name].pop(0)) or self.routes.get(name, web_page(404))
        reply = route(call) if callable(route) else route
        call.sent_bytes = len(reply.body[: reply.cut_at])
        return reply


class _Handler(BaseHTTPRequestHandler):
    timeout = 1

    def do_GET(self):
        url, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.answer(Call(unquote(url.path), dict(parse_qsl(url.query)), dict(self.headers), body))
        with suppress(ConnectionError):
            self.send_response(reply.status)
            for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.body[: reply.cut_at])

    do_POST = do_GET

    def log_message(self, *_):
        pass
