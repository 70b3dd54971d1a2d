import os

from mcp.server.fastmcp import Context, FastMCP

server = FastMCP("test", port=int(os.environ["PORT"]))


@server.tool()
def greet(name: str, context: Context) -> str:
    return f"Hello {name}, {context.request_context.request.headers['x-genie-email']}"


server.run(os.environ["TRANSPORT"])
