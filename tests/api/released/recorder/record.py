"""Records a release's database and API responses as fixtures for the upgrade tests.

Usage: python3 -B record.py BINARY NEW_FOLDER. See ../README.md for details.
"""

import hashlib
import json
import re
import sys
import tempfile
from pathlib import Path

from scene import FAR, PAST, Scene
from service import SETTINGS, Service

EXPIRING = ["passes", "sessions", "sign_in_codes", "email_codes"]
EXPIRING += ["idempotency_records", "quota_uses"]
GENIE_LISTINGS = ["list", "all", "list-team-access", "requests", "events", "list-webhooks"]
GENIE_LISTINGS += ["list-deliveries", "list-people", "count-people"]
OWNERS = {"transferred": "heir", "sample": "first owner's key", "guarded": "first owner's key"}
# The recorded release attributes these links' visitors to the wrong people, which later releases
# correct.
MISNAMING_LINKS = ["desk", "office", "asks later"]


def stop_the_clock(service, scene):
    """Moves stored times into the far future, so that nothing expires, is cleaned up or becomes due
    between the recording and a later test run.
    """
    for table in EXPIRING:
        service.sql(f"UPDATE {table} SET expires_at = '{FAR}' WHERE expires_at IS NOT NULL")
    service.sql(f"UPDATE email_codes SET expires_at = '{PAST}' WHERE email = 'late@example.com'")
    service.sql(f"UPDATE webhooks SET paused_until = '{FAR}' WHERE paused_until IS NOT NULL")
    service.sql(f"UPDATE deliveries SET finished_at = '{FAR}' WHERE state <> 'pending'")
    service.sql(f"UPDATE deliveries SET next_attempt_at = '{FAR}' WHERE state = 'pending'")
    for table, secret in [
        ("passes", scene.passes["owner, expired"]),
        ("sessions", service.callers["expired session"]["authorization"].split()[1]),
        ("sign_in_codes", scene.codes["expired"]),
    ]:
        service.sql(f"UPDATE {table} SET expires_at = '{PAST}' WHERE digest = sha256('{secret}')")


def questions(service, scene):
    """Yields the API calls whose responses are recorded. None of them changes any data.

    Repeats of idempotent writes come first, so that a duplicate effect would show in the listings
    that follow.
    """
    yield from scene.repeats
    private, visited = scene.genies["private"], scene.genies["visited"]
    yield "olive", {"action": "create", "id": private, "label": "Another"}, "link"
    for caller in service.callers:
        yield caller, {"action": "me"}
    for caller in ["olive", "heir", "admin"]:
        yield caller, {"action": "list-keys"}
        yield caller, {"action": "list-genies"}
    yield "admin's key", {"action": "list-genies", "adminMode": True}
    yield "olive", {"action": "list", "id": scene.genies["transferred"]}

    for name, genie in scene.genies.items():
        if name == "misnamed":
            continue
        yield "visitor", {"action": "get-genie", "id": genie}
        owner = OWNERS.get(name, "olive")
        yield owner, {"action": "usage", "id": genie, "days": 90 if name == "visited" else 2}
        for action in GENIE_LISTINGS:
            # The events of the Genie "sweeping" aren't recorded, because its pending background
            # deletion adds events at an unpredictable time.
            if (name, action) != ("sweeping", "events"):
                yield owner, {"action": action, "id": genie}
    addresses = ["olive", "member", "guest", "lapsed", "unbound", "unbound-lapsed", "denied"]
    addresses += ["nobody", "prover", "addressee", "invited", "mover-now", "leaver", "leaver-now"]
    for genie in [private, visited]:
        emails = [f"{name}@example.com" for name in addresses]
        yield "olive", {"action": "preview-invite", "id": genie, "emails": emails}
    for action, field, values in [
        ("list", "personal", [False]),
        ("list", "search", ["LAUNCH"]),
        ("list-people", "status", ["active", "invited", "lapsed"]),
        ("list-people", "search", ["Guest"]),
        ("count-people", "way", ["personal", "link"]),
        ("requests", "search", ["am denied"]),
        ("events", "search", ["user.removed"]),
        ("requests", "status", ["pending", "approved", "denied"]),
        ("list-deliveries", "state", ["pending", "failed"]),
    ]:
        for value in values:
            yield "olive", {"action": action, "id": private, field: value}
    for action in ["list", "all", "requests", "events", "list-deliveries", "list-people"]:
        page = {"action": action, "id": private, "limit": 1}
        yield "olive", page | {"cursor": service.send("olive", page)[1]["nextCursor"]}
    for link in [link for name, link in scene.links.items() if name not in MISNAMING_LINKS]:
        yield "admin", {"action": "list-admissions", "id": link["id"], "adminMode": True}
        yield "visitor", {"action": "get-genie", "token": link["token"]}

    subjects = [{"userId": user} for user in scene.people.values()]
    subjects += [{"pass": secret} for secret in scene.passes.values()]
    for subject in subjects:
        caller = "check key" if "userId" in subject else "visitor"
        yield caller, {"action": "check", "id": private} | subject
    # Only the owner and a revoked visitor call `spend`, because anyone else's call would update
    # their last visit.
    for name in ["owner of private", "revoked"]:
        yield "check key", {"action": "spend", "id": private, "pass": scene.passes[name]}
    for name in ["public", "transferred", "deleted", "visited", "sweeping", "unswept"]:
        checks = [{"id": scene.genies[name]} | subject for subject in subjects]
        yield "service", {"action": "check-many", "checks": checks}
    for half in [scene.many_passes[:50], scene.many_passes[50:]]:
        checks = [{"id": private, "pass": secret} for secret in half]
        yield "visitor", {"action": "check-many", "checks": checks}


