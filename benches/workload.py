"""The records that the benchmarks move, and the integration that maps them."""

import json
from collections.abc import Callable

from rig import HERE

API_KEY = "key-0123456789abcdef0123456789abcdef01234567"
MAPPINGS = {"contacts": HERE / "contact.jsonata", "orders": HERE / "order.jsonata"}
# Of a mapped contact's twelve fields.
TEN_FIELDS = [
    *("id", "first_name", "last_name", "name", "title", "account", "email_addresses"),
    *("address.country", "created_at", "updated_at"),
]


def contact(number: int) -> bytes:
    """A made-up contact in Salesforce's style: 1 KB, with 20 custom fields."""
    record: dict[str, object] = {
        "attributes": {"type": "Contact"},
        "Id": f"003{number:015}",
        "FirstName": f"First{number % 97}",
        "LastName": f"Last{number % 1009}",
        "Title": "Head of Purchasing",
        "AccountId": f"001{number // 7:015}",
        "Email": f"contact{number}@example.com",
        "Phone": f"+1 555 01{number % 100:02}",
        "MobilePhone": f"+1 555 01{number * 7 % 100:02}",
        "MailingCity": "Springfield",
        "MailingCountry": "US",
        "CreatedDate": "2026-01-02T03:04:05.000+0000",
        "LastModifiedDate": "2026-11-12T13:14:15.000+0000",
    }
    for field in range(20):
        values = [
            f"value {number * field} of a field",
            number + field,
            field % 2 == 0,
            "Enterprise",
        ]
        record[f"Custom_Field_{field}__c"] = values[field % 4]
    return json.dumps(record, separators=(",", ":")).encode()


def order(number: int) -> bytes:
    """A made-up purchase order with eight lines, of which one is a note."""
    lines: list[dict[str, object]] = [
        {
            "Id": number * 8 + line,
            "Kind": "item",
            "Description": f"Part {(number + line) % 211}, boxed",
            "Qty": 1 + (number + line) % 9,
            "Price": 4.25 + line * 10.5,
            "Account": {"Code": f"6{line % 3}00", "Name": "Supplies"},
        }
        for line in range(7)
    ]
    lines.insert(3, {"Id": number * 8 + 7, "Kind": "note", "Description": "Deliver to dock 2"})
    record = {
        "Id": number,
        "Number": f"PO-{number:06}",
        "Status": ["issued", "draft", "received"][number % 3],
        "Supplier": {"Id": number % 53, "Name": f"Supplier {number % 53}"},
        "BuyerEmail": f"buyer{number % 17}@example.com",
        "Currency": "usd",
        "CreatedAt": "2026-01-02T03:04:05Z",
        "Lines": lines,
    }
    return json.dumps(record, separators=(",", ":")).encode()


def coupa_order(number: int) -> bytes:
    """A made-up purchase order in Coupa's style, with eight lines."""
    lines = [
        {
            "id": number * 8 + line,
            "line-num": str(line + 1),
            "description": f"Part {(number + line) % 211}, boxed",
            "quantity": f"{line + 1}.0",
            "price": "4.50",
            "total": f"{(line + 1) * 4.5:.2f}",
            "status": "created",
            "need-by-date": "2026-02-01T00:00:00-08:00",
            "item": {"id": 100 + line, "name": f"Part {line}"},
            "account": {"id": 3 + line % 3, "name": "Supplies", "code": f"6{line % 3}00"},
        }
        for line in range(8)
    ]
    record = {
        "id": number,
        "po-number": f"PO-{number:06}",
        "status": ["issued", "draft", "closed"][number % 3],
        "total": "162.00",
        "exported": False,
        "created-at": "2026-01-04T09:30:00-08:00",
        "updated-at": "2026-01-05T16:00:00-08:00",
        "currency": {"code": "USD"},
        "supplier": {"id": number % 53, "name": f"Supplier {number % 53}", "number": "S-12"},
        "order-lines": lines,
        "custom-fields": {"project-code": f"P-{number % 7}"},
    }
    return json.dumps(record, separators=(",", ":")).encode()


def page(count: int, record: Callable[[int], bytes] = contact) -> bytes:
    return b'{"done":true,"records":[' + b",".join(map(record, range(count))) + b"]}"


def integration(name: str, base_url: str) -> object:
    return {
        "name": name,
        "base_url": base_url,
        "auth": {"type": "bearer", "token": "{{api_key}}"},
        "resources": {
            kind: {"list": {"path": f"/{kind}", "response_path": "records"}} for kind in MAPPINGS
        },
        "unified": {
            "crm": {
                kind: {"list": {"response_mapping": file.read_text()}}
                for kind, file in MAPPINGS.items()
            }
        },
    }
