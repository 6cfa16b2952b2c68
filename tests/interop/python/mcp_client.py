"""Pages through a list and makes one more call, with the official MCP client."""

import asyncio
import json
import sys
from typing import Any

from mcp import Client
from mcp.shared.exceptions import MCPError


async def call(client: Client, name: str, arguments: dict[str, Any]) -> Any:
    try:
        result = await client.call_tool(name, arguments)
    except MCPError as error:
        return {"refused": error.code}
    return json.loads(result.model_dump()["content"][0]["text"])


async def work(url: str, mode: str, lister: str, creator: str, record: Any) -> Any:
    async with Client(url, mode=mode) as client:
        tools = await client.list_tools()
        records, cursor = [], ""
        while cursor is not None:
            page = await call(client, lister, {"limit": 40, "next_cursor": cursor})
            records += page["result"]
            cursor = page["next_cursor"]
        return {
            "revision": client.protocol_version,
            "tools": [tool.name for tool in tools.tools],
            "records": records,
            "created": await call(client, creator, record),
        }


print(json.dumps(asyncio.run(work(**json.loads(sys.argv[1])))))
