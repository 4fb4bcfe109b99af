"""The door: a password, and checks that a request was meant for this server."""

import base64
import hmac
import ipaddress
import secrets
import socket
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.http import dump_cookie, parse_cookie
from werkzeug.wrappers import Response

from crimeclock.errors import InputError
from crimeclock_frontend.server.attempts import Attempts

SHORTEST_PASSWORD = 8
_SAFETY_HEADERS = [("X-Frame-Options", "DENY"), ("X-Content-Type-Options", "nosniff")]


@dataclass(frozen=True)
class Door:
    """Who may come in."""

    password: str | None
    names: frozenset[str]  # host names that mean this server
    public_names: frozenset[str]  # those of them that the operator gave
    local: bool

    @classmethod
    def of(cls, host: str, allowed_hosts: Iterable[str], password: str | None) -> "Door":
        public = frozenset(_hostname(name) or _refuse(name) for name in allowed_hosts)
        local = _is_loopback(host)
        if not password and (public or not local):
            raise InputError(
                f"Other machines can reach {min(public) if local else host or 'that address'}, so "
                "it needs a password. Set the environment variable CRIMECLOCK_PASSWORD, or leave "
                "out --host and --allow-host to serve this machine only."
            )
        if password and len(password) < SHORTEST_PASSWORD:
            raise InputError(
                f"CRIMECLOCK_PASSWORD is too short. Use {SHORTEST_PASSWORD} characters or more."
            )
        own = set() if local else {host.lower(), socket.gethostname().lower()}
        return cls(password or None, public | own | {"localhost"}, public, local)

    def knows_host(self, header: str) -> bool:
        # Another site can point its own name at this machine, but it cannot own a bare address.
        name = _hostname(header)
        return name in self.names or (_is_loopback(name) if self.local else bool(_address(name)))

    def knows_origin(self, origin: str, host: str) -> bool:
        scheme, _, place = origin.partition("://")
        if scheme == "https" and _hostname(place) in self.public_names:
            return True  # a proxy in front may have rewritten Host
        return scheme in ("http", "https") and place.lower() == host.lower()

    def knows_password(self, authorization: str) -> bool:
        if self.password is None:
            return True
        wanted = self.password.encode(errors="surrogateescape")
        return hmac.compare_digest(_password_in(authorization), wanted)

    def visitor(self, environ: Mapping[str, Any]) -> tuple[str, str | None]:
        """Its address, and that of any proxy. Only a proxy on this machine is believed."""
        peer = environ.get("REMOTE_ADDR", "")
        forwarded = environ.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()
        forwarded = forwarded if _address(forwarded) else _hostname(forwarded)  # IIS adds the port
        if self.public_names and _is_loopback(peer) and _address(forwarded):
            return _network(forwarded), peer
        return _network(peer), None


class Guard:
    """WSGI middleware. It stands outside the app, so no route can be added that it misses."""

    def __init__(self, app: WSGIApplication, door: Door) -> None:
        self._app = app
        self._door = door
        self._attempts = Attempts()
        # Browsers that have given the password get this, and others' guesses never shut them out.
        self._pass = secrets.token_urlsafe()

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        def start_safely(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            named = {name.lower() for name, _ in headers}
            added = [header for header in _SAFETY_HEADERS if header[0].lower() not in named]
            if refusal is None and self._door.password and not self._has_pass(environ):
                cookie = dump_cookie(_cookie(environ), self._pass, httponly=True, samesite="Lax")
                added.append(("Set-Cookie", cookie))
            return start(status, headers + added, *error)

        refusal = self._own_answer(environ)
        return (refusal or self._app)(environ, start_safely)

    def password_refusal(self, environ: Mapping[str, Any]) -> Response | None:
        authorization = environ.get("HTTP_AUTHORIZATION", "")
        right = self._door.knows_password(authorization)
        if right and (self._door.password is None or self._has_pass(environ)):
            return None
        guess = _password_in(authorization)
        if guess and (wait := self._attempts.judge(*self._door.visitor(environ), guess, right)):
            text = f"Too many wrong passwords. Try again in {wait} seconds.\n"
            return Response(text, 429, {"Retry-After": str(wait)})
        if right:
            return None
        return Response(
            "Enter the team's password, with any user name.\n",
            401,
            {"WWW-Authenticate": 'Basic realm="crimeclock", charset="UTF-8"'},
        )

    def _has_pass(self, environ: Mapping[str, Any]) -> bool:
        given = parse_cookie(environ.get("HTTP_COOKIE", "")).get(_cookie(environ), "")
        return hmac.compare_digest(given.encode(errors="replace"), self._pass.encode())

    def _own_answer(self, environ: WSGIEnvironment) -> Response | None:
        if environ.get("PATH_INFO") == "/healthz":
            return Response("ok\n", headers={"Cache-Control": "no-store"})
        host = environ.get("HTTP_HOST", "")
        if not self._door.knows_host(host):
            return Response(
                "This server does not answer to that name. Start it with --allow-host NAME.\n", 400
            )
        if self._from_another_site(environ, host):
            return Response("Requests from other sites are refused.\n", 403)
        return self.password_refusal(environ)

    def _from_another_site(self, environ: WSGIEnvironment, host: str) -> bool:
        if (origin := environ.get("HTTP_ORIGIN")) is not None:
            return not self._door.knows_origin(origin, host)
        # Browsers send no Origin for an image or a script. Only a plain link may lead here.
        return environ.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site") and (
            environ["REQUEST_METHOD"] != "GET" or environ.get("HTTP_SEC_FETCH_MODE") != "navigate"
        )


def _password_in(authorization: str) -> bytes:
    scheme, _, token = authorization.partition(" ")
    try:
        return base64.b64decode(token).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def _cookie(environ: Mapping[str, Any]) -> str:
    """Browsers share cookies among a host's ports, so each port has a name of its own."""
    port = environ.get("HTTP_HOST", "").rpartition(":")[2]
    return f"crimeclock{port if port.isdecimal() else ''}"


def _network(name: str) -> str:
    """One IPv6 machine has a whole /64 of addresses to choose from."""
    found = _address(name)
    if isinstance(found, ipaddress.IPv6Address):
        return str(found.ipv4_mapped or ipaddress.IPv6Network((int(found), 64), strict=False))
    return name


def _refuse(name: str) -> str:
    raise InputError(f"--allow-host takes a name such as crime.example.org, not {name!r}.")


def _hostname(place: str) -> str:
    """The name in "name" or "name:port", or "" if there is anything else."""
    try:
        parts = urlsplit(f"//{place}")
        plain = parts.netloc == place and parts.port != 0 and not set(place) & set("@* \\")
    except ValueError:
        return ""
    return (parts.hostname or "").rstrip(".") if plain else ""


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name.lower() == "localhost" or bool((found := _address(name)) and found.is_loopback)
