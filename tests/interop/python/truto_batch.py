"""Sends batches with Truto's SDK, and prints each reply: its JSON, or the start of its file."""

import asyncio
import json
import sys
from typing import Any

from truto_python_sdk import TrutoApi


async def main(asked: dict[str, Any]) -> None:
    api = TrutoApi(token=asked["token"], base_url=asked["url"])
    replies = [await api.batch_requests.create(batch) for batch in asked["batches"]]
    print(
        json.dumps([reply[:5].decode() if isinstance(reply, bytes) else reply for reply in replies])
    )


asyncio.run(main(json.loads(sys.argv[1])))
