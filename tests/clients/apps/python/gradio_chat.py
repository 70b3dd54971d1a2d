import os

import gradio
from replies import reply


async def answer(message, history):
    text = ""
    async for piece in reply(message["text"], sum(map(os.path.getsize, message["files"]))):
        text += piece
        yield text


chat = gradio.ChatInterface(answer, multimodal=True)
chat.queue(api_open="API_CLOSED" not in os.environ).launch(server_port=int(os.environ["PORT"]))
