"""Connects to an MCP server with the given URL and key, prints the server's tools, and then prints
the result of its `greet` tool, which it calls as often as a third argument says.
"""

import asyncio
import sys

from mcp import ClientSession
from mcp.client.sse import sse_client
from mcp.client.streamable_http import streamablehttp_client


async def main(url, key, calls="1"):
    connect = sse_client if url.endswith("/sse") else streamablehttp_client
    async with (
        connect(url, headers={"Authorization": f"Bearer {key}"}) as (read, write, *_),
        ClientSession(read, write) as session,
    ):
        await session.initialize()
        print(*(tool.name for tool in (await session.list_tools()).tools), flush=True)
        for _ in range(int(calls)):
            result = await session.call_tool("greet", {"name": "Ada"})
            print(("error: " if result.isError else "") + result.content[0].text, flush=True)
        await session.send_ping()
        print("still connected")


asyncio.run(main(*sys.argv[1:]))
