"""Which workers are alive, judged by their heartbeats and this machine's clock alone."""

import json
import socket
import time
from dataclasses import dataclass

from crimeclock_workers.broker.base import Broker, Shelf
from crimeclock_workers.release import this_release

SILENCE = 4.0  # seconds without a heartbeat after which a worker counts as dead


@dataclass(frozen=True)
class Presence:
    name: str
    heartbeat: bytes
    heard: float
    release: str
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
                seen[name] = _read(name, heartbeat, now)
            elif now - last.heard > SILENCE:
                self._broker.delete(Shelf.WORKERS, name)
            else:
                seen[name] = last
        self._seen = seen

    @property
    def workers(self) -> list[Presence]:
        return [one for one in self._seen.values() if one.release == this_release()]

    @property
    def mismatched(self) -> list[Presence]:
        return [one for one in self._seen.values() if one.release != this_release()]


def beats_here(broker: Broker) -> bool:
    """Whether a worker on this machine sends a new heartbeat before it would count as dead."""
    roster, started = Roster(broker), time.monotonic()
    roster.refresh(0)
    while (waited := time.monotonic() - started) < SILENCE:
        roster.refresh(waited)
        if any(one.heard and one.host == socket.gethostname() for one in roster.workers):
            return True
        time.sleep(0.1)
    return False


def _read(name: str, heartbeat: bytes, now: float) -> Presence:
    try:
        said = json.loads(heartbeat)
        about = str(said["release"]), str(said["host"]), said.get("ticket")
    except (ValueError, KeyError, TypeError):
        about = "of an unknown version", "an unknown host", None
    return Presence(name, heartbeat, now, *about)
