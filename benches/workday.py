#!/usr/bin/env python3
"""Walks 100,000 Workday workers through the shipped file, and prints the server's memory on the way."""

import argparse
import json
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from rig import Server, certificate, culvert

HOST = "wd2-impl-services1.workday.com"
CONTEXT = {"host": HOST, "tenant": "example", "username": "reader", "password": "made-up-password"}
# The most that Workday gives in a page.
PAGE_SIZE = 999
MOST_GROWTH_MIB = 16


def _reference(name: str, kind: str, value: str) -> str:
    ids = f'<wd:ID wd:type="WID">{value:0>32}</wd:ID><wd:ID wd:type="{kind}">{value}</wd:ID>'
    return f"<wd:{name}_Reference>{ids}</wd:{name}_Reference>"


def _organization(kind: str, number: int) -> str:
    return (
        f"<wd:Worker_Organization_Data>{_reference('Organization', 'Reference_ID', str(number))}"
        f"<wd:Organization_Data><wd:Organization_Name>{kind} {number}</wd:Organization_Name>"
        f"{_reference('Organization_Type', 'Organization_Type_ID', kind)}"
        "</wd:Organization_Data></wd:Worker_Organization_Data>"
    )


def _manager(number: int) -> str:
    return (
        f"<wd:Management_Chain_Data>{_reference('Organization', 'Reference_ID', str(number))}"
        f"{_reference('Manager', 'Employee_ID', str(number))}"
        f"<wd:Manager><wd:Worker_Descriptor>Pat {number}</wd:Worker_Descriptor></wd:Manager>"
        "</wd:Management_Chain_Data>"
    )


def worker(number: int) -> str:
    """A worker with a name, an email address, a job, three organizations and four managers."""
    kinds = ("Supervisory", "Cost_Center", "Company")
    return (
        f"<wd:Worker>{_reference('Worker', 'Employee_ID', str(number))}"
        f"<wd:Worker_Data><wd:Worker_ID>{number}</wd:Worker_ID><wd:Personal_Data>"
        f'<wd:Name_Data><wd:Legal_Name_Data><wd:Name_Detail_Data wd:Formatted_Name="Sam {number}">'
        f"<wd:First_Name>Sam</wd:First_Name><wd:Last_Name>{number}</wd:Last_Name>"
        "</wd:Name_Detail_Data></wd:Legal_Name_Data></wd:Name_Data>"
        f"<wd:Contact_Data><wd:Email_Address_Data><wd:Email_Address>{number}@company.example"
        '</wd:Email_Address><wd:Usage_Data><wd:Type_Data wd:Primary="1">'
        f"{_reference('Type', 'Communication_Usage_Type_ID', 'WORK')}</wd:Type_Data></wd:Usage_Data>"
        "</wd:Email_Address_Data></wd:Contact_Data></wd:Personal_Data>"
        '<wd:Employment_Data><wd:Worker_Job_Data wd:Primary_Job="1"><wd:Position_Data>'
        "<wd:Business_Title>Buyer</wd:Business_Title>"
        f"{_reference('Position_Time_Type', 'Position_Time_Type_ID', 'Full_time')}"
        "</wd:Position_Data></wd:Worker_Job_Data><wd:Worker_Status_Data><wd:Active>1</wd:Active>"
        "<wd:Hire_Date>2024-02-01-08:00</wd:Hire_Date></wd:Worker_Status_Data></wd:Employment_Data>"
        f"<wd:Organization_Data>{''.join(_organization(kind, number % 97) for kind in kinds)}"
        "</wd:Organization_Data><wd:Management_Chain_Data><wd:Worker_Supervisory_Management_Chain_Data>"
        f"{''.join(_manager(number // 8**level) for level in (4, 3, 2, 1))}"
        "</wd:Worker_Supervisory_Management_Chain_Data></wd:Management_Chain_Data>"
        "</wd:Worker_Data></wd:Worker>"
    )


