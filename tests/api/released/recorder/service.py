"""Runs a release's binary on a private database, with a local fake server in place of the Resend
mail API and the webhook receivers.
"""

import json
import os
import subprocess
import threading
import time
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SETTINGS = {
    "GENIE_PUBLIC_URL": "https://genies.example.com",
    "GENIE_JWT_SECRET": "the-jwt-secret-of-the-recorded-database",
    "GENIE_EMAIL_SIGN_IN": "true",
    "GENIE_USER_IDS": "text",
}
STATUSES = {"queued": 503, "busy": 503, "deleted": 503, "bounced": 422, "gone": 410}


class Outside(BaseHTTPRequestHandler):
    """Fakes the Resend mail API and the webhook receivers, and remembers the requests.

    The response's status depends on the mail's recipient or the webhook's path.
    """

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        name = body["to"][0].split("@")[0] if self.path == "/emails" else self.path[1:]
        message_id = self.headers["idempotency-key"] or self.headers["webhook-id"]
        self.server.received[name] = {"id": message_id, "body": body}
        self.send_response(STATUSES.get(name, 200))
        self.send_header("retry-after", "86400")
        self.end_headers()
        self.wfile.write(b'{"id": "1"}')

    def log_message(self, *_):
        pass


def wait_for(probe):
    for _ in range(600):
        if found := probe():
            return found
        time.sleep(0.05)
    raise TimeoutError


class Service:
    def __init__(self, binary, folder):
        self.binary, self.folder = binary, folder
        outside = ThreadingHTTPServer(("127.0.0.1", 0), Outside)
        self.received = outside.received = {}
        threading.Thread(target=outside.serve_forever, daemon=True).start()
        self.outside_url = f"http://127.0.0.1:{outside.server_port}"
        self.environment = SETTINGS | {
            "PATH": os.environ["PATH"],
            "GENIE_BIND": "127.0.0.1:0",
            "GENIE_VISITOR_RATE_LIMIT": "0",
            "RESEND_API_KEY": "re_recorder",
            "RESEND_BASE_URL": self.outside_url,
            "GENIE_WEBHOOK_ALLOW_NETS": "127.0.0.1",
        }
        self.callers = {"visitor": {}}

    def __enter__(self, *args):
        log = self.folder / "log"
        with log.open("w") as sink:
            self.process = self.run(*args, stdout=subprocess.DEVNULL, stderr=sink)
        lines = wait_for(lambda: [x for x in log.read_text().splitlines() if '"listening"' in x])
        self.address = json.loads(lines[0])["url"].removeprefix("http://")
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

    def restart_as_guard(self):
        """Restarts the binary as `guard`, sending mail to the fake Resend API instead of files."""
        self.__exit__()
        self.environment["GENIE_MAIL"] = "resend"
        self.__enter__("guard", self.outside_url, "--listen", "127.0.0.1:0")
        wait_for(lambda: self.sql("SELECT agent_id FROM guarded_apps"))

    def run(self, *args, **streams):
        command = [self.binary, *args]
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, **streams)

    def key(self, name):
        return (self.folder / f".genie/{name}.key").read_text().strip()

    def postgres(self, program, *args):
        command = [program, "-h", self.folder / ".genie/postgres", "-U", "postgres", *args]
        return subprocess.check_output(command, text=True)

    def sql(self, statements):
        return self.postgres("psql", "-XAtq", "-c", f"SET search_path = genie_access; {statements}")

    def set_day(self, day):
        """Overrides the database's current date, by which usage is counted and cleaned up."""
        self.sql(
            "CREATE OR REPLACE FUNCTION utc_today() RETURNS date "
            f"LANGUAGE sql STABLE PARALLEL SAFE AS $$SELECT date '{day}'$$"
        )

    def settle(self):
        """Waits until all mail and webhook calls have been attempted once, except for the calls of
        paused or deleted webhooks.
        """
        busy = """state = 'pending' AND last_error IS NULL AND (webhook_id IS NULL
                  OR webhook_id IN (SELECT id FROM webhooks WHERE paused_until IS NULL))"""
        wait_for(lambda: not self.sql(f"SELECT id FROM deliveries WHERE {busy}"))

    def send(self, caller, body, key=None):
        connection = HTTPConnection(self.address)
        headers = self.callers[caller] | ({"idempotency-key": key} if key else {})
        connection.request("POST", "/genie-access", json.dumps(body), headers)
        reply = connection.getresponse()
        return reply.status, json.load(reply)

    def identity(self, genie, secret):
        """Returns the headers in which the forward-auth route identifies a pass's holder."""
        connection = HTTPConnection(self.address)
        connection.request("GET", f"/guard/{genie}/auth", headers={"x-genie-pass": secret})
        reply = connection.getresponse()
        assert reply.status == 200, reply.read()
        return {name: reply.headers[name] for name in ["x-genie-visitor", "x-genie-email"]}
