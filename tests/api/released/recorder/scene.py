"""Fills the database through the API, and names what the tests will need."""

import base64
import hmac
import json
import re
import uuid

from service import SETTINGS

PAST, SOONER, LATER = "2001-01-01T00:00:00Z", "2091-01-01T00:00:00Z", "2092-01-01T00:00:00Z"


def jwt(claims):
    def encode(data):
        return base64.urlsafe_b64encode(data).decode().rstrip("=")

    claims = claims | {"aud": "authenticated", "iat": 1_700_000_000, "exp": 4_000_000_000}
    text = ".".join(encode(json.dumps(part).encode()) for part in [{"alg": "HS256"}, claims])
    secret = SETTINGS["GENIE_JWT_SECRET"].encode()
    return f"{text}.{encode(hmac.digest(secret, text.encode(), 'sha256'))}"


class Scene:
    def __init__(self, service):
        self.service, self.repeats = service, []
        self.people, self.genies, self.links, self.passes = {}, {}, {}, {}
        self.codes, self.webhooks, self.many_passes = {}, {}, []
        self.bearer("service", service.key("service"))
        self.bearer("first owner's key", service.key("owner"))
        for part in [profiles, genies, share_links, agent_users, requests, outbox, sign_ins]:
            part(self)
        service.settle()

    def call(self, caller, action, key=None, **params):
        body = {"action": action} | params
        status, answer = self.service.send(caller, body, key)
        assert status < 300, (body, answer)
        if key:
            self.repeats.append((caller, body, key))
        return answer

    def manage(self, action, **params):
        return self.call("olive", action, id=self.genies["private"], **params)

    def about(self, name, action, **params):
        self.call(
            "olive", action, agentId=self.genies["private"], userId=self.people[name], **params
        )

    def bearer(self, name, secret):
        self.service.callers[name] = {"authorization": f"Bearer {secret}"}

    def person(self, name, **more):
        user = self.people.setdefault(name, str(uuid.uuid4()))
        more = {"email": f"{name}@example.com", "full_name": name.title()} | more
        self.call("service", "save-profile", userId=user, **more)
        self.service.callers[name] = self.service.callers["service"] | {"x-user-id": user}

    def link(self, name, genie="private", caller="olive", **params):
        grant = self.call(caller, "create", id=self.genies[genie], **params)["grant"]
        self.links[name] = {"id": grant["id"], "token": grant["token"]}
        return grant["id"]

    def personal_link(self, name, address):
        grant = next(g for g in self.manage("list")["grants"] if g.get("email") == address)
        self.links[name] = {"id": grant["id"], "token": grant["token"]}
        return grant["id"]

    def invite(self, name, **params):
        self.manage("invite", emails=[f"{name}@example.com"], **params)
        return self.personal_link(name, f"{name}@example.com")

    def enter(self, name, link, caller="visitor", key=None):
        self.passes[name] = self.call(caller, "redeem", key, token=self.links[link]["token"])[
            "pass"
        ]

    def pass_for(self, name, genie="private"):
        return self.call(name, "redeem", id=self.genies[genie])["pass"]

    def code_for(self, name):
        self.call("visitor", "request-sign-in", email=f"{name}@example.com")
        self.service.settle()
        return re.search(r"#code=(\w+)", self.service.received[name]["body"]["text"])[1]


def profiles(s):
    s.person("olive", avatar_url="https://example.com/olive.png", full_name="Olive O'Brién")
    s.person("admin", role="internal_admin")
    s.person("guest", role="consumer", key="profile")
    for name in ["heir", "member", "bound", "lapsed", "renewed", "readded", "moved", "erased"]:
        s.person(name)
    for name, claims in [
        ("jwt", {"email": "jwt@example.com", "email_verified": True, "name": "Jay"}),
        ("unconfirmed", {"email": "unconfirmed@example.com"}),
    ]:
        s.people[name] = str(uuid.uuid4())
        s.bearer(name, jwt({"sub": s.people[name]} | claims))
        s.call(name, "me")
    s.bearer("erased's jwt", jwt({"sub": s.people["erased"]}))
    for name, caller, params in [
        ("full key", "olive", {"name": "Backend", "key": "key"}),
        ("check key", "olive", {"scope": "check"}),
        ("admin's key", "admin", {}),
        ("erased's key", "erased", {}),
        ("deleted key", "olive", {}),
    ]:
        key = s.call(caller, "create-key", **params)["key"]
        s.bearer(name, key["secret"])
    s.call("olive", "delete-key", id=key["id"])


