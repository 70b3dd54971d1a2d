"""These Schemathesis hooks put real ids and credentials into the generated API calls, and record
the responses.
"""

import json
import zlib
from pathlib import Path

import schemathesis

SAMPLES = json.loads(Path("samples.json").read_text())
REFERENCES = {
    "id",
    "agentId",
    "userId",
    "requestId",
    "hold_id",
    "url_name",
    "token",
    "pass",
    "code",
}
CREDENTIALS = {"authorization", "x-api-key", "x-user-id"}


def action_of(case):
    action = case.body.get("action") if isinstance(case.body, dict) else None
    return action if isinstance(action, str) and action in SAMPLES else None


@schemathesis.hook
def before_call(context, case, kwargs):
    case.path = case.path.partition("#")[0]
    action = action_of(case)
    if action is None:
        return
    sample = SAMPLES[action]
    # The random number is a hash of the generated body, so that the fuzzer's seed also determines
    # which real values are substituted.
    draw = zlib.crc32(json.dumps(case.body, default=repr).encode())
    if draw % 8:
        generated = (case.headers or {}).items()
        kept = {name: value for name, value in generated if name.lower() not in CREDENTIALS}
        case.headers = {**kept, **sample["headers"]}
    if draw % 4:
        real = {name: value for name, value in sample["params"].items() if name in REFERENCES}
        rest = {name: value for name, value in case.body.items() if name not in REFERENCES}
        case.body = {**rest, **real}
    if action == "get-person" and draw % 4:
        # The sample's `userId` names the person, and the call would be rejected for a second name.
        names = ("email", "admission_id")
        case.body = {name: value for name, value in case.body.items() if name not in names}
    if action in ("create", "update") and isinstance(case.body.get("external_id"), str):
        # The fuzzer repeats its values, and a link can't take an `external_id` that another has.
        case.body = {**case.body, "external_id": f"{draw}{case.body['external_id']}"}
    if action == "import" and draw % 3 == 1:
        # Only the sample's rows are sent, because generated rows rarely pass every check together.
        case.body = {"action": action, **sample["params"]}
    if action == "read-addresses" and draw % 3 == 1:
        # Only `text` is sent, because a randomly generated `column` would never match a column of
        # the text, and the call would always be rejected.
        case.body = {"action": action, "text": case.body.get("text") or sample["params"]["text"]}


@schemathesis.hook
def after_call(context, case, response):
    action = action_of(case)
    if action is None or response.request.method != "POST":
        return
    status, body = response.status_code, response.json()
    if status < 400 and case.path.startswith("/v1"):
        body = body["data"]
    with open("answers.jsonl", "a") as answers:
        print(json.dumps({"action": action, "status": status, "body": body}), file=answers)
