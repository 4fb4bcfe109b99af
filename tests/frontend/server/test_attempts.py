"""The limit on wrong passwords."""

import http.client
import socket
import threading
from base64 import b64encode

import pytest
from werkzeug.test import Client
from werkzeug.wrappers import Response

from crimeclock_frontend.server.attempts import MOST_BY_PROXY, MOST_WRONG, WINDOW, Attempts
from crimeclock_frontend.server.guard import Door, Guard
from crimeclock_frontend.server.web import web_server

PASSWORD = "several long words"
DOOR = Door.of("127.0.0.1", ["crime.example.org"], PASSWORD)


@pytest.fixture
def guard():
    return Guard(Response("in"), DOOR)


def knock(client, password, peer="192.0.2.1", forwarded=None):
    headers = {"X-Forwarded-For": forwarded} if forwarded else {}
    auth = password and ("ann", password)
    return client.get("/", auth=auth, headers=headers, environ_overrides={"REMOTE_ADDR": peer})


def guesses(guard, count=MOST_WRONG, **origin):
    return {knock(Client(guard), f"guess {n}", **origin).status_code for n in range(count)}


@pytest.mark.parametrize("origin", [{}, {"peer": "127.0.0.1"}])
def test_guesses_shut_out_their_address_but_no_browser_that_is_already_in(guard, origin, caplog):
    inside = Client(guard)
    assert knock(inside, PASSWORD, **origin).status_code == 200
    assert guesses(guard, **origin) == {401}
    refused = knock(Client(guard), PASSWORD, **origin)  # or guessing could go on
    assert refused.status_code == 429
    assert 0 < int(refused.headers["Retry-After"]) <= WINDOW
    assert "Set-Cookie" not in refused.headers
    assert f"wrong passwords from {origin.get('peer', '192.0.2.1')}" in caplog.text
    assert "guess" not in caplog.text
    assert knock(inside, PASSWORD, **origin).status_code == 200
    assert knock(inside, None, **origin).status_code == 401  # the cookie is no password
    assert knock(Client(guard), PASSWORD, "192.0.2.2").status_code == 200


def test_no_password_or_one_old_password_is_not_guessing(guard):
    for password in [None, "the old one"] * 2 * MOST_WRONG:
        assert knock(Client(guard), password).status_code == 401


def test_a_local_proxy_names_the_visitor_and_nobody_else_can(guard):
    guesses(guard, peer="127.0.0.1", forwarded="192.0.2.9, 192.0.2.1")
    assert knock(Client(guard), PASSWORD, "127.0.0.1", "192.0.2.1").status_code == 429
    assert knock(Client(guard), PASSWORD, "127.0.0.1", "192.0.2.9").status_code == 200
    assert knock(Client(guard), PASSWORD, "192.0.2.1", "192.0.2.9").status_code == 429


@pytest.mark.parametrize("visitor", ["192.0.2.1", "[2001:db8::1]"])
def test_a_port_after_the_visitors_address_is_passed_over(guard, visitor):
    guesses(guard, peer="127.0.0.1", forwarded=f"{visitor}:50000")
    assert knock(Client(guard), PASSWORD, "127.0.0.1", f"{visitor}:50001").status_code == 429
    assert knock(Client(guard), PASSWORD, "127.0.0.1", "192.0.2.9:50000").status_code == 200


def test_changing_address_does_not_lift_the_limit(guard):
    for n in range(MOST_BY_PROXY):
        knock(Client(guard), f"guess {n}", "127.0.0.1", f"192.0.2.{n}")
        knock(Client(guard), f"guess {n}", f"2001:db8::{n}")
    assert knock(Client(guard), "more", "127.0.0.1", "192.0.2.200").status_code == 429
    assert knock(Client(guard), "more", "2001:db8::ffff").status_code == 429


def test_the_wait_is_as_long_as_it_says():
    now = 0
    attempts = Attempts(lambda: now)
    for n in range(MOST_WRONG):
        attempts.judge("a", None, bytes([n]), False)
    now = WINDOW - 1
    assert attempts.judge("a", None, b"right", True) == 1
    now = WINDOW
    assert attempts.judge("a", None, b"right", True) == 0


def test_guesses_on_large_uploads_count_too_on_the_real_server():
    listener = socket.create_server(("127.0.0.1", 0))
    server = web_server(Response("in"), DOOR, listener)
    threading.Thread(target=server.run, daemon=True).start()

    def status(password, forwarded, length=0):
        token = b64encode(f"ann:{password}".encode()).decode()
        headers = {"Authorization": f"Basic {token}", "X-Forwarded-For": forwarded}
        connection = http.client.HTTPConnection(*listener.getsockname(), timeout=30)
        connection.request("PUT", "/", headers=headers | {"Content-Length": length})
        with connection.getresponse() as answer:
            connection.close()
            return answer.status

    try:
        assert {status(n, "192.0.2.1", 10**7) for n in range(MOST_WRONG)} == {400}
        assert status(PASSWORD, "192.0.2.1") == 429
        assert status(PASSWORD, "192.0.2.2") == 200
    finally:
        server.trigger.pull_trigger(server.close)
