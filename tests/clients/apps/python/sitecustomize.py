"""Blocks connections to other hosts, so that the apps' analytics and IP look-ups stay offline.

Python imports this module automatically at start-up.
"""

import sys

LOOPBACK = {None, "127.0.0.1", "::1", "localhost", b"127.0.0.1", b"localhost"}


def refuse_other_hosts(event: str, arguments: tuple) -> None:
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in LOOPBACK:
        raise OSError(f"the tests stay on loopback, so {host} is out of reach")


sys.addaudithook(refuse_other_hosts)
