"""Generates the replies of all the sample chat apps."""

import asyncio
from collections.abc import AsyncIterator
from itertools import count


async def reply(message: str, uploaded_bytes: int) -> AsyncIterator[str]:
    """Yields a chat reply in pieces. The reply to "count" is endless, for testing open streams."""
    if uploaded_bytes:
        yield f"Got {uploaded_bytes} bytes"
    elif message == "count":
        for number in count(1):
            yield f"n{number} "
            await asyncio.sleep(0.2)
    else:
        yield f"You said {message}"
