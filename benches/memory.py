#!/usr/bin/env python3
"""Prints the table of memory in docs/performance.md: an idle server, lists, batches and bodies."""

import argparse
import asyncio
import resource
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from pathlib import Path

import heavy
from heavy import serve_heavy
from rig import ADMIN_TOKEN, Server, certificate, culvert
from stand import Caller
from workload import API_KEY, contact, integration

BATCH = 64
RECORDS = b"".join(contact(number) + b"," for number in range(BATCH))
HUGE_BATCHES = 2**30 // len(RECORDS) + 1
STREAMS = 2000

Opener = Callable[[int], Awaitable[tuple[asyncio.StreamReader, asyncio.StreamWriter]]]


@asynccontextmanager
async def _rig(
    binary: Path, may_end: asyncio.Event, tls: tuple[ssl.SSLContext, str] | None = None
) -> AsyncIterator[tuple[Server, Opener]]:
    """A Culvert, and a way to open a mapped list of so many batches, which ends at `may_end`."""

    async def origin(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        batches = int((await reader.readuntil(b"\r\n\r\n")).split()[1].rpartition(b"=")[2])
        writer.write(b'HTTP/1.1 200 OK\r\ncontent-type: application/json\r\n\r\n{"records":[')
        for _ in range(batches):
            writer.write(RECORDS)
            await writer.drain()
        await may_end.wait()
        writer.write(contact(0) + b"]}")
        writer.close()

    flags = ["--no-access-log", f"--max-account-calls={STREAMS}", "--max-memory=2GiB"]
    flags += [f"--upstream-ca={tls[1]}", "--connect-timeout=5m"] if tls else []
    scheme, context = ("https", tls[0]) if tls else ("http", None)
    listener = await asyncio.start_server(origin, "127.0.0.1", 0, backlog=STREAMS, ssl=context)
    async with listener:
        file = integration("plain", f"{scheme}://127.0.0.1:{listener.sockets[0].getsockname()[1]}")
        with culvert(binary, [file], *flags) as server:
            account = server.account("plain", {"api_key": API_KEY})

            async def open_list(batches: int) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
                reader, writer = await asyncio.open_connection(
                    "127.0.0.1", server.port, limit=2**20
                )
                path = f"/unified/crm/contacts?integrated_account_id={account}&remote_query[n]={batches}"
                writer.write(
                    f"GET {path} HTTP/1.0\r\nauthorization: Bearer {ADMIN_TOKEN}\r\n\r\n".encode()
                )
                return reader, writer

            may_end.set()
            await _finish(await open_list(1), 1)
            yield server, open_list


async def _finish(
    stream: tuple[asyncio.StreamReader, asyncio.StreamWriter],
    batches: int,
    after_read: Callable[[int], Awaitable[None]] | None = None,
) -> None:
    """Reads a list to its end, and checks that it had every record."""
    tail, reads = b"", 0
    while chunk := await stream[0].read(2**18):
        tail, reads = (tail + chunk[-64:])[-64:], reads + 1
        if after_read:
            await after_read(reads)
    stream[1].close()
    if not tail.endswith(f'"result_count":{batches * BATCH + 1}}}'.encode()):
        raise RuntimeError(f"a list ended with {tail!r}")


async def huge_list_growth(binary: Path) -> int:
    """The reader pauses again and again, so the origin is always ahead of it."""
    async with _rig(binary, asyncio.Event()) as (server, open_list):
        samples = [server.resident_bytes()]

        async def pause(reads: int) -> None:
            if reads % 50 == 1:
                await asyncio.sleep(2 if reads == 1 else 0.05)
                samples.append(server.resident_bytes())

        await _finish(await open_list(HUGE_BATCHES), HUGE_BATCHES, pause)
        return max(samples) - samples[0]


async def growth_a_stream(binary: Path, has_tls: bool) -> float:
    """Each list has had 256 records from the origin, and its reader has taken only the status."""
    _raise_descriptors()
    may_end = asyncio.Event()
    async with AsyncExitStack() as stack:
        tls = stack.enter_context(certificate("IP:127.0.0.1")) if has_tls else None
        server, open_list = await stack.enter_async_context(_rig(binary, may_end, tls))
        may_end.clear()
        before = server.resident_bytes()
        streams = [await open_list(4) for _ in range(STREAMS)]
        await asyncio.gather(*(reader.readuntil(b" 200 OK") for reader, _ in streams))
        samples = []
        for _ in range(50):
            samples.append(server.resident_bytes())
            await asyncio.sleep(0.1)
        may_end.set()
        await asyncio.gather(*(_finish(stream, 4) for stream in streams))
        return (max(samples) - before) / STREAMS


def _peak(binary: Path, work: Callable[[Caller, str], int]) -> tuple[int, int]:
    """How far a new server and its workers grew during `work`, and the bytes of JSON that it had."""
    with serve_heavy(binary, "--max-expression-time=10m") as server:
        caller = Caller(server)
        account = heavy.account(caller, "one")
        caller.json("/unified/crm/counted", account, heavy.dense_body(10))
        before = server.resident_bytes()
        with server.watched(0.002) as samples:
            size = work(caller, account)
        return max(max(samples) - samples[0], server.peak_bytes() - before), size


def _batch(expression: str | None, expected: object) -> Callable[[Caller, str], int]:
    def work(caller: Caller, account: str) -> int:
        reply = caller.json("/batch-request", body=heavy.batch(account, expression))
        result = reply["result"]["people"]
        if reply["errors"] or (result if expression else len(result)) != expected:
            raise RuntimeError(f"a batch gave {reply!s:.300}")
        return sum(len(heavy.person(number)) + 1 for number in range(heavy.PEOPLE))

    return work


def _body(resource: str, body: bytes) -> Callable[[Caller, str], int]:
    def work(caller: Caller, account: str) -> int:
        caller.json(f"/unified/crm/{resource}", account, body)
        return len(body)

    return work


def _record(caller: Caller, account: str) -> int:
    return len(caller.json("/unified/crm/people/long", account)["remote_data"]["text"])


def idle_bytes(binary: Path) -> tuple[int, int, float]:
    """An idle server, its one worker, and each idle connection."""
    _raise_descriptors()
    with serve_heavy(binary) as server, ExitStack() as held:
        server.fetch("/healthz")
        idle, worker = server.resident_bytes(), server.workers_bytes()
        for _ in range(STREAMS):
            caller = Caller(server)
            held.callback(caller.connection.close)
            caller.json("/ping")
        return idle, worker, (server.resident_bytes() - idle) / STREAMS


def _raise_descriptors() -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def _row(work: str, value: float, unit: str, most: int | None = None) -> str:
    verdict = "met" if most and value < most else "**missed**"
    return f"| {work} | {value:.1f} {unit} | {f'under {most} {unit}: {verdict}' if most else ''} |"


def idle_rows(binary: Path) -> Iterator[str]:
    server, worker, connection = idle_bytes(binary)
    yield _row("An idle server, in all", server / 2**20, "MiB")
    yield _row("An idle worker", worker / 2**20, "MiB")
    yield _row(f"{STREAMS:,} idle connections, each", connection / 2**10, "KiB")


def list_rows(binary: Path) -> Iterator[str]:
    huge = asyncio.run(huge_list_growth(binary)) / 2**20
    yield _row("1 GiB list, mapped, slow reader", huge, "MiB", 16)
    for has_tls, how in ((False, ""), (True, ", over TLS from the provider")):
        each = asyncio.run(growth_a_stream(binary, has_tls)) / 2**10
        yield _row(f"{STREAMS:,} mapped lists at once{how}, each", each, "KiB", 256)


def ratio_rows(binary: Path) -> Iterator[str]:
    count, dense = heavy.PEOPLE, heavy.dense_body(249_999)
    in_worker = heavy.in_worker("$sum(resources.people.level)")
    works = [
        (f"A batch of {count:,} records, counted", _batch("$count(resources.people)", [count]), 6),
        ("The same, with a field summed in a worker", _batch(in_worker, [3 * count]), 6),
        ("The same, returned whole", _batch(None, count), 6),
        ("A body of 500,000 small values, counted", _body("counted", dense), 15),
        ("The same, with each item mapped", _body("renamed", dense), 15),
        ("The same, counted in a worker", _body("counted_in_worker", dense), 15),
        ("The same, put into a template", _body("templated", dense), 15),
        ("A mapped record of 15 MiB", _record, 15),
    ]
    for name, work, most in works:
        grown, size = _peak(binary, work)
        yield _row(f"{name} ({grown / 2**20:.0f} MiB)", grown / size, "times its JSON", most)


PARTS = {"idle": idle_rows, "lists": list_rows, "ratios": ratio_rows}
HEAD = "| Work | Growth in resident memory | Aim |\n|---|--:|---|"


def table(binary: Path) -> str:
    return "\n".join([HEAD, *(row for rows in PARTS.values() for row in rows(binary))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--only", choices=PARTS, help="just this part of the table")
    options = parser.parse_args()
    print(HEAD)
    for name in [options.only] if options.only else PARTS:
        for row in PARTS[name](options.binary):
            print(row, flush=True)


if __name__ == "__main__":
    main()
