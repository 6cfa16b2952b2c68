#!/usr/bin/env python3
"""The crates that go into the binary on this platform.

check     fails for a licence or a source that is not allowed
sbom      prints a CycloneDX bill of materials
notices   prints their licence texts
"""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
# Each lets a binary be shipped under Apache-2.0 with no more than a notice.
ALLOWED = {
    *("0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC"),
    *("MIT", "MIT-0", "Unicode-3.0", "Unlicense", "Zlib"),
}

Package = dict[str, Any]


def packages() -> dict[str, Package]:
    """Each package by its id, the binary's own first, with the ids of what it `needs`."""
    host = _output("rustc --print host-tuple").strip()
    metadata = json.loads(
        _output(f"cargo metadata --locked --format-version=1 --filter-platform={host}")
    )
    known = {package["id"]: package for package in metadata["packages"]}
    edges = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    found: dict[str, Package] = {}
    waiting = [id for id, package in known.items() if package["name"] == "culvert-proxy"]
    while waiting:
        if (id := waiting.pop()) not in found:
            needs = [e["pkg"] for e in edges[id] if any(k["kind"] != "dev" for k in e["dep_kinds"])]
            found[id] = {**known[id], "needs": needs}
            waiting += needs
    return found


def licence(package: Package) -> str:
    """Older crates write a slash for OR."""
    return re.sub(r"\s*/\s*", " OR ", package["license"] or "")


def is_allowed(expression: str) -> bool:
    """Judges an SPDX expression, innermost brackets first. An exception only grants more."""
    expression = re.sub(r" WITH [\w.-]+", "", expression)
    while inner := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(inner[0], "MIT" if is_allowed(inner[1]) else "refused")
    return any(set(choice.split(" AND ")) <= ALLOWED for choice in expression.split(" OR "))


def check() -> None:
    faults, found = [], packages()
    for package in found.values():
        is_ours = package["source"] is None and Path(package["manifest_path"]).is_relative_to(ROOT)
        if not is_ours and not str(package["source"]).endswith("/rust-lang/crates.io-index"):
            faults.append(f"{package['name']} does not come from Cargo's default registry")
        if not is_allowed(licence(package)):
            faults.append(f"{package['name']} has the licence {licence(package)!r}")
    if faults:
        sys.exit("\n".join(faults))
    print(f"The licences and sources of {len(found)} crates are allowed.")


def sbom() -> None:
    found, locked = packages(), tomllib.loads((ROOT / "Cargo.lock").read_text())["package"]
    sums = {(entry["name"], entry["version"]): entry.get("checksum") for entry in locked}
    urls = {
        id: f"pkg:cargo/{p['name']}@{p['version'].replace('+', '%2B')}" for id, p in found.items()
    }

    def component(id: str, kind: str) -> Package:
        name, version = found[id]["name"], found[id]["version"]
        checksum = sums[name, version]
        return {
            "type": kind,
            "bom-ref": urls[id],
            "purl": urls[id],
            "name": name,
            "version": version,
            "licenses": [{"expression": licence(found[id])}],
            "hashes": [{"alg": "SHA-256", "content": checksum}] if checksum else [],
        }

    binary, *crates = found
    document = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "version": 1,
        "metadata": {"component": component(binary, "application")},
        "components": [component(id, "library") for id in sorted(crates, key=urls.__getitem__)],
        "dependencies": [
            {"ref": urls[id], "dependsOn": sorted({urls[need] for need in package["needs"]})}
            for id, package in found.items()
        ],
    }
    print(json.dumps(document, indent=1))


def notices() -> None:
    for package in sorted(packages().values(), key=lambda package: str(package["name"])):
        print(f"{'=' * 80}\n{package['name']} {package['version']}: {licence(package)}\n")
        for file in sorted(Path(package["manifest_path"]).parent.rglob("*")):
            if file.is_file() and re.match(
                r"licen[sc]e|copying|notice|ofl", file.name, re.IGNORECASE
            ):
                print(file.read_text(errors="replace"))


def _output(command: str) -> str:
    return subprocess.run(
        command.split(), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


if __name__ == "__main__":
    commands = {command.__name__: command for command in (check, sbom, notices)}
    if len(sys.argv) != 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]]()
