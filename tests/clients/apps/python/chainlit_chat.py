import os

import chainlit
from replies import reply


@chainlit.on_message
async def answer(message):
    uploaded = sum(os.path.getsize(file.path) for file in message.elements)
    response = chainlit.Message(content="")
    async for piece in reply(message.content, uploaded):
        await response.stream_token(piece)
    await response.send()