def answer_line(service, caller, body, key=None):
    status, answer = service.send(caller, body, key)
    # Error messages aren't recorded, because a later release may reword them.
    answer.get("error", {}).pop("message", None)
    line = {"caller": caller, "key": key, "call": body, "status": status, "answer": answer}
    return json.dumps(line, separators=(",", ":"), ensure_ascii=False) + "\n"


def identities(service, scene):
    """Records the identity that the release reports for each kind of visitor.

    Call this after the other responses are recorded, because its `spend` calls change the usage.
    """
    kept, misnamed = {}, {}
    for kind, shown in scene.visitors.items():
        spent = scene.call("service", "spend", **shown)
        # `resets_at` is dropped, because it depends on the real date of the recording.
        del spent["resets_at"]
        headers = service.identity(shown["id"], shown["pass"])
        kept[kind] = {"shown": shown, "headers": headers, "spend": spent}
    for kind, (shown, who, address) in scene.misnamed.items():
        visitor = hashlib.sha256(f"{shown['id']} {who}".encode()).hexdigest()[:32]
        right = {"x-genie-visitor": visitor, "x-genie-email": address}
        wrong = service.identity(shown["id"], shown["pass"])
        assert wrong["x-genie-visitor"] != visitor, kind
        misnamed[kind] = {"shown": shown, "wrong": wrong, "right": right}
    return {"kept": kept, "misnamed": misnamed}


def statements(service, scene):
    """Yields the name and text of SQL statements that the release runs.

    Each statement is captured by making one API call, and then searching Postgres's log for a
    phrase that only that statement contains.
    """
    service.postgres("psql", "-c", "ALTER SYSTEM SET log_statement = 'all'")
    service.sql("SELECT pg_reload_conf()")
    log, shown = service.folder / ".genie/postgres.log", scene.visitors["anonymous"]
    profile = {"id": shown["id"], "userId": scene.people["member"]}
    for name, word, caller, action, params in [
        ("verdict_on_passes", "'owner' AS via", "service", "check", shown),
        ("verdict_on_profiles", "'owner' AS via", "service", "check", profile),
        ("pass_holder", "AS profile,", "visitor", "redeem", shown),
        ("api_key", "secret_digest", "full key", "me", {}),
        ("admit", "WITH newcomer", "visitor", "redeem", {"token": scene.links["shared"]["token"]}),
        ("tally", "WITH charge", "service", "spend", shown),
    ]:
        start = len(log.read_text())
        scene.call(caller, action, **params)
        sent = re.findall(r"LOG:  execute \w+: (.*(?:\n\t.*)*)", log.read_text()[start:])
        [text] = [text for text in sent if word in text]
        # Postgres's log adds a tab after each line break in a statement, which is removed here.
        yield name, text.replace("\n\t", "\n")


def write_json(path, value):
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n")


def plain_dump(service):
    """Returns a portable SQL dump, without psql commands or version-specific Postgres settings."""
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
    write_json(target / "visitors.json", identities(service, scene))
    (target / "statements").mkdir()
    for name, text in statements(service, scene):
        (target / f"statements/{name}.sql").write_text(text)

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
    write_json(target / "secrets.json", secrets)


if __name__ == "__main__":
    binary, target = (Path(argument).resolve() for argument in sys.argv[1:])
    target.mkdir()
    with (
        tempfile.TemporaryDirectory(dir="/tmp") as folder,
        Service(binary, Path(folder)) as service,
    ):
        record(service, target)
