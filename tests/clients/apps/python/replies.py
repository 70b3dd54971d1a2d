"""What each chat app says."""

import asyncio
from collections.abc import AsyncIterator
from itertools import count


async def reply(message: str, uploaded_bytes: int) -> AsyncIterator[str]:
    """Told to count, it never stops."""
    if uploaded_bytes:
        yield f"Got {uploaded_bytes} bytes"
    elif message == "count":
        for number in count(1):
            yield f"n{number} "
            await asyncio.sleep(0.2)
    else:
        yield f"You said {message}"
