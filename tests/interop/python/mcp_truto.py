"""Uses an MCP URL through Truto's SDK, whose messages are not quite JSON-RPC."""

import asyncio
import json
import sys
from typing import Any

from truto_python_sdk import TrutoApi


async def work(origin: str, api_token: str, token: str, tool: str) -> list[Any]:
    mcp = TrutoApi(api_token, base_url=origin).mcp
    return [
        await mcp.initialize(token, "test", "1"),
        await mcp.list_tools(token),
        await mcp.call_tool(token, tool, {"limit": 2}),
    ]


print(json.dumps(asyncio.run(work(**json.loads(sys.argv[1])))))
