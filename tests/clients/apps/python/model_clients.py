"""Calls a model with the `openai`, `anthropic` and `ollama` clients, at the given URL with the given
key. Each further argument names a function below.

Waits for a line of input before each call, and then prints its tokens as the client saw them, or
the names of the models that it listed.
"""

import sys

import anthropic
import ollama
import openai

url, key, *calls = sys.argv[1:]
openai_client = openai.OpenAI(base_url=f"{url}/v1", api_key=key, max_retries=0)
anthropic_client = anthropic.Anthropic(base_url=url, api_key=key, max_retries=0)
ollama_client = ollama.Client(url, headers={"Authorization": f"Bearer {key}"})

BOUND = 8
PROMPT = "Once upon a time"
MESSAGES = [{"role": "user", "content": PROMPT}]
CHAT = {"model": "small", "messages": MESSAGES, "max_tokens": BOUND}
COMPLETION = {"model": "small", "prompt": PROMPT, "max_tokens": BOUND}
RESPONSE = {"model": "small", "input": PROMPT, "max_output_tokens": BOUND}
OLLAMA = {"model": "small", "options": {"num_predict": BOUND}}
WITH_USAGE = {"stream": True, "stream_options": {"include_usage": True}}


def last(stream):
    return list(stream)[-1]


def require_choices(stream):
    chunks = list(stream)
    assert chunks and all(chunk.choices for chunk in chunks), chunks


def anthropic_tokens(message):
    usage = message.usage
    return usage.input_tokens + (usage.cache_read_input_tokens or 0) + usage.output_tokens


def ollama_tokens(answer):
    return answer.prompt_eval_count + (answer.eval_count or 0)


def openai_chat():
    return openai_client.chat.completions.create(**CHAT).usage.total_tokens


def openai_chat_streamed():
    return last(openai_client.chat.completions.create(**CHAT, **WITH_USAGE)).usage.total_tokens


def openai_chat_without_usage():
    return require_choices(openai_client.chat.completions.create(**CHAT, stream=True))


def openai_completion():
    return openai_client.completions.create(**COMPLETION).usage.total_tokens


def openai_completion_streamed():
    return last(openai_client.completions.create(**COMPLETION, **WITH_USAGE)).usage.total_tokens


def openai_completion_without_usage():
    return require_choices(openai_client.completions.create(**COMPLETION, stream=True))


def openai_response():
    return openai_client.responses.create(**RESPONSE).usage.total_tokens


def openai_response_streamed():
    return last(openai_client.responses.create(**RESPONSE, stream=True)).response.usage.total_tokens


def openai_embeddings():
    return openai_client.embeddings.create(model="small", input=[PROMPT, "Two"]).usage.total_tokens


def openai_models():
    return " ".join(model.id for model in openai_client.models.list())


def anthropic_message():
    return anthropic_tokens(anthropic_client.messages.create(**CHAT))


def anthropic_message_streamed():
    with anthropic_client.messages.stream(**CHAT) as stream:
        return anthropic_tokens(stream.get_final_message())


def anthropic_models():
    return " ".join(model.id for model in anthropic_client.models.list())


def ollama_chat():
    return ollama_tokens(ollama_client.chat(messages=MESSAGES, **OLLAMA))


def ollama_chat_streamed():
    return ollama_tokens(last(ollama_client.chat(messages=MESSAGES, stream=True, **OLLAMA)))


def ollama_generate():
    return ollama_tokens(ollama_client.generate(prompt=PROMPT, **OLLAMA))


def ollama_generate_streamed():
    return ollama_tokens(last(ollama_client.generate(prompt=PROMPT, stream=True, **OLLAMA)))


def ollama_embeddings():
    return ollama_tokens(ollama_client.embed("small", [PROMPT, "Two"]))


def ollama_models():
    return " ".join(model.model for model in ollama_client.list().models)


for call in calls:
    input()
    print(globals()[call](), flush=True)
