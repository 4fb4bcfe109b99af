"""The guard round the real dashboard. No socket is opened."""

import re

import pytest
from werkzeug.test import Client

from crimeclock.errors import InputError
from crimeclock_frontend.app import create_app
from crimeclock_frontend.server.guard import Door, Guard
from crimeclock_workers.store.workspace import Workspace

PASSWORD = "correct: hörse"
LOCAL = Door.of("127.0.0.1", [], None)
TEAM = Door.of("0.0.0.0", ["Crime.Example.org"], PASSWORD)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Workspace(tmp_path_factory.mktemp("workspace")) as workspace:
        yield create_app(workspace).server


def ask(server, door, path="/api/health", method="GET", auth=("ann", PASSWORD), **headers):
    headers = {"Host": "localhost:8050"} | {k.replace("_", "-"): v for k, v in headers.items()}
    return Client(Guard(server, door)).open(path, method=method, auth=auth, headers=headers)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "office-pc"])
def test_any_address_but_loopback_needs_a_password(host):
    with pytest.raises(InputError, match="CRIMECLOCK_PASSWORD"):
        Door.of(host, [], None)


def test_a_proxied_name_needs_a_password_and_one_that_is_not_short():
    with pytest.raises(InputError, match="needs a password"):
        Door.of("127.0.0.1", ["crime.example.org"], "")
    with pytest.raises(InputError, match="too short"):
        Door.of("0.0.0.0", [], "abc")


@pytest.mark.parametrize("name", ["*", "https://crime.example.org", "a b"])
def test_an_allowed_host_must_be_a_plain_name(name):
    with pytest.raises(InputError, match="--allow-host takes a name"):
        Door.of("0.0.0.0", [name], PASSWORD)


def test_the_password_guards_every_route_but_healthz(server):
    routes = [
        (re.sub("<.*?>", "x", rule.rule), method)
        for rule in server.url_map.iter_rules()
        for method in rule.methods
    ]
    assert ("/_dash-update-component", "POST") in routes
    for path, method in [*routes, ("/healthz/../api/health", "GET"), ("/healthz/", "GET")]:
        assert ask(server, TEAM, path, method, auth=None).status_code == 401, path
    assert ask(server, TEAM, "/healthz", auth=None, Host="anything").status_code == 200
    assert ask(server, TEAM).status_code == 200


@pytest.mark.parametrize("header", ["Basic", "Basic é", "Basic YTpi", "Basic YQ", "Bearer x"])
def test_a_wrong_or_garbled_password_is_asked_for_again(server, header):
    answer = ask(server, TEAM, auth=None, Authorization=header)
    assert answer.status_code == 401
    assert answer.headers["WWW-Authenticate"].startswith("Basic")


@pytest.mark.parametrize(
    ("door", "host", "status"),
    [
        (LOCAL, "127.0.0.1:8050", 200),
        (LOCAL, "[::1]:8050", 200),
        (LOCAL, "LOCALHOST", 200),
        (LOCAL, "other.example:8050", 400),
        (LOCAL, "localhost.other.example", 400),
        (LOCAL, "other.example@localhost", 400),
        (LOCAL, "192.0.2.1", 400),
        (TEAM, "192.0.2.1:8050", 200),
        (TEAM, "crime.example.org", 200),
        (TEAM, "other.example", 400),
    ],
)
def test_the_host_must_mean_this_server(server, door, host, status):
    assert ask(server, door, Host=host).status_code == status


@pytest.mark.parametrize(
    ("door", "origin", "status"),
    [
        (LOCAL, "http://localhost:8050", 200),
        (LOCAL, "http://localhost:9000", 403),
        (LOCAL, "http://other.example", 403),
        (LOCAL, "null", 403),
        (TEAM, "https://crime.example.org", 200),
        (TEAM, "https://crime.example.org.other.example", 403),
    ],
)
def test_the_origin_must_be_this_server(server, door, origin, status):
    assert ask(server, door, Origin=origin).status_code == status


def test_another_site_may_link_here_but_not_embed_or_frame(server):
    link = ask(server, LOCAL, "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Mode="navigate")
    assert (link.status_code, link.headers["X-Frame-Options"]) == (200, "DENY")
    image = ask(server, LOCAL, "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Mode="no-cors")
    assert image.status_code == 403


@pytest.mark.parametrize("path", ["/assets/../pyproject.toml", "/assets/..%2Fpyproject.toml"])
def test_a_path_cannot_leave_the_assets(server, path):
    assert ask(server, LOCAL, "/assets/base.css").status_code == 200
    assert ask(server, LOCAL, path).status_code == 404
