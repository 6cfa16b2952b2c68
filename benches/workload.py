"""The records that the benchmarks move, and the integration that maps them."""

import json

from rig import HERE

API_KEY = "key-0123456789abcdef0123456789abcdef01234567"
MAPPING = HERE / "contact.jsonata"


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


def page(count: int) -> bytes:
    return b'{"done":true,"records":[' + b",".join(map(contact, range(count))) + b"]}"


def integration(name: str, base_url: str) -> object:
    return {
        "name": name,
        "base_url": base_url,
        "auth": {"type": "bearer", "token": "{{api_key}}"},
        "resources": {"contacts": {"list": {"path": "/contacts", "response_path": "records"}}},
        "unified": {"crm": {"contacts": {"list": {"response_mapping": MAPPING.read_text()}}}},
    }
