import os

import gradio
from replies import reply


async def answer(message, history):
    text = ""
    async for piece in reply(message["text"], sum(map(os.path.getsize, message["files"]))):
        text += piece
        yield text


def thank(history, data: gradio.LikeData):
    gradio.Info(f"Thanks for the thumbs-{'up' if data.liked else 'down'}")


def greet(name: str) -> str:
    """Greets a person."""
    return f"Hello {name}"


with gradio.ChatInterface(answer, multimodal=True) as chat:
    # The handler has an input, because the guard lets any event without one through for free.
    chat.chatbot.like(thank, chat.chatbot)
    gradio.api(greet)
chat.queue(api_open="API_CLOSED" not in os.environ).launch(server_port=int(os.environ["PORT"]))
