"""Streams a chat completion from the given base URL with the given API key.

Prints each chunk as it arrives, and then any error.
"""

import sys

from openai import OpenAI

client = OpenAI(base_url=sys.argv[1], api_key=sys.argv[2])
try:
    messages = [{"role": "user", "content": "Hello"}]
    for chunk in client.chat.completions.create(model="any", messages=messages, stream=True):
        print(chunk.choices[0].delta.content, flush=True)
    print("finished")
except Exception as error:  # noqa: BLE001
    print(f"failed with {getattr(error, 'status_code', 'a broken stream')}")
    print(error)
