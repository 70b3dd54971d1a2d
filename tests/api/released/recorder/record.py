"""Records a release: python3 -B record.py BINARY NEW_FOLDER. See ../README.md."""

import json
import re
import sys
import tempfile
from pathlib import Path

from scene import PAST, Scene
from service import SETTINGS, Service

FAR = "2090-01-01T00:00:00Z"
GENIE_LISTINGS = ["list", "all", "list-team-access", "requests", "events", "list-webhooks"]


def stop_the_clock(service, scene):
    """Nothing may expire, be pruned or come due between the recording and a test."""
    for table in ["passes", "sessions", "sign_in_codes", "idempotency_records", "quota_uses"]:
        service.sql(f"UPDATE {table} SET expires_at = '{FAR}' WHERE expires_at IS NOT NULL")
    service.sql(f"UPDATE deliveries SET finished_at = '{FAR}' WHERE state <> 'pending'")
    service.sql(f"UPDATE deliveries SET next_attempt_at = '{FAR}' WHERE state = 'pending'")
    for table, secret in [
        ("passes", scene.passes["owner, expired"]),
        ("sessions", service.callers["expired session"]["authorization"].split()[1]),
        ("sign_in_codes", scene.codes["expired"]),
    ]:
        service.sql(f"UPDATE {table} SET expires_at = '{PAST}' WHERE digest = sha256('{secret}')")


def questions(service, scene):
    """Calls that change nothing. The repeats go first, so a second effect shows in a listing."""
    yield from scene.repeats
    private = scene.genies["private"]
    yield "olive", {"action": "create", "id": private, "label": "Another"}, "link"
    for caller in service.callers:
        yield caller, {"action": "me"}
    for caller in ["olive", "heir", "admin"]:
        yield caller, {"action": "list-keys"}
        yield caller, {"action": "list-genies"}
    yield "admin's key", {"action": "list-genies", "adminMode": True}
    yield "olive", {"action": "list", "id": scene.genies["transferred"]}

    for name, genie in scene.genies.items():
        owner = {"transferred": "heir", "sample": "first owner's key"}.get(name, "olive")
        for action in [*GENIE_LISTINGS, "list-deliveries"]:
            yield owner, {"action": action, "id": genie}
    for action, field, values in [
        ("list", "personal", [False]),
        ("requests", "status", ["pending", "approved", "denied"]),
        ("list-deliveries", "state", ["pending", "failed"]),
    ]:
        for value in values:
            yield "olive", {"action": action, "id": private, field: value}
    for action in ["list", "all", "requests", "events", "list-deliveries"]:
        page = {"action": action, "id": private, "limit": 1}
        yield "olive", page | {"cursor": service.send("olive", page)[1]["nextCursor"]}
    for link in scene.links.values():
        yield "admin", {"action": "list-admissions", "id": link["id"], "adminMode": True}
        yield "visitor", {"action": "get-genie", "token": link["token"]}

    subjects = [{"userId": user} for user in scene.people.values()]
    subjects += [{"pass": secret} for secret in scene.passes.values()]
    for subject in subjects:
        caller = "check key" if "userId" in subject else "visitor"
        yield caller, {"action": "check", "id": private} | subject
    for name in ["public", "transferred", "deleted"]:
        checks = [{"id": scene.genies[name]} | subject for subject in subjects]
        yield "service", {"action": "check-many", "checks": checks}
    for half in [scene.many_passes[:50], scene.many_passes[50:]]:
        checks = [{"id": private, "pass": secret} for secret in half]
        yield "visitor", {"action": "check-many", "checks": checks}


def answer_line(service, caller, body, key=None):
    status, answer = service.send(caller, body, key)
    # An error's wording is no promise.
    answer.get("error", {}).pop("message", None)
    line = {"caller": caller, "key": key, "call": body, "status": status, "answer": answer}
    return json.dumps(line, separators=(",", ":"), ensure_ascii=False) + "\n"


def plain_dump(service):
    """Without psql's commands, or settings that only some versions of Postgres know."""
    options = ["--schema=genie_access", "--no-owner", "--no-acl", "--rows-per-insert=1000"]
    dump = service.postgres("pg_dump", *options)
    return re.sub(r"(?m)^(--.*|SET .*|\\.*|SELECT pg_catalog\.set_config.*|)\n", "", dump)


def record(service, target):
    scene = Scene(service)
    stop_the_clock(service, scene)
    (target / "dump.sql").write_text(plain_dump(service))
    assert service.run("backup", target / "backup.tar").wait() == 0
    lines = [answer_line(service, *question) for question in questions(service, scene)]
    (target / "answers.jsonl").write_text("".join(lines))

    named = ["people", "genies", "links", "passes", "many_passes", "codes", "webhooks"]
    secrets = {
        "settings": SETTINGS,
        "keys": {f"GENIE_{name.upper()}_KEY": service.key(name) for name in ["secret", "service"]},
        "callers": service.callers,
        **{name: getattr(scene, name) for name in named},
        "attempts": {
            name: service.received[name] for name in ["queued", "bounced", "busy", "gone"]
        },
    }
    (target / "secrets.json").write_text(json.dumps(secrets, indent=1, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    binary, target = (Path(argument).resolve() for argument in sys.argv[1:])
    target.mkdir()
    with (
        tempfile.TemporaryDirectory(dir="/tmp") as folder,
        Service(binary, Path(folder)) as service,
    ):
        record(service, target)
