"""Runs an aiosmtpd server on a free loopback port, and prints that port.

The server refuses connections until it reads a line from stdin, and exits when stdin closes. It
appends a line of JSON to its log file for each mail that a client tries to send.
"""

import argparse
import asyncio
import email
import email.policy
import json
import logging
import socket
import ssl
import sys

from aiosmtpd.smtp import SMTP, AuthResult


class Recorder:
    def __init__(self, log, refusals, delay):
        self.log = log
        self.refusals = refusals
        self.delay = delay

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_string(envelope.content.decode(), policy=email.policy.default)
        record = {
            "recipients": envelope.rcpt_tos,
            "greeted_as": session.host_name,
            "from": [[one.display_name, one.addr_spec] for one in message["from"].addresses],
            "to": message["to"],
            "reply_to": message["reply-to"],
            "auto_submitted": message["auto-submitted"],
            "subject": message["subject"],
            "message_id": message["message-id"],
            "text": message.get_body(["plain"]).get_content(),
            "encrypted": server.transport.get_extra_info("ssl_object") is not None,
            "authenticated": bool(session.authenticated),
        }
        print(json.dumps(record), file=self.log, flush=True)
        await asyncio.sleep(self.delay)
        return self.refusals.pop(0) if self.refusals else "250 OK"


def read_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=argparse.FileType("a"))
    parser.add_argument("--starttls", nargs=2, metavar=("CERTIFICATE", "KEY"))
    parser.add_argument("--implicit-tls", nargs=2, metavar=("CERTIFICATE", "KEY"))
    parser.add_argument("--login", nargs=2, metavar=("USER", "PASSWORD"))
    parser.add_argument("--smtputf8", action="store_true")
    parser.add_argument("--refuse", nargs="+", default=[], help="the first replies")
    parser.add_argument("--delay", type=int, default=0, help="seconds before the reply to a mail")
    return parser.parse_args()


def tls_context(files):
    if not files:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*files)
    return context


async def serve(options):
    recorder = Recorder(options.log, options.refuse, options.delay)

    def authenticate(_server, _session, _envelope, _mechanism, given):
        login = [given.login.decode(), given.password.decode()]
        return AuthResult(success=login == options.login, handled=False)

    def session():
        return SMTP(
            recorder,
            hostname="localhost",
            tls_context=tls_context(options.starttls),
            enable_SMTPUTF8=options.smtputf8,
            authenticator=authenticate,
            auth_required=bool(options.login),
        )

    listener = socket.socket()
    listener.bind(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    sys.stdin.readline()
    async with await asyncio.get_running_loop().create_server(
        session, sock=listener, ssl=tls_context(options.implicit_tls)
    ):
        print("listening", flush=True)
        await asyncio.to_thread(sys.stdin.read)


# Warnings are silenced, because aiosmtpd warns about its own deprecated field at each login.
logging.getLogger("mail.log").setLevel(logging.ERROR)
asyncio.run(serve(read_options()))
