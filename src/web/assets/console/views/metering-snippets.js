// This module generates the Python code with which a Streamlit or Chainlit app behind our reverse
// proxy reports its own usage to this service. docs/guard.md shows the same code, and
// tests/clients/apps/metering.test.js compares the two.

import { ENDPOINT } from "./snippets.js";

/** @import { Genie } from "../types.js" */

/** @param {Genie} genie */
export const meteredModule = ({ id, unit }) => `import logging
import os

import requests
from openai import OpenAI

URL = ${JSON.stringify(ENDPOINT)}
GENIE = "${id}"
UNIT = "${unit}"  # This must match the Genie's unit.
MAX_REPLY_TOKENS = 1000


def ask_model(prompt):
    """Returns the reply and the tokens used. Put your own model here."""
    completion = OpenAI().chat.completions.create(
        model=os.environ["MODEL"],
        messages=[{"role": "user", "content": prompt}],
        max_completion_tokens=MAX_REPLY_TOKENS,
    )
    return completion.choices[0].message.content, completion.usage.total_tokens


def call(action, **params):
    """Returns the service's answer, or logs the failure and returns None."""
    headers = {"Authorization": f"Bearer {os.environ['GENIE_CHECK_KEY']}"}
    body = {"action": action, "id": GENIE, **params}
    try:
        response = requests.post(URL, headers=headers, json=body, timeout=10)
        if response.ok:
            return response.json()
        logging.error("%s failed: %s", action, response.text)
    except requests.RequestException:
        logging.exception("%s failed", action)
    return None


def refusal(hold):
    if hold is None:
        return "Your allowance couldn't be checked. Try again shortly."
    if hold["reason"] == "no_access":
        return "Your access has ended."
    lead = f"You don't have enough {UNIT} left."
    ask = "[Ask for more](/.genie/#request)"
    if hold["resets_at"] is None:
        return f"{lead} Your allowance doesn't reset. {ask}"
    return f"{lead} The limit resets on {hold['resets_at'][:10]} at 00:00 UTC. {ask}"


def answer(visitor, prompt):
    """Returns the model's reply, or the reason why the visitor gets none."""
    if not visitor:
        return "Open this app through the link that you were given."
    estimate = len(prompt.encode()) + MAX_REPLY_TOKENS if UNIT == "tokens" else 1
    hold = call("spend", visitor=visitor, amount=estimate, hold=True)
    if hold is None or not hold["allowed"]:
        return refusal(hold)
    try:
        reply, tokens = ask_model(prompt)
        used = tokens if UNIT == "tokens" else 1
    except Exception:
        logging.exception("The model call failed")
        reply, used = "The model didn't answer, so nothing was counted.", 0
    call("settle", hold_id=hold["hold_id"], amount=used)
    return reply`;

export const STREAMLIT_APP = `import streamlit as st
from metered import answer

if prompt := st.chat_input():
    visitor = st.context.headers.get("X-Genie-Visitor")
    st.chat_message("user").write(prompt)
    st.chat_message("assistant").write(answer(visitor, prompt))`;

export const CHAINLIT_APP = `import chainlit as cl
from metered import answer


@cl.on_message
async def on_message(message):
    visitor = cl.context.session.environ.get("HTTP_X_GENIE_VISITOR")
    reply = await cl.make_async(answer)(visitor, message.content)
    await cl.Message(reply).send()`;
