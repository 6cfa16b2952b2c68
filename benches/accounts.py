#!/usr/bin/env python3
"""Whether importing is linear in the number of accounts, and a call costs the same among many.

Needs Linux and wrk. The provider is the /healthz of another Culvert.
"""

import argparse
import json
import statistics
import subprocess
import time
from contextlib import ExitStack
from http.client import HTTPConnection
from pathlib import Path

from rig import ADMIN_TOKEN, OTHER_CORES, Server, culvert, load

FEW = 10


def import_accounts(binary: Path, server: Server, count: int) -> tuple[float, list[str]]:
    """The seconds that the command took, and the accounts' ids."""
    rows = (
        {"service_id": "sample", "consumer_id": f"t{n}", "credentials": {"api_key": f"{n:040}"}}
        for n in range(count)
    )
    file = "\n".join(map(json.dumps, rows)).encode()
    env = {"CULVERT_URL": f"http://127.0.0.1:{server.port}", "CULVERT_TOKEN": ADMIN_TOKEN}
    command = [str(binary), "accounts", "import", "-", "--json"]
    began = time.perf_counter()
    done = subprocess.run(command, input=file, env=env, check=True, stdout=subprocess.PIPE)
    seconds = time.perf_counter() - began
    report = json.loads(done.stdout)
    if report["created"] != count:
        raise RuntimeError(f"{report['created']} of {count} accounts were created")
    return seconds, [row["id"] for row in report["rows"]]


def fetch_each(server: Server, ids: list[str]) -> None:
    connection = HTTPConnection("127.0.0.1", server.port)
    for account in ids:
        headers = {"authorization": f"Bearer {ADMIN_TOKEN}"}
        connection.request("GET", f"/integrated-account/{account}", headers=headers)
        if json.load(connection.getresponse())["id"] != account:
            raise RuntimeError("an account is not the one that was asked for")


def call(account: str) -> str:
    return f"/raw/healthz?integrated_account_id={account}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seconds", type=int, default=3, help="of each server in each round")
    options = parser.parse_args()
    binary, many = options.binary.resolve(), options.accounts
    if many < 10 * FEW:
        parser.error(f"--accounts must be {10 * FEW} or more")

    with ExitStack() as stack:
        origin = stack.enter_context(culvert(binary, [], "--no-access-log", cores=OTHER_CORES))
        auth = {"type": "bearer", "token": "{{api_key}}"}
        file = {"name": "sample", "base_url": f"http://127.0.0.1:{origin.port}", "auth": auth}

        print("| Accounts | Import | For each account |\n|--:|--:|--:|")
        for count in (many // 10, many // 2):
            with culvert(binary, [file], "--no-access-log") as server:
                print_import(count, import_accounts(binary, server, count)[0])
        servers = {}
        for count in (many, FEW):
            server = stack.enter_context(culvert(binary, [file], "--no-access-log"))
            seconds, ids = import_accounts(binary, server, count)
            if count == many:
                print_import(count, seconds)
            # Every account is in the cache, and not only the one that is called.
            fetch_each(server, ids)
            token = server.post("/api-token", {"name": "load", "role": "read"})["token"]
            servers[count] = (server, call(ids[count // 2]), token)

        costs: dict[int, list[float]] = {FEW: [], many: []}
        for _ in range(options.rounds):
            for count, samples in costs.items():
                samples.append(load(*servers[count], options.seconds, 16).cpu_microseconds)

        print("\n| Accounts | CPU for a call, median (range) | Resident memory |\n|--:|--:|--:|")
        for count, samples in costs.items():
            cost = f"{statistics.median(samples):.1f} µs ({min(samples):.1f} to {max(samples):.1f})"
            print(f"| {count:,} | {cost} | {servers[count][0].resident_bytes() / 2**20:.0f} MiB |")
    ratio = statistics.median(costs[many]) / statistics.median(costs[FEW])
    print(f"\nRatio {ratio:.3f}; the aim of 1.10 or less is {'met' if ratio <= 1.1 else 'missed'}.")


def print_import(count: int, seconds: float) -> None:
    print(f"| {count:,} | {seconds:.2f} s | {seconds / count * 1e6:.0f} µs |", flush=True)


if __name__ == "__main__":
    main()