def _page(request: str, total: int) -> bytes:
    page, size = (int(re.findall(f"<wd:{name}>(\\d+)", request)[0]) for name in ("Page", "Count"))
    workers = map(worker, range((page - 1) * size, min(page * size, total)))
    return (
        '<env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body>'
        '<wd:Get_Workers_Response xmlns:wd="urn:com.workday/bsvc"><wd:Response_Results>'
        f"<wd:Total_Results>{total}</wd:Total_Results><wd:Total_Pages>{-(-total // size)}"
        f"</wd:Total_Pages></wd:Response_Results><wd:Response_Data>{''.join(workers)}"
        "</wd:Response_Data></wd:Get_Workers_Response></env:Body></env:Envelope>"
    ).encode()


@contextmanager
def _workday(total: int) -> Iterator[list[str]]:
    """Serves Get_Workers over TLS on loopback. Gives the flags that send Culvert there."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self) -> None:
            page = _page(self.rfile.read(int(self.headers["content-length"])).decode(), total)
            self.send_response_only(200)
            self.send_header("content-type", "text/xml; charset=utf-8")
            self.send_header("content-length", str(len(page)))
            self.end_headers()
            self.wfile.write(page)

    origin = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    with origin, certificate(f"DNS:{HOST}") as (context, trusted):
        origin.socket = context.wrap_socket(origin.socket, server_side=True)
        threading.Thread(target=origin.serve_forever).start()
        try:
            yield [f"--upstream-ca={trusted}", f"--resolve={HOST}=127.0.0.1:{origin.server_port}"]
        finally:
            origin.shutdown()


def _walk(server: Server, total: int) -> Iterator[tuple[int, int]]:
    """The workers so far and the peak of memory during each page. Each must come once, in order."""
    new = {"integration_name": "workday", "authentication_method": "basic", "context": CONTEXT}
    account = server.post("/integrated-account", new)["id"]
    path = f"/unified/hris/employees?integrated_account_id={account}&limit={PAGE_SIZE}"
    count, cursor = 0, ""
    while cursor is not None:
        with server.watched(0.01) as samples:
            reply = server.fetch(f"{path}&next_cursor={cursor}")
        page = json.loads(reply)
        for employee in page["result"]:
            mapped = (employee["work_email"], employee["manager"]["name"])
            if mapped != (f"{count}@company.example", f"Pat {count // 8}"):
                raise RuntimeError(f"worker {count} came as {mapped}")
            count += 1
        cursor = page["next_cursor"]
        yield count, max(samples)
    if count != total:
        raise RuntimeError(f"the list ended after {count} of {total} workers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--workers", type=int, default=100_000)
    options = parser.parse_args()
    total = options.workers
    with _workday(total) as flags, culvert(options.binary, [], "--no-access-log", *flags) as server:
        idle, began = server.resident_bytes(), time.monotonic()
        pages = list(_walk(server, total))
        seconds, cpu = time.monotonic() - began, server.cpu_seconds()

    print("| Workers so far | Peak resident memory |\n|--:|--:|")
    print(f"| 0 | {idle / 2**20:.1f} MiB |")
    for end in sorted({1, -(-len(pages) // 10), -(-len(pages) // 2), len(pages)}):
        print(f"| {pages[end - 1][0]:,} | {max(peak for _, peak in pages[:end]) / 2**20:.1f} MiB |")
    growth = (max(peak for _, peak in pages) - pages[0][1]) / 2**20
    xml = total * len(worker(total)) / 2**20
    print(
        f"\nAbout {xml:.0f} MiB of XML took {seconds:.1f} s, and {cpu:.1f} s of the server's CPU."
    )
    print(f"After the first page, the server and its workers grew by {growth:.1f} MiB.")
    if growth >= MOST_GROWTH_MIB:
        raise SystemExit(f"the aim is under {MOST_GROWTH_MIB} MiB")


if __name__ == "__main__":
    main()
