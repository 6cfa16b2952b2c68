#!/usr/bin/env python3
"""What a cached call costs under a tenant's key, beside one without, on one server.

Needs Linux and wrk. The provider is the /healthz of another Culvert.
"""

import argparse
import json
import statistics
import threading
from contextlib import ExitStack
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from rig import ADMIN_TOKEN, OTHER_CORES, Server, culvert, load

PLAIN, KEYED = "plain", "keyed"


class Transit(BaseHTTPRequestHandler):
    """A transit engine whose ciphertext is the plaintext. It counts its requests."""

    requests = 0

    def do_POST(self) -> None:
        Transit.requests += 1
        sent = json.loads(self.rfile.read(int(self.headers["content-length"])))
        data = {"ciphertext": sent.get("plaintext"), "plaintext": sent.get("ciphertext")}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"data": data}).encode())

    def log_message(self, *_: object) -> None:
        pass


def add_tenant(server: Server, tenant: str) -> tuple[str, str]:
    """The path of a call to a new account of `tenant`, and a token of that tenant."""
    new = {"integration_name": "sample", "tenant_id": tenant, "context": {"api_key": "k" * 40}}
    account = server.post("/integrated-account", new)["id"]
    token = server.post("/api-token", {"name": "load", "role": "read", "tenant_id": tenant})
    return f"/raw/healthz?integrated_account_id={account}", token["token"]


def set_key(server: Server, tenant: str, port: int) -> None:
    key = {"uri": f"transit+http://127.0.0.1:{port}/transit/bench", "credentials": {"token": "t"}}
    connection = HTTPConnection("127.0.0.1", server.port)
    headers = {"authorization": f"Bearer {ADMIN_TOKEN}"}
    connection.request("PUT", f"/tenant/{tenant}/key", json.dumps(key), headers)
    if json.load(connection.getresponse()).get("records") != 2:
        raise RuntimeError("the account and the token are not under the key")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--seconds", type=int, default=2, help="of each tenant in each round")
    options = parser.parse_args()
    binary = options.binary.resolve()
    transit = HTTPServer(("127.0.0.1", 0), Transit)
    threading.Thread(target=transit.serve_forever, daemon=True).start()

    with ExitStack() as stack:
        origin = stack.enter_context(culvert(binary, [], "--no-access-log", cores=OTHER_CORES))
        auth = {"type": "bearer", "token": "{{api_key}}"}
        file = {"name": "sample", "base_url": f"http://127.0.0.1:{origin.port}", "auth": auth}
        # Longer than the run, so that any request to the key service is one that a call made.
        flags = ("--no-access-log", "--tenant-key-ttl=1d")
        server = stack.enter_context(culvert(binary, [file], *flags))
        calls = {tenant: add_tenant(server, tenant) for tenant in (PLAIN, KEYED)}
        set_key(server, KEYED, transit.server_port)
        before = Transit.requests

        costs: dict[str, list[float]] = {PLAIN: [], KEYED: []}
        for number in range(options.rounds):
            # Neither always follows the other.
            for tenant in (PLAIN, KEYED) if number % 2 else (KEYED, PLAIN):
                result = load(server, *calls[tenant], options.seconds, 16)
                costs[tenant].append(result.cpu_microseconds)

    print("| The tenant | CPU for a call, median (range) |\n|---|--:|")
    for title, samples in (("Has no key", costs[PLAIN]), ("Has its own key", costs[KEYED])):
        cost = f"{statistics.median(samples):.1f} µs ({min(samples):.1f} to {max(samples):.1f})"
        print(f"| {title} | {cost} |")
    ratio = statistics.median(costs[KEYED]) / statistics.median(costs[PLAIN])
    requests = Transit.requests - before
    verdict = "met" if ratio <= 1.05 and not requests else "missed"
    print(f"\nRatio {ratio:.3f}, with {requests} requests to the key service.")
    print(f"The aim of 1.05 or less, with none, is {verdict}.")


if __name__ == "__main__":
    main()
