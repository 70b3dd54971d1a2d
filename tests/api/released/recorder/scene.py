"""Fills the database through the API, and keeps by name the ids and secrets that tests need."""

import base64
import hmac
import json
import re
import uuid
from datetime import UTC, datetime, timedelta

from service import SETTINGS, wait_for

PAST, SOONER, LATER = "2001-01-01T00:00:00Z", "2091-01-01T00:00:00Z", "2092-01-01T00:00:00Z"
TODAY, FAR = "2090-01-01", "2090-01-01T00:00:00Z"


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
        self.visitors, self.misnamed = {}, {}
        self.bearer("service", service.key("service"))
        self.bearer("first owner's key", service.key("owner"))
        service.set_day(TODAY)
        for part in [profiles, genies, spellings, guarded_app, share_links, agent_users, requests]:
            part(self)
        for part in [outbox, sign_ins, visitors, misnamed_visitors, codes, usage, warnings, sweeps]:
            part(self)
        service.settle()

    def call(self, caller, action, key=None, **params):
        body = {"action": action} | params
        status, answer = self.service.send(caller, body, key)
        assert status < 300, (body, answer)
        if key:
            self.repeats.append((caller, body, key))
        return answer

    def manage(self, action, genie="private", **params):
        return self.call("olive", action, id=self.genies[genie], **params)

    def about(self, name, action, genie="private", **params):
        self.call("olive", action, agentId=self.genies[genie], userId=self.people[name], **params)

    def genie(self, name, **params):
        genie = self.call("olive", "save-genie", name=name.title(), **params)["genie"]
        self.genies[name] = genie["id"]

    def bearer(self, name, secret):
        self.service.callers[name] = {"authorization": f"Bearer {secret}"}

    def person(self, name, external_id=None, **more):
        user = external_id or self.people.get(name, str(uuid.uuid4()))
        more = {"email": f"{name}@example.com", "full_name": name.title()} | more
        profile = self.call("service", "save-profile", userId=user, **more)["profile"]
        self.people[name] = profile["id"]
        self.service.callers[name] = self.service.callers["service"] | {"x-user-id": user}

    def link(self, name, genie="private", caller="olive", **params):
        grant = self.call(caller, "create", id=self.genies[genie], **params)["grant"]
        self.links[name] = {"id": grant["id"], "token": grant["token"]}
        return grant["id"]

    def personal_link(self, name, address, genie="private"):
        grant = next(g for g in self.manage("list", genie)["grants"] if g.get("email") == address)
        self.links[name] = {"id": grant["id"], "token": grant["token"]}
        return grant["id"]

    def invite(self, name, genie="private", domain="example.com", **params):
        self.manage("invite", genie, emails=[f"{name}@{domain}"], **params)
        return self.personal_link(name, f"{name}@{domain}", genie)

    def redeem(self, link, caller="visitor", key=None, **proof):
        return self.call(caller, "redeem", key, token=self.links[link]["token"], **proof)["pass"]

    def enter(self, name, link, caller="visitor", key=None):
        self.passes[name] = self.redeem(link, caller, key)

    def link_code(self, link, name):
        token = self.links[link]["token"]
        # Queued mail is sent first, or an invitation could arrive after the code's mail and be
        # mistaken for it.
        self.service.settle()
        self.call("visitor", "request-code", token=token, email=f"{name}@example.com")
        self.service.settle()
        return re.search(r"\b\d{6}\b", self.service.received[name]["body"]["text"])[0]

    def prove(self, link, name, caller="visitor"):
        code = self.link_code(link, name)
        return self.redeem(link, caller, email=f"{name}@example.com", code=code)

    def visitor(self, kind, secret, genie="visited"):
        self.visitors[kind] = {"id": self.genies[genie], "pass": secret}

    def pass_for(self, name, genie="private"):
        return self.call(name, "redeem", id=self.genies[genie])["pass"]

    def code_for(self, name):
        self.call("visitor", "request-sign-in", email=f"{name}@example.com")
        self.service.settle()
        return re.search(r"#code=(\w+)", self.service.received[name]["body"]["text"])[1]


def profiles(s):
    s.person("olive", avatar_url="https://example.com/olive.png", full_name="Olive O'Brién")
    s.person("external", external_id="auth0|Ext-1")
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
        s.genie(name, url=f"https://example.com/{name}")
        s.passes[f"owner of {name}"] = s.pass_for("olive", name)
        if name != "private":
            s.link(name, genie=name)
            s.enter(name, name)
    s.passes["owner, expired"] = s.pass_for("olive")
    s.call("olive", "save-genie", id=s.genies["public"], is_public=True)
    s.call("olive", "delete-genie", id=s.genies["deleted"])
    s.call("service", "save-genie", id=s.genies["transferred"], ownerId=s.people["heir"])
    s.passes["heir"] = s.pass_for("heir", "transferred")


