"""What the benchmarks share: processes on loopback, their CPU and memory, and load from wrk."""

import json
import os
import re
import signal
import socket
import ssl
import subprocess
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ADMIN_TOKEN = "operator-token-0123456789abcdef0123456789"
CORES = sorted(os.sched_getaffinity(0))
# What is measured gets a core to itself, and the origin and the load share the rest.
MEASURED_CORES, OTHER_CORES = CORES[-1:], CORES[:-1] or CORES


@dataclass
class Server:
    """A process that listens on loopback."""

    process: subprocess.Popen[bytes]
    port: int

    def cpu_seconds(self) -> float:
        """User and system time so far, of all its threads, from Linux's CPU clock of a process."""
        return time.clock_gettime(~self.process.pid << 3 | 2)

    def resident_bytes(self) -> int:
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def workers_bytes(self) -> int:
        """What its worker processes hold beside the program's own pages, which all of them share."""
        total = 0
        for thread in Path(f"/proc/{self.process.pid}/task").glob("*"):
            with suppress(OSError):
                for pid in (thread / "children").read_text().split():
                    # For an instant, a new process still has its parent's memory.
                    if "expression-worker" in Path(f"/proc/{pid}/cmdline").read_text():
                        _, resident, shared, *_ = Path(f"/proc/{pid}/statm").read_text().split()
                        total += (int(resident) - int(shared)) * os.sysconf("SC_PAGE_SIZE")
        return total

    def peak_bytes(self) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024

    @contextmanager
    def watched(self, period: float) -> Iterator[list[int]]:
        """Samples the memory of the server and its workers together, until the block ends."""
        samples, done = [self.resident_bytes() + self.workers_bytes()], threading.Event()

        def sample() -> None:
            while not done.wait(period) and self.process.poll() is None:
                samples.append(self.resident_bytes() + self.workers_bytes())

        sampler = threading.Thread(target=sample)
        sampler.start()
        try:
            yield samples
        finally:
            done.set()
            sampler.join()

    def fetch(
        self, path: str, token: str = ADMIN_TOKEN, body: object = None, method: str | None = None
    ) -> bytes:
        """The body of a GET, or of a POST of `body`. A failure raises."""
        data = None if body is None else json.dumps(body).encode()
        url, headers = f"http://127.0.0.1:{self.port}{path}", {"authorization": f"Bearer {token}"}
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(urllib.request.Request(url, data, headers, method=method)) as reply:
            return bytes(reply.read())

    def post(self, path: str, body: object) -> Any:
        return json.loads(self.fetch(path, body=body))

    def account(self, integration: str, context: Mapping[str, object]) -> str:
        new = {"integration_name": integration, "context": context}
        return str(self.post("/integrated-account", new)["id"])


@dataclass
class Load:
    """What one run of wrk cost a server."""

    cpu_microseconds: float
    per_second: float
    p99_milliseconds: float


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def certificate(name: str) -> Iterator[tuple[ssl.SSLContext, str]]:
    """An origin's TLS under a name such as `IP:127.0.0.1`, and the file by which to trust it."""
    with tempfile.TemporaryDirectory() as scratch:
        public, key = f"{scratch}/cert.pem", f"{scratch}/key.pem"
        command = [
            *("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=origin"),
            *("-addext", f"subjectAltName={name}", "-addext", "basicConstraints=CA:FALSE"),
            *("-out", public, "-keyout", key),
        ]
        subprocess.run(command, check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(public, key)
        yield context, public


@contextmanager
def serving(
    command: Sequence[str | Path],
    port: int,
    cores: Sequence[int] = MEASURED_CORES,
    env: Mapping[str, str] | None = None,
) -> Iterator[Server]:
    """Runs `command` on `cores`, from when it listens on `port` until the block ends."""
    pinned = ["taskset", "--cpu-list", ",".join(map(str, cores)), *command]
    environment = {"PATH": f"{os.environ['PATH']}:/usr/sbin", **(env or {})}
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(pinned, env=environment, stdout=log, stderr=log)
        try:
            while not _accepts(port):
                if process.poll() is not None:
                    log.seek(0)
                    raise RuntimeError(f"{command[0]} did not start: {log.read().decode()}")
                time.sleep(0.02)
            yield Server(process, port)
        finally:
            process.send_signal(signal.SIGKILL)
            process.wait()


@contextmanager
def culvert(
    binary: Path,
    integrations: Sequence[object],
    *flags: str,
    cores: Sequence[int] = MEASURED_CORES,
    under: Sequence[str] = (),
) -> Iterator[Server]:
    """A Culvert on one thread with a new vault. `integrations` are the contents of files."""
    with tempfile.TemporaryDirectory() as scratch:
        files, port = Path(scratch, "integrations"), free_port()
        files.mkdir()
        for number, integration in enumerate(integrations):
            Path(files, f"{number}.json").write_text(json.dumps(integration))
        env = {
            "CULVERT_LISTEN": f"127.0.0.1:{port}",
            "CULVERT_DATA": f"{scratch}/data",
            "CULVERT_INTEGRATIONS": str(files),
            "CULVERT_ALLOW_UPSTREAM": "127.0.0.1",
            "CULVERT_THREADS": "1",
            "CULVERT_MASTER_KEY": "11" * 32,
            "CULVERT_ADMIN_TOKEN": ADMIN_TOKEN,
        }
        with serving([*under, binary, "serve", *flags], port, cores, env) as server:
            yield server


def load(
    server: Server, path: str, token: str, seconds: int, connections: int, settle: float = 0
) -> Load:
    """Loads `server` with wrk. Every reply must be the same 200 as one that is fetched first.

    What the server does in the `settle` seconds afterwards is counted too.
    """
    with tempfile.NamedTemporaryFile() as expected:
        expected.write(server.fetch(path, token))
        expected.flush()
        command = [
            *("taskset", "--cpu-list", ",".join(map(str, OTHER_CORES))),
            *("wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s"),
            *("-H", f"Authorization: Bearer {token}", "-s", str(HERE / "check.lua")),
            *(f"http://127.0.0.1:{server.port}{path}", "--", expected.name),
        ]
        before = server.cpu_seconds()
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        time.sleep(settle)
        cpu = server.cpu_seconds() - before
    counts = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", output)}
    if counts["wrong"] or not counts["requests"]:
        raise RuntimeError(f"{path} gave wrong replies or none: {output}")
    requests = counts["requests"]
    return Load(cpu * 1e6 / requests, requests / counts["seconds"], counts["p99"] / 1000)


def _accepts(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False
