"""A Redis-compatible server as the broker. Each shelf is one hash."""

import math
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from crimeclock.errors import InputError
from crimeclock_workers.broker.base import Broker, Shelf, as_broker_errors

_TIMEOUTS = {"socket_connect_timeout": 3, "socket_timeout": 8}
_SHORTEST = 2  # seconds: a worker waits one for each task, and that must not time out
_TLS = ("ssl_cert_reqs", "ssl_ca_certs", "ssl_certfile", "ssl_keyfile")


class RedisBroker(Broker):
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        self.address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        # Celery reads only the TLS settings from an address, and crashes on any other.
        options = dict(parse_qsl(parts.query, keep_blank_values=True))
        self._timeouts = {
            name: _seconds(name, options.pop(name, usual)) for name, usual in _TIMEOUTS.items()
        }
        known = _TLS if parts.scheme == "rediss" else ()
        if not set(options) <= set(known):
            # The setting is not repeated: it may be the end of a password with a ? in it.
            raise InputError(
                "The broker's address has a setting that cannot be used. After its ? it may have "
                f"only {', '.join([*_TIMEOUTS, *known])}."
            )
        if known:
            options.setdefault("ssl_cert_reqs", "required")  # or Celery accepts any certificate
        self._url = parts._replace(query=urlencode(options)).geturl()
        self._client: Any = Redis.from_url(self._url, retry=Retry(NoBackoff(), 0), **self._timeouts)

    def put(self, shelf: Shelf, key: str, value: bytes) -> None:
        self._command("HSET", shelf, key, value)

    def put_first(self, shelf: Shelf, key: str, value: bytes) -> bool:
        return bool(self._command("HSETNX", shelf, key, value))

    def get(self, shelf: Shelf, key: str) -> bytes | None:
        return self._command("HGET", shelf, key)

    def keys(self, shelf: Shelf) -> set[str]:
        return {key.decode() for key in self._command("HKEYS", shelf)}

    def delete(self, shelf: Shelf, key: str) -> None:
        self._command("HDEL", shelf, key)

    def transport(self) -> tuple[str, dict[str, Any]]:
        return self._url, {"socket_keepalive": True, "max_retries": 0, **self._timeouts}

    def _command(self, name: str, shelf: Shelf, *arguments: str | bytes) -> Any:
        with as_broker_errors():
            return self._client.execute_command(name, f"crimeclock:{shelf}", *arguments)


def _seconds(name: str, given: str | float) -> float:
    try:
        if _SHORTEST <= (seconds := float(given)) < math.inf:
            return seconds
    except ValueError:
        pass
    raise InputError(f"In the broker's address, {name} must be {_SHORTEST} seconds or more.")