def spellings(s):
    """Creates two grants for different spellings of one email address, as data format 1 allowed.

    The service merges the two grants when it next starts.
    """
    s.genie("visited", description="Réponses, 24/7.", visitor_daily_limit=50, daily_limit=5000)
    s.invite("reader", "visited", "bücher.example")
    twin = s.invite("twin", "visited")
    s.service.settle()
    s.service.sql(f"""
        UPDATE agent_access_grants SET email = 'reader@xn--bcher-kva.example' WHERE id = {twin};
        INSERT INTO addresses_to_respell VALUES ('reader@xn--bcher-kva.example')""")


def guarded_app(s):
    s.service.restart_as_guard()
    s.genies["guarded"] = s.service.sql("SELECT agent_id FROM guarded_apps").strip()
    grant = s.call("first owner's key", "list", id=s.genies["guarded"])["grants"][0]
    s.links["guarded"] = {"id": grant["id"], "token": grant["token"]}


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
    s.call("olive", "test-webhook", id=s.webhooks["well"]["id"])


def sign_ins(s):
    for name in ["session", "expired session"]:
        s.bearer(name, s.call("visitor", "sign-in", code=s.code_for("olive"))["token"])
    s.codes["live"], s.codes["expired"] = s.code_for("olive"), s.code_for("olive")
    s.codes["readdressed"] = s.code_for("heir")
    s.person("heir", email="heir-now@example.com")
    # Five sign-in codes use up the guest's hourly quota, so that the dump holds an exhausted quota.
    for _ in range(5):
        s.code_for("guest")


def visitors(s):
    for name in ["invited", "mover", "vacater", "prover", "leaver", "worker", "bound-prover"]:
        s.person(name)
    s.visitor("owner", s.pass_for("olive", "visited"))
    for kind, name in [("agent user", "member"), ("agent user with an external id", "external")]:
        s.about(name, "add-user", "visited")
        s.visitor(kind, s.pass_for(name, "visited"))

    s.link("shared", "visited")
    s.visitor("signed in", s.redeem("shared", "guest"))
    s.visitor("signed in, with no address", s.redeem("shared", "unconfirmed"))
    s.visitor("anonymous", s.redeem("shared"))

    s.visitor("unbound link, with a Unicode domain", s.redeem("reader"))
    for kind, name in [
        ("unbound link", "addressee"),
        ("link that has since bound", "latecomer"),
        ("bound link", "invited"),
        ("bound link, whose profile has since moved", "mover"),
        ("bound link that has since given up its address", "vacater"),
    ]:
        s.invite(name, "visited")
        s.visitor(kind, s.redeem(name))
    s.visitor("signed in, by another's bound link", s.redeem("invited", "jwt"))
    for kind, name in [("unbound", "unbound-prover"), ("bound", "bound-prover")]:
        s.invite(name, "visited", require_email=True)
        s.visitor(f"proved on the address's {kind} link", s.prove(name, name))

    s.link("domains", "visited", domains=["example.com", "bücher.example"])
    for kind, name in [
        ("proved, with no profile", "nobody"),
        ("proved again, on a second device", "nobody"),
        ("proved, and a profile has the address", "prover"),
        ("proved, and the address has since got a profile", "joiner"),
        ("proved, and the profile has since moved", "leaver"),
    ]:
        s.visitor(kind, s.prove("domains", name))
    s.visitor("signed in, and proved another address", s.prove("domains", "work", "worker"))
    s.visitor("signed in, with the profile's address as proof", s.redeem("domains", "admin"))

    # This usage is counted under the visitors' email addresses, and must still count after they
    # create accounts below.
    for kind in ["link that has since bound", "proved, and the address has since got a profile"]:
        s.call("service", "spend", amount=7, **s.visitors[kind])
    for name in ["latecomer", "joiner"]:
        s.person(name)
    for name in ["mover", "vacater", "leaver"]:
        s.person(name, email=f"{name}-now@example.com")
    s.person("successor", email="leaver@example.com")
    s.invite("vacater", "visited")
    s.visitor("unbound link, for an address that a profile has left", s.redeem("vacater"))

    s.visitor("admitted before the Genie was public", s.passes["public"], "public")
    s.visitor("stranger on a public Genie", "5a" * 32, "public")


