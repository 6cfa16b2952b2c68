"""Resident memory while a huge list goes to a slow reader, and with many lists open at once."""

import asyncio
import resource
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from rig import ADMIN_TOKEN, Server, culvert
from workload import API_KEY, contact, integration

BATCH = 64
RECORDS = b"".join(contact(number) + b"," for number in range(BATCH))
HUGE_BATCHES = 2**30 // len(RECORDS) + 1
STREAMS = 2000

Opener = Callable[[int], Awaitable[tuple[asyncio.StreamReader, asyncio.StreamWriter]]]


@asynccontextmanager
async def _rig(binary: Path, may_end: asyncio.Event) -> AsyncIterator[tuple[Server, Opener]]:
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

    async with await asyncio.start_server(origin, "127.0.0.1", 0, backlog=STREAMS) as listener:
        file = integration("plain", f"http://127.0.0.1:{listener.sockets[0].getsockname()[1]}")
        with culvert(binary, [file], "--no-access-log", f"--max-account-calls={STREAMS}") as server:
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


async def growth_a_stream(binary: Path) -> float:
    """Each list has had 256 records from the origin, and its reader has taken only the status."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    may_end = asyncio.Event()
    async with _rig(binary, may_end) as (server, open_list):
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


def table(binary: Path) -> str:
    huge = asyncio.run(huge_list_growth(binary)) / 2**20
    each = asyncio.run(growth_a_stream(binary)) / 2**10
    rows = [
        ("1 GiB list, mapped, slow reader", huge, 16, "MiB"),
        (f"{STREAMS:,} mapped lists at once, each", each, 256, "KiB"),
    ]
    return "| Work | Growth in resident memory | Aim |\n|---|--:|---|\n" + "\n".join(
        f"| {work} | {value:.1f} {unit} | under {most} {unit}: {'met' if value < most else '**missed**'} |"
        for work, value, most, unit in rows
    )
