"""What soak.py and scaling.py share: a provider on loopback, a Culvert in front of it, a caller."""

import contextlib
import functools
import json
import re
import secrets
import threading
from http.client import HTTPConnection, HTTPResponse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import rig

PAGING = {"type": "offset", "offset_param": "offset", "limit_param": "limit", "max_limit": 20}
MAPPED = {
    "query_mapping": "query",
    "response_mapping": {
        "n": "response.n",
        "tag": "response.tag",
        "key": "response.key",
        "parts": "$count(response.parts[size > 0])",
    },
}
INTEGRATION = {
    "name": "bench",
    "auth": {"type": "bearer", "token": "{{api_key}}"},
    "resources": {
        "items": {
            "list": {"path": "/items", "response_path": "items"},
            "get": {"path": "/record"},
            "create": {"method": "POST", "path": "/echo"},
        },
        "pages": {"list": {"path": "/items", "response_path": "items", "pagination": PAGING}},
    },
    "unified": {"bench": {"items": {"list": MAPPED, "get": MAPPED}}},
}


class Provider(BaseHTTPRequestHandler):
    """Puts the caller's `tag` and the account's key in each record, so a crossed reply shows."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        # Reversed, since Culvert blanks a credential that an error repeats.
        key = self.headers["authorization"].removeprefix("Bearer ")[::-1]
        parts = ",".join(['{"size":1,"note":"a part of a record"}'] * int(query.get("parts", 2)))
        rest = f'"tag":"{query.get("tag")}","key":"{key}","parts":[{parts}]}}'
        if url.path == "/record":
            self.reply(int(query.get("status", 200)), f'{{"n":0,{rest}'.encode())
        elif url.path == "/items":
            start, total = int(query.get("offset", 0)), int(query["count"])
            numbers = range(start, min(total, start + int(query.get("limit", total))))
            items = ",".join(f'{{"n":{n},{rest}' for n in numbers)
            self.reply(200, f'{{"items":[{items}]}}'.encode())
        else:
            self.close_connection = True

    def do_POST(self) -> None:
        self.reply(200, self.rfile.read(int(self.headers["content-length"])))

    def reply(self, status: int, body: bytes) -> None:
        self.send_response(status)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def handle(self) -> None:
        # Culvert hangs up when its caller does.
        with contextlib.suppress(ConnectionError):
            super().handle()

    def log_message(self, *_: object) -> None:
        pass


@functools.cache
def provider_port() -> int:
    ThreadingHTTPServer.request_queue_size = 1024
    server = ThreadingHTTPServer(("127.0.0.1", 0), Provider)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server.server_port


class Caller:
    """One connection to a Culvert, opened again whenever it was closed."""

    def __init__(self, culvert: rig.Server) -> None:
        self.connection = HTTPConnection("127.0.0.1", culvert.port, timeout=300)

    def open(self, path: str, account: str = "", body: bytes | None = None) -> HTTPResponse:
        headers = {
            "authorization": f"Bearer {rig.ADMIN_TOKEN}",
            "x-integrated-account-id": account,
        }
        self.connection.request("GET" if body is None else "POST", path, body, headers)
        return self.connection.getresponse()

    def json(
        self, path: str, account: str = "", body: bytes | None = None, status: int = 200
    ) -> Any:
        reply = self.open(path, account, body)
        text = reply.read()
        if reply.status != status:
            raise ValueError(f"{path:.80} gave {reply.status}, not {status}: {text[:200]!r}")
        return json.loads(text)

    def new_account(self) -> tuple[str, str]:
        """Its id, and the `key` of its records."""
        key = secrets.token_hex(16)
        account = {"integration_name": "bench", "context": {"api_key": key}}
        made = self.json("/integrated-account", body=json.dumps(account).encode(), status=201)
        return made["id"], key[::-1]

    def metric(self, name: str) -> int:
        text = self.open("/metrics").read().decode()
        return int(re.findall(rf"^{name} (\d+)$", text, re.MULTILINE)[0])


def serve(binary: Path, *flags: str) -> contextlib.AbstractContextManager[rig.Server]:
    """A new Culvert, which is aborted if it asks for more than 512 MiB."""
    integration = INTEGRATION | {"base_url": f"http://127.0.0.1:{provider_port()}"}
    flags = ("--threads=2", "--no-access-log", *flags)
    return rig.culvert(binary, [integration], *flags, under=["prlimit", f"--data={512 << 20}"])
