#!/usr/bin/env python3
"""A mixed load for a long time. Fails on a wrong reply, or if memory or descriptors grow."""

import argparse
import itertools
import json
import random
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from pathlib import Path
from statistics import median
from typing import Any

from rig import Server
from stand import Caller, serve


class Call:
    """One piece of work for one account, under a tag that no other has."""

    def __init__(self, caller: Caller, account: tuple[str, str], tag: str) -> None:
        self.caller, (self.account, self.key), self.tag = caller, account, tag

    def get(self, path: str, status: int = 200) -> Any:
        return self.caller.json(f"{path}&tag={self.tag}", self.account, status=status)

    def check(self, records: list[dict[str, Any]], count: int) -> None:
        expected = [(n, self.tag, self.key) for n in range(count)]
        if [(record["n"], record["tag"], record["key"]) for record in records] != expected:
            raise ValueError(f"{self.tag} got records that are not its own, or not all of them")

    def raw(self) -> None:
        self.check([self.get("/raw/record?parts=25")], 1)

    def mapped(self) -> None:
        self.check(self.get("/unified/bench/items?count=50")["result"], 50)

    def paged(self) -> None:
        records: list[Any] = []
        cursor = ""
        while cursor is not None:
            page = self.get(f"/proxy/pages?count=45&limit=15&next_cursor={cursor}")
            records, cursor = records + page["result"], page["next_cursor"]
        self.check(records, 45)

    def write(self, path: str = "/proxy/items", repeats: int = 10) -> None:
        sent = {"text": self.tag * repeats}
        if self.caller.json(path, self.account, json.dumps(sent).encode()) != sent:
            raise ValueError(f"{self.tag} got another body back")

    def upload(self) -> None:
        self.write("/raw/echo", 200_000)

    def limited(self) -> None:
        self.check([self.get("/proxy/items/1?status=429", 429)["raw_response"]], 1)

    def dropped(self) -> None:
        self.get("/raw/hang-up?", 502)

    def read_slowly(self) -> None:
        reply = self.caller.open(f"/proxy/items?count=5000&tag={self.tag}", self.account)
        time.sleep(0.2)
        self.check(json.load(reply)["result"], 5000)

    def leave(self) -> None:
        self.caller.open(f"/raw/items?count=20000&tag={self.tag}", self.account).close()
        self.caller.connection.close()


MIX: dict[Callable[[Call], None], int] = {
    Call.raw: 100,
    Call.mapped: 30,
    Call.write: 30,
    Call.paged: 10,
    Call.limited: 10,
    Call.dropped: 5,
    Call.upload: 1,
    Call.read_slowly: 1,
    Call.leave: 1,
}


def work(culvert: Server, accounts: list[tuple[str, str]], until: float, seed: int) -> Counter[str]:
    caller, dice, done = Caller(culvert), random.Random(seed), Counter[str]()
    for n in itertools.takewhile(lambda _: time.monotonic() < until, itertools.count()):
        (kind,) = dice.choices(list(MIX), list(MIX.values()))
        try:
            kind(Call(caller, dice.choice(accounts), f"t{seed}-{n}."))
            done[kind.__name__] += 1
        except (OSError, HTTPException, ValueError, KeyError) as error:
            print(f"wrong: {kind.__name__}: {error!r}", file=sys.stderr)
            done["wrong"] += 1
            caller.connection.close()
    return done


def watch(culvert: Server, seconds: float) -> tuple[list[float], list[float]]:
    """Samples memory and descriptors, and has the integration files reloaded now and then."""
    memory, descriptors, began = list[float](), list[float](), time.monotonic()
    for n in range(1, SAMPLES + 1):
        time.sleep(max(0, began + seconds * n / SAMPLES - time.monotonic()))
        memory.append(culvert.resident_bytes() / 2**20)
        descriptors.append(Caller(culvert).metric("process_open_fds"))
        if n % 5 == 0:
            culvert.process.send_signal(signal.SIGHUP)
            elapsed = time.monotonic() - began
            print(
                f"{elapsed:5.0f} s {memory[-1]:7.1f} MiB {descriptors[-1]:5} open",
                flush=True,
            )
    return memory, descriptors


def is_flat(name: str, samples: list[float], slack: float) -> bool:
    """Compares the last quarter with the second. The first is for warming up."""
    quarter = len(samples) // 4
    early, late = median(samples[quarter : 2 * quarter]), median(samples[-quarter:])
    print(f"{name}: {early:.1f} in the second quarter, {late:.1f} in the last")
    return late <= early * 1.1 + slack


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("seconds", type=float, nargs="?", default=600)
    arguments = parser.parse_args()

    with serve(arguments.binary) as culvert, ThreadPoolExecutor(CALLERS) as pool:
        accounts = [Caller(culvert).new_account() for _ in range(ACCOUNTS)]
        until = time.monotonic() + arguments.seconds
        workers = [pool.submit(work, culvert, accounts, until, seed) for seed in range(CALLERS)]
        memory, descriptors = watch(culvert, arguments.seconds)
        done = sum((worker.result() for worker in workers), Counter[str]())
        time.sleep(1)
        stuck = Caller(culvert).metric("culvert_calls_in_flight")

    print(f"{done.total()} pieces of work, {done['wrong']} wrong, {stuck} stuck: {dict(done)}")
    flat = [is_flat("MiB", memory, 4), is_flat("descriptors", descriptors, 4)]
    if done["wrong"] or stuck or not all(flat):
        sys.exit("the soak failed")


ACCOUNTS = 50
CALLERS = 16
SAMPLES = 60

if __name__ == "__main__":
    main()