def genies(s):
    s.genies["sample"] = s.call("visitor", "get-genie", url_name="sample")["genie"]["id"]
    for name in ["private", "public", "transferred", "deleted"]:
        genie = s.call("olive", "save-genie", name=name.title(), url=f"https://example.com/{name}")
        s.genies[name] = genie["genie"]["id"]
        s.passes[f"owner of {name}"] = s.pass_for("olive", name)
        if name != "private":
            s.link(name, genie=name)
            s.enter(name, name)
    s.passes["owner, expired"] = s.pass_for("olive")
    s.call("olive", "save-genie", id=s.genies["public"], is_public=True)
    s.call("olive", "delete-genie", id=s.genies["deleted"])
    s.call("service", "save-genie", id=s.genies["transferred"], ownerId=s.people["heir"])
    s.passes["heir"] = s.pass_for("heir", "transferred")


def share_links(s):
    live = s.link("live", label="Café; 'launch'", key="link")
    s.enter("put out", "live")
    admission = s.call("olive", "list-admissions", id=live)["admissions"][0]
    s.call("olive", "delete-admission", id=admission["id"])
    s.enter("anonymous", "live")
    s.enter("signed in", "live", "guest", key="signed in")
    s.passes["signed in again"] = s.pass_for("guest")
    s.enter("erased", "live", "erased")
    s.link("one left", caller="admin", adminMode=True, max_uses=2, expires_at=SOONER)
    s.enter("jwt", "one left", "jwt")
    s.link("used up", max_uses=1)
    s.enter("used up", "used up", key="visitor")
    expired = s.link("expired")
    s.enter("expired", "expired", key="expired")
    s.call("olive", "update", id=expired, expires_at=PAST)
    revoked = s.link("revoked")
    s.enter("revoked", "revoked", key="revoked")
    s.call("olive", "delete", id=revoked)


def agent_users(s):
    s.about("member", "add-user", expires_at=LATER, key="member")
    s.many_passes = [s.pass_for("member") for _ in range(105)]
    for name in ["bound", "lapsed", "renewed", "moved", "erased"]:
        s.invite(name, expires_at=SOONER)
        s.enter(f"{name} by link", name)
        s.passes[f"{name} as user"] = s.pass_for(name)
    s.about("lapsed", "update-user", expires_at=PAST)
    s.about("renewed", "update-user", expires_at=PAST)
    s.links["replaced"] = s.links["renewed"]
    s.invite("renewed")
    s.person("moved", email="moved-on@example.com")
    s.call("service", "delete-profile", userId=s.people["erased"])
    s.about("readded", "add-user")
    s.passes["readded"] = s.pass_for("readded")
    s.about("readded", "delete-user")
    s.about("readded", "add-user")
    s.invite("unbound", key="invitation")
    s.enter("unbound", "unbound")
    s.call("olive", "update", id=s.invite("unbound-lapsed"), expires_at=PAST)


def requests(s):
    for name in ["approved", "denied", "pending"]:
        address, genie = f"{name}@example.com", s.genies["private"]
        s.call("visitor", "request-access", id=genie, email=address, message=f"I am {name}.")
        if name != "pending":
            request = s.manage("requests")["requests"][0]
            s.call("olive", "resolve", requestId=request["id"], solution=name)
    s.personal_link("approved", "approved@example.com")


def outbox(s):
    s.invite("queued")
    s.invite("bounced")
    for name, types in [("well", None), ("busy", ["grant.created"]), ("gone", ["grant.created"])]:
        url = f"{s.service.outside_url}/{name}"
        hook = s.manage("create-webhook", url=url, types=types, key=f"webhook {name}")["webhook"]
        s.webhooks[name] = {"id": hook["id"], "secret": hook["secret"]}
    s.link("unused")


def sign_ins(s):
    for name in ["session", "expired session"]:
        s.bearer(name, s.call("visitor", "sign-in", code=s.code_for("olive"))["token"])
    s.codes["live"], s.codes["expired"] = s.code_for("olive"), s.code_for("olive")
    s.codes["readdressed"] = s.code_for("heir")
    s.person("heir", email="heir-now@example.com")
    # All that an hour allows.
    for _ in range(5):
        s.code_for("guest")
