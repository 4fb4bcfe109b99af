"""A Redis-compatible server as the broker. Each shelf is one hash."""

from typing import Any
from urllib.parse import urlsplit

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from crimeclock_workers.broker.base import Broker, Shelf, as_broker_errors

_TIMEOUTS: dict[str, Any] = {"socket_connect_timeout": 3, "socket_timeout": 8}


class RedisBroker(Broker):
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        self.address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        self._url = url
        self._client: Any = Redis.from_url(url, retry=Retry(NoBackoff(), 0), **_TIMEOUTS)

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
        url = self._url
        if url.startswith("rediss:") and "ssl_cert_reqs=" not in url:
            # Left to itself, Celery would accept any certificate.
            url += ("&" if "?" in url else "?") + "ssl_cert_reqs=required"
        return url, {"socket_keepalive": True, "max_retries": 0, **_TIMEOUTS}

    def _command(self, name: str, shelf: Shelf, *arguments: str | bytes) -> Any:
        with as_broker_errors():
            return self._client.execute_command(name, f"crimeclock:{shelf}", *arguments)
