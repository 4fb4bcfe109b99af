"""Which workers are alive, judged by their heartbeats and this machine's clock alone."""

import json
from dataclasses import dataclass

import crimeclock
from crimeclock_workers.broker.base import Broker, Shelf

SILENCE = 6.0  # seconds without a heartbeat after which a worker counts as dead


@dataclass(frozen=True)
class Presence:
    heartbeat: bytes
    heard: float
    version: str
    host: str
    ticket: str | None


class Roster:
    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._seen: dict[str, Presence] = {}

    def refresh(self, now: float) -> None:
        seen = {}
        for name in self._broker.keys(Shelf.WORKERS):
            if (heartbeat := self._broker.get(Shelf.WORKERS, name)) is None:
                continue
            last = self._seen.get(name)
            if last is None or last.heartbeat != heartbeat:
                seen[name] = _read(heartbeat, now)
            elif now - last.heard > SILENCE:
                self._broker.delete(Shelf.WORKERS, name)
            else:
                seen[name] = last
        self._seen = seen

    @property
    def workers(self) -> list[Presence]:
        return [one for one in self._seen.values() if one.version == crimeclock.__version__]

    @property
    def mismatched(self) -> list[Presence]:
        return [one for one in self._seen.values() if one.version != crimeclock.__version__]


def _read(heartbeat: bytes, now: float) -> Presence:
    try:
        said = json.loads(heartbeat)
        return Presence(heartbeat, now, str(said["version"]), str(said["host"]), said.get("ticket"))
    except (ValueError, KeyError, TypeError):
        return Presence(heartbeat, now, "of an unknown version", "an unknown host", None)
