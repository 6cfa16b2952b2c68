#!/usr/bin/env python3
"""Under a 512 MiB cap: is bad input refused within a second, and does ten times the work cost no
more than ten times the CPU and memory? Fails if not."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from rig import Server
from stand import Caller, serve

# Prepares a server for work of some size, and gives that work.
Workload = Callable[[Caller, int], Callable[[], None]]


def fetching(path: str) -> Workload:
    def prepare(caller: Caller, size: int) -> Callable[[], None]:
        account, _ = caller.new_account()

        def fetch() -> None:
            reply = caller.open(f"{path}={size}", account)
            if reply.status != 200:
                sys.exit(f"{path}={size} gave {reply.read()!r}")
            while reply.read(1 << 16):
                pass

        return fetch

    return prepare


def accounts(caller: Caller, size: int) -> Callable[[], None]:
    made = [caller.new_account() for _ in range(size)]

    def call_each() -> None:
        for account, key in made:
            if caller.json("/raw/record", account)["key"] != key:
                sys.exit("an account got another's reply")

    return call_each


WORKLOADS: list[tuple[str, Workload, int]] = [
    ("records in a list", fetching("/proxy/items?count"), 10_000),
    ("records in a mapped list", fetching("/unified/bench/items?count"), 10_000),
    # Under the cap, a block of 256 KiB or more is mapped anew, and each of its pages faults. That
    # is a step in the cost of a byte, and no growth, so both sizes of record are above it.
    ("parts in a record", fetching("/proxy/items/1?parts"), 10_000),
    ("parts in a mapped record", fetching("/unified/bench/items/1?parts"), 10_000),
    ("accounts, each called", accounts, 1_000),
]

REFUSALS: list[tuple[str, str, bytes | None, int]] = [
    ("a 40 KB URL", "/raw/" + "a" * 40_000, None, 413),
    (
        "a query nested 4,000 deep",
        "/proxy/items?a" + "%5Bb%5D" * 4000 + "=1",
        None,
        400,
    ),
    ("an 11 MiB body", "/proxy/items", b'"' + b"a" * (11 << 20) + b'"', 413),
    ("a body nested 5 million deep", "/proxy/items", b"[" * 5_000_000, 413),
    (
        "a body of 5 million values",
        "/mapping-preview",
        b"[" + b"0," * 5_000_000 + b"0]",
        413,
    ),
    ("an 18 MiB record", "/proxy/items?count=1&parts=480000", None, 413),
    ("a record of a million values", "/unified/bench/items/1?parts=340000", None, 422),
]


def peak_mebibytes(server: Server) -> float:
    return server.peak_bytes() / 2**20


def measure(binary: Path, workload: Workload, size: int, seconds: float) -> tuple[float, float]:
    """The mean CPU seconds that the work took, and the server's peak MiB."""
    with serve(binary, "--max-expression-time=1m") as culvert:
        work, runs = workload(Caller(culvert), size), 0
        # The first run fills the caches.
        work()
        before, until = culvert.cpu_seconds(), time.monotonic() + seconds
        while not runs or time.monotonic() < until:
            work()
            runs += 1
        return (culvert.cpu_seconds() - before) / runs, peak_mebibytes(culvert)


def grows_with_the_work(binary: Path, seconds: float) -> bool:
    print(f"{'':26}{'usual':>8}{'CPU ms':>10}{'at 10x':>10}{'ratio':>7}{'MiB':>7}{'at 10x':>8}")
    is_linear = True
    for name, workload, size in WORKLOADS:
        each = seconds / len(WORKLOADS) / 2
        cpu, memory = measure(binary, workload, size, each)
        more_cpu, more_memory = measure(binary, workload, 10 * size, each)
        times = f"{cpu * 1e3:10.1f}{more_cpu * 1e3:10.1f}{more_cpu / cpu:7.1f}"
        print(f"{name:26}{size:8}{times}{memory:7.0f}{more_memory:8.0f}", flush=True)
        is_linear &= more_cpu <= 10 * NOISE * cpu and more_memory <= 10 * memory
    return is_linear


def refuses_quickly(binary: Path) -> bool:
    slowest = 0.0
    with serve(binary) as culvert:
        account, _ = Caller(culvert).new_account()
        for name, path, body, status in REFUSALS:
            began = time.monotonic()
            Caller(culvert).json(path, account, body, status)
            took = time.monotonic() - began
            print(f"{name:32}{status:5}{took * 1e3:8.0f} ms", flush=True)
            slowest = max(slowest, took)
        print(f"peak memory {peak_mebibytes(culvert):.0f} MiB\n")
    return slowest < 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("seconds", type=float, nargs="?", default=60, help="spent on repetitions")
    arguments = parser.parse_args()
    verdicts = {
        "a refusal took over a second": refuses_quickly(arguments.binary),
        "a cost grew faster than the work": grows_with_the_work(
            arguments.binary, arguments.seconds
        ),
    }
    if failures := [failure for failure, holds in verdicts.items() if not holds]:
        sys.exit("; ".join(failures))


# Larger work fits the processor's caches less well. A quadratic cost would show as 100.
NOISE = 1.5

if __name__ == "__main__":
    main()
