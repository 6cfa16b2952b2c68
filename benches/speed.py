"""CPU per request, side by side with peers, in interleaved rounds."""

import json
import statistics
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import peers
from rig import CORES, Load, Server, culvert, load
from workload import API_KEY, TEN_FIELDS, integration


@dataclass
class Entry:
    """One proxy doing one kind of work."""

    name: str
    server: Server
    path: str
    token: str = "unused"
    loads: list[Load] = field(default_factory=list)

    @property
    def cpu(self) -> float:
        return statistics.median(load.cpu_microseconds for load in self.loads)


@dataclass
class Work:
    """A kind of work. The first entry is Culvert, and the second the one that its aim names."""

    title: str
    most: float
    entries: list[Entry]
    connections: int = 32
    settle: float = 0


def measure(binary: Path, unwiped: Path, rounds: int, seconds: int, only: str) -> list[Work]:
    with ExitStack() as stack:
        dir = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        origin = stack.enter_context(peers.origin(dir))
        works = [work for work in _works(stack, origin, binary, unwiped) if only in work.title]
        for round in range(rounds + 1):
            print(f"round {round} of {rounds}" if round else "warming up", file=sys.stderr)
            for work in works:
                # No proxy always follows the same other.
                for entry in work.entries if round % 2 else reversed(work.entries):
                    time = seconds if round else 1
                    result = load(
                        entry.server, entry.path, entry.token, time, work.connections, work.settle
                    )
                    entry.loads.extend([result] if round else [])
    return works


def _works(stack: ExitStack, origin: peers.Origin, binary: Path, unwiped: Path) -> list[Work]:
    files = [integration(name, url) for name, url in origin.base_urls.items()]
    reach = origin.flags
    ours = {
        "Culvert": stack.enter_context(culvert(binary, files, *reach, "--no-access-log")),
        "Culvert, access log on": stack.enter_context(culvert(binary, files, *reach)),
        "Culvert, two threads": stack.enter_context(
            culvert(binary, files, *reach, "--no-access-log", "--threads=2", cores=CORES)
        ),
        "Access trail on": stack.enter_context(
            culvert(binary, files, *reach, "--no-access-log", "--access-trail=on")
        ),
        "Culvert, no wiping": stack.enter_context(
            culvert(unwiped, files, *reach, "--no-access-log")
        ),
    }
    theirs = {
        "nginx": stack.enter_context(peers.nginx(origin)),
        "HAProxy": stack.enter_context(peers.haproxy(origin)),
        "Bare proxy": stack.enter_context(peers.bare(binary.with_name("bare"), origin)),
    }

    def through(name: str, scheme: str, path: str) -> Entry:
        account = ours[name].account(scheme, {"api_key": API_KEY})
        token = ours[name].post("/api-token", {"name": "bench", "role": "read"})["token"]
        return Entry(name, ours[name], f"{path}?integrated_account_id={account}", token)

    def raw(title: str, most: float, scheme: str, file: str, variants: list[str]) -> Work:
        entries = [through(name, scheme, f"/raw/{file}") for name in ["Culvert", *variants]]
        entries[1:1] = [Entry(name, peer, f"/{scheme}/{file}") for name, peer in theirs.items()]
        for entry in entries:
            _expect(
                entry.server.fetch(entry.path, entry.token), Path(origin.dir, file).read_bytes()
            )
        return Work(title, most, entries)

    listed, whole = (
        through("Culvert", "plain", f"/{route}/contacts") for route in ("proxy", "raw")
    )
    whole.name = "Culvert's /raw"
    bodies = [json.loads(entry.server.fetch(entry.path, entry.token)) for entry in (listed, whole)]
    _expect(bodies[0]["result"], bodies[1]["records"])

    def mapped(title: str, times: float, kind: str, variants: list[str]) -> Work:
        """Its aim is `times` the rate of the Node proxy."""
        entries = [
            through(name, "plain", f"/unified/crm/{kind}") for name in ["Culvert", *variants]
        ]
        entries.insert(1, Entry("Node", stack.enter_context(peers.node(origin, kind)), "/"))
        _expect(*(json.loads(entry.server.fetch(entry.path, entry.token)) for entry in entries[:2]))
        return Work(title, round(1 / times, 3), entries, connections=4)

    def under_policy(title: str, query: str) -> Work:
        server, policy = ours["Culvert"], {"allow": [{"resource": "crm/*", "fields": TEN_FIELDS}]}
        server.fetch("/policy/ten", body=policy, method="PUT")
        token = server.post("/api-token", {"name": "bench", "role": "read", "policy": "ten"})[
            "token"
        ]
        plain = through("Culvert", "plain", "/unified/crm/contacts")
        plain.name, plain.path = "No policy", plain.path + query
        records = json.loads(server.fetch(plain.path, token))["result"]
        _expect([len(record) for record in records], [10] * 100)
        return Work(title, 1.1, [Entry("Culvert", server, plain.path, token), plain], connections=4)

    return [
        raw(
            "/raw, 1 KB, plain",
            1.35,
            "plain",
            "1k",
            ["Culvert, access log on", "Culvert, no wiping", "Culvert, two threads"],
        ),
        Work(
            "/raw, 1 KB, with the access trail",
            1.15,
            [through(name, "plain", "/raw/1k") for name in ("Access trail on", "Culvert")],
            # The last events are saved half a second after their calls.
            settle=0.7,
        ),
        raw("/raw, 1 KB, TLS origin", 1.25, "tls", "1k", []),
        raw("/raw, 64 KB, TLS origin", 1.05, "tls", "64k", ["Culvert, no wiping"]),
        Work("/proxy, 100 records of 1 KB", 2.0, [listed, whole]),
        mapped("/unified, 100 contacts", 20, "contacts", ["Culvert, no wiping"]),
        mapped("/unified, 100 orders of eight lines", 12, "orders", []),
        under_policy("/unified, 100 contacts, a policy of ten fields", ""),
        under_policy(
            "The same policy, both without remote_data", "&culvert_ignore_remote_data=true"
        ),
    ]