def misnamed_visitors(s):
    """Creates passes that the release with data format 2 attributes to the wrong person.

    They get a Genie of their own, so that later corrections change no recorded response.
    """

    def misnamed(kind, secret, who, address):
        s.misnamed[kind] = ({"id": s.genies["misnamed"], "pass": secret}, who, address)

    s.genie("misnamed")
    for desk in ["desk", "office"]:
        s.person(desk)
        s.invite(desk, "misnamed", require_email=True)
    s.visitor("proved on a bound link, and has since moved", s.prove("desk", "desk"), "misnamed")
    for desk in ["desk", "office"]:
        s.person(desk, email=f"{desk}-now@example.com")
    s.person("next at desk", email="desk@example.com")
    for kind, desk, who in [
        ("with a profile", "desk", f"profile {s.people['next at desk']}"),
        ("with no profile", "office", "address office@example.com"),
    ]:
        kind = f"an address's next holder, {kind}, on its old bound link"
        misnamed(kind, s.prove(desk, desk), who, f"{desk}@example.com")

    s.person("twice")
    link = s.link("asks later", "misnamed")
    s.visitor(
        "the first of a profile's two admissions", s.redeem("asks later", "twice"), "misnamed"
    )
    s.call("olive", "update", id=link, require_email=True)
    second = s.prove("asks later", "twice")
    s.person("twice", email="twice-now@example.com")
    s.person("next at twice", email="twice@example.com")
    kind = "a profile's second admission, whose address another profile has taken"
    misnamed(kind, second, f"profile {s.people['twice']}", "twice-now@example.com")


def codes(s):
    for name in ["waiting", "late"]:
        s.codes[name] = s.link_code("domains", name)
    wrong = f"{(int(s.codes['waiting']) + 1) % 10**6:06}"
    attempt = {"token": s.links["domains"]["token"], "email": "waiting@example.com", "code": wrong}
    assert s.service.send("visitor", {"action": "redeem"} | attempt)[0] == 403
    s.call("visitor", "resend-link", id=s.genies["visited"], email="addressee@example.com")


def usage(s):
    """Records usage on several days, both inside and outside the 30 days that a person's total
    covers and the 90 days for which usage is kept.
    """
    for day in ["2089-09-01", "2089-11-01", "2089-12-31", TODAY]:
        s.service.set_day(day)
        s.redeem("shared")
        for amount, visitor in enumerate(s.visitors.values(), 1):
            if visitor["id"] != s.genies["misnamed"]:
                s.call("service", "spend", amount=amount, **visitor)
    s.call("check key", "spend", "spend", **s.visitors["anonymous"])

    s.genie("spent", daily_limit=3)
    s.link("spent", "spent")
    s.visitor("on a Genie whose total is spent", s.redeem("spent"), "spent")
    s.call("service", "spend", amount=3, **s.visitors["on a Genie whose total is spent"])
    wait_for(lambda: s.service.sql("SELECT day FROM daily_totals WHERE owner_told"))


def warnings(s):
    s.genie("warning", warn_days=7)
    soon = (datetime.now(UTC) + timedelta(days=2)).isoformat()
    s.about("member", "add-user", "warning", expires_at=soon)
    s.invite("warned", "warning", expires_at=soon, message="Until the exam.")
    wait_for(
        lambda: s.service.sql("SELECT count(*) FROM deliveries WHERE kind = 'warning'") == "2\n"
    )
    for table in ["agent_users", "agent_access_grants"]:
        s.service.sql(f"UPDATE {table} SET expires_at = '{SOONER}' WHERE warned")


def sweeps(s):
    """Leaves background deletions pending in the dump, by revoking more rows than one API call
    deletes and postponing the job that deletes the rest.
    """
    s.service.sql(f"ALTER TABLE sweeps ALTER due_at SET DEFAULT '{FAR}'")
    for name in ["sweeping", "unswept"]:
        s.genie(name)
    url = f"{s.service.outside_url}/deleted"
    webhook = s.manage("create-webhook", "sweeping", url=url)["webhook"]["id"]
    renewed, deleted = s.invite("regranted", "sweeping"), s.link("unswept link", "sweeping")
    s.link("unswept Genie", "unswept")
    for link in ["regranted", "unswept link", "unswept Genie"]:
        for _ in range(25):
            s.enter(link, link)
    s.about("member", "add-user", "unswept")
    s.service.settle()

    s.call("olive", "delete-webhook", id=webhook)
    s.call("olive", "update", id=renewed, expires_at=PAST)
    s.invite("regranted", "sweeping")
    s.call("olive", "delete", id=deleted)
    s.manage("delete-genie", "unswept")
    s.service.sql("ALTER TABLE sweeps ALTER due_at SET DEFAULT clock_timestamp()")
