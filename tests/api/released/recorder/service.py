"""A release on a private database, with a stand-in on loopback for Resend and the webhooks."""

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
}


class Outside(BaseHTTPRequestHandler):
    """Answers by the mail's recipient or the webhook's path, and remembers what came."""

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        name = body["to"][0].split("@")[0] if self.path == "/emails" else self.path[1:]
        message_id = self.headers["idempotency-key"] or self.headers["webhook-id"]
        self.server.received[name] = {"id": message_id, "body": body}
        self.send_response({"queued": 503, "busy": 503, "bounced": 422, "gone": 410}.get(name, 200))
        self.send_header("retry-after", "86400")
        self.send_header("content-length", "0")
        self.end_headers()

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
            "GENIE_MAIL": "resend",
            "RESEND_API_KEY": "re_recorder",
            "RESEND_BASE_URL": self.outside_url,
            "GENIE_WEBHOOK_ALLOW_NETS": "127.0.0.1",
        }
        self.callers = {"visitor": {}}

    def __enter__(self):
        log = self.folder / "log"
        with log.open("w") as sink:
            self.process = self.run(stdout=subprocess.DEVNULL, stderr=sink)
        lines = wait_for(lambda: [x for x in log.read_text().splitlines() if '"listening"' in x])
        self.address = json.loads(lines[0])["url"].removeprefix("http://")
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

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

    def settle(self):
        """Waits until every delivery has had its first attempt."""
        busy = "state = 'pending' AND last_error IS NULL"
        wait_for(lambda: not self.sql(f"SELECT id FROM deliveries WHERE {busy}"))

    def send(self, caller, body, key=None):
        connection = HTTPConnection(self.address)
        headers = self.callers[caller] | ({"idempotency-key": key} if key else {})
        connection.request("POST", "/genie-access", json.dumps(body), headers)
        reply = connection.getresponse()
        return reply.status, json.load(reply)
