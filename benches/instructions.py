#!/usr/bin/env python3
"""Prints the instructions that a call takes outside the kernel, which no other load can change.

Needs valgrind, beside what run.py needs. Its processor has no SHA extensions, so the one HMAC of a
call counts for more than it costs.
"""

import argparse
import http.client
import shutil
import subprocess
import tempfile
from pathlib import Path

import peers
from rig import Server, culvert
from workload import API_KEY, integration

# callgrind would count `rep stosb` once for each byte.
VECTOR_MEMSET = "GLIBC_TUNABLES=" + ":".join(
    f"glibc.cpu.x86_rep_{kind}_threshold={1 << 30}" for kind in ("stosb", "movsb")
)
WORKS = {
    "/raw, 1 KB, plain": ("plain", "/raw/1k", 500),
    "/raw, 1 KB, TLS origin": ("tls", "/raw/1k", 500),
    "/raw, 64 KB, TLS origin": ("tls", "/raw/64k", 100),
    "/unified, 100 contacts": ("plain", "/unified/crm/contacts", 20),
    "/unified, 100 orders of eight lines": ("plain", "/unified/crm/orders", 20),
}


def _call(server: Server, path: str, token: str, times: int) -> None:
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    for _ in range(times):
        connection.request("GET", path, headers={"authorization": f"Bearer {token}"})
        reply = connection.getresponse()
        if not reply.read() or reply.status != 200:
            raise RuntimeError(f"{path} gave {reply.status}")


def _control(server: Server, *command: str) -> None:
    subprocess.run(
        ["vgdb", f"--pid={server.process.pid}", *command], check=True, capture_output=True
    )


def _count(server: Server, path: str, token: str, times: int, dumps: Path) -> tuple[int, Path]:
    """The instructions of one call, and the profile of all."""
    _call(server, path, token, 5)
    _control(server, "zero")
    _call(server, path, token, times)
    _control(server, "dump")
    # The first thread serves the calls. The others poll the vault, by the clock.
    profile = max(dumps.glob("callgrind.*-01"), key=lambda file: file.stat().st_mtime)
    totals = profile.read_text().rpartition("totals:")[2]
    return int(totals.split()[0]) // times, profile


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--only", default="", help="just the work whose title holds this")
    parser.add_argument(
        "--profile", type=Path, help="keep the last profile, for callgrind_annotate"
    )
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch, peers.origin(Path(scratch)) as origin:
        # The sandbox lets the server's process write only here.
        data = Path(scratch, "data")
        data.mkdir(mode=0o700)
        callgrind = ["env", VECTOR_MEMSET, "valgrind", "--tool=callgrind", "--instr-atstart=no"]
        callgrind.append("--separate-threads=yes")
        callgrind.append(f"--callgrind-out-file={data}/callgrind")
        files = [integration(name, url) for name, url in origin.base_urls.items()]
        flags += [*origin.flags, f"--data={data}", "--no-access-log"]
        with culvert(options.binary, files, *flags, under=callgrind) as server:
            accounts = {
                name: server.account(name, {"api_key": API_KEY}) for name in origin.base_urls
            }
            token = server.post("/api-token", {"name": "bench", "role": "read"})["token"]
            _control(server, "instrumentation", "on")
            print("| Work | Instructions |\n|---|--:|")
            for title, (scheme, path, times) in WORKS.items():
                if options.only in title:
                    url = f"{path}?integrated_account_id={accounts[scheme]}"
                    count, profile = _count(server, url, token, times, data)
                    print(f"| {title} | {round(count, -2):,} |", flush=True)
                    if options.profile:
                        shutil.copy(profile, options.profile)


if __name__ == "__main__":
    main()