def _expect(actual: object, expected: object) -> None:
    if actual != expected:
        raise RuntimeError("two proxies that should do the same job gave different replies")


def table(works: list[Work]) -> str:
    lines = [
        "| Work | Proxy | CPU µs a request (range) | Requests a second | p99 ms | Ratio | Aim |",
        "|---|---|--:|--:|--:|--:|---|",
    ]
    for work in works:
        for entry in work.entries:
            cpu = sorted(load.cpu_microseconds for load in entry.loads)
            rate = statistics.median(load.per_second for load in entry.loads)
            p99 = statistics.median(load.p99_milliseconds for load in entry.loads)
            ratio, is_first = entry.cpu / work.entries[1].cpu, entry is work.entries[0]
            aim = f"at most {work.most}: {'met' if ratio <= work.most else '**missed**'}"
            cells = [
                work.title if is_first else "",
                entry.name,
                f"{entry.cpu:,.1f} ({cpu[0]:,.1f} to {cpu[-1]:,.1f})",
                *(f"{rate:,.0f}", f"{p99:.1f}", f"{ratio:.3f}" if ratio < 0.2 else f"{ratio:.2f}"),
                aim if is_first else "",
            ]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def chart(works: list[Work]) -> str:
    """An SVG with a group of bars for each kind of work, each group on a scale of its own."""
    shapes, y = [], 28
    for work in works:
        shapes.append(f'<text x="12" y="{y}" font-weight="bold">{work.title}</text>')
        entries = [entry for entry in work.entries if "," not in entry.name]
        for entry in entries:
            y += 22
            width = 400 * entry.cpu / max(other.cpu for other in entries)
            colour = "#1f6feb" if entry.name == "Culvert" else "#afb8c1"
            shapes += [
                f'<text x="128" y="{y}" text-anchor="end">{entry.name}</text>',
                f'<rect x="136" y="{y - 13}" width="{width:.0f}" height="17" rx="2" fill="{colour}"/>',
                f'<text x="{width + 142:.0f}" y="{y}">{entry.cpu:,.1f} µs</text>',
            ]
        y += 34
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="640" height="{y + 12}" font-family="sans-serif" font-size="13">',
            '<rect width="100%" height="100%" fill="white"/>',
            *shapes,
            f'<text x="12" y="{y - 4}" fill="#57606a">CPU time a request. Shorter is better; each group has its own scale.</text>',
            "</svg>\n",
        ]
    )
