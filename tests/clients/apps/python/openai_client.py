"""Streams one chat from a base URL with a key. Prints each piece as it comes, then any error."""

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
