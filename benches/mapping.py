"""The shipped Coupa order mapping in `culvert map`, side by side with an older binary."""

import json
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

from rig import HERE, MEASURED_CORES
from workload import coupa_order

ORDERS = 20_000
AIM = 3


def table(binary: Path, older: Path | None, rounds: int) -> str:
    binaries = {"Culvert": binary, "Culvert, no recycling": binary.with_name("unrecycled")}
    binaries |= {"The older binary": older} if older else {}
    records = list(map(coupa_order, range(ORDERS)))
    inputs = {"an array": b"[" + b",".join(records) + b"]", "one a line": b"\n".join(records)}
    lines = [
        "| Work | Binary | Orders a CPU second (range) | Ratio | Aim |",
        "|---|---|--:|--:|---|",
    ]
    for form, orders in inputs.items():
        rates = _rates(binaries, orders, rounds)
        medians = {name: statistics.median(all) for name, all in rates.items()}
        for name, rate in medians.items():
            ratio, is_first = rate / list(medians.values())[-1], name == "Culvert"
            aim = f"at least {AIM}: {'met' if ratio >= AIM else '**missed**'}"
            cells = [
                f"Coupa orders of eight lines, {form}" if is_first else "",
                name,
                f"{rate:,.0f} ({min(rates[name]):,.0f} to {max(rates[name]):,.0f})",
                f"{ratio:.2f}" if older else "",
                aim if older and is_first else "",
            ]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _rates(binaries: dict[str, Path], orders: bytes, rounds: int) -> dict[str, list[float]]:
    """Each binary's rate in interleaved rounds. All must give the same output."""
    rates: dict[str, list[float]] = {name: [] for name in binaries}
    with tempfile.TemporaryDirectory() as scratch:
        mapping, source, result = (Path(scratch, name) for name in ("map.json", "in", "out"))
        mapping.write_text(json.dumps(_shipped_mapping()))
        source.write_bytes(orders)
        expected = b""
        for round in range(rounds):
            for name in binaries if round % 2 else reversed(binaries):
                rates[name].append(ORDERS / _cpu_seconds(binaries[name], mapping, source, result))
                output = result.read_bytes()
                expected = expected or output
                if output != expected or output.count(b'"unit_price"') != 8 * ORDERS:
                    raise RuntimeError(f"{name} did not map the orders as expected")
    return rates


def _cpu_seconds(binary: Path, mapping: Path, source: Path, result: Path) -> float:
    command = [
        "taskset",
        "--cpu-list",
        str(MEASURED_CORES[0]),
        str(binary),
        "map",
        "-f",
        str(mapping),
    ]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with source.open("rb") as stdin, result.open("wb") as stdout:
        subprocess.run(command, stdin=stdin, stdout=stdout, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _shipped_mapping() -> object:
    """Python has no YAML of its own, so npm `yaml` reads the file."""
    as_json = (
        "JSON.stringify(yaml.parse(fs.readFileSync(0, 'utf8'), {merge: true, maxAliasCount: -1}))"
    )
    command = ["node", "--print", f"const yaml = require('yaml'); {as_json}"]
    text = (HERE.parent / "config/integrations/coupa.yaml").read_bytes()
    file = json.loads(subprocess.check_output(command, input=text, cwd=HERE.parent))
    return file["unified"]["accounting"]["purchase_orders"]["list"]["response_mapping"]
