"""Prints the tools at a URL with a key, then the answer of `greet`."""

import asyncio
import sys

from mcp import ClientSession
from mcp.client.sse import sse_client
from mcp.client.streamable_http import streamablehttp_client


async def main(url, key):
    connect = sse_client if url.endswith("/sse") else streamablehttp_client
    async with (
        connect(url, headers={"Authorization": f"Bearer {key}"}) as (read, write, *_),
        ClientSession(read, write) as session,
    ):
        await session.initialize()
        print(*(tool.name for tool in (await session.list_tools()).tools), flush=True)
        print((await session.call_tool("greet", {"name": "Ada"})).content[0].text)


asyncio.run(main(*sys.argv[1:]))
