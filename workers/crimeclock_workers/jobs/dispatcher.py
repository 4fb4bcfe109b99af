"""Gets each task to a worker and its result back exactly once, whatever dies on the way."""

import logging
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field

from crimeclock_workers.broker.base import SUCCESS, Broker, Shelf
from crimeclock_workers.jobs.roster import SILENCE, Roster

log = logging.getLogger(__name__)

ATTEMPTS = 3
_ANNOUNCE_AGAIN = 1.5  # seconds for which a ticket may lie unclaimed beside an idle worker
_WORKER_DIED = (
    "its worker stopped each time, most likely for lack of memory; a larger cell size needs less"
)


@dataclass
class Flight:
    """A task that has been handed to the broker."""

    owner: object
    task: bytes
    succeed: Callable[[bytes], None]
    fail: Callable[[str], None]
    faults: int = 0
    silent: list[str] = field(default_factory=list)  # the workers that fell silent over it
    announced: float = 0
    last_sign: float | None = None  # when a worker last showed that it holds the task


class Dispatcher:
    """For one thread. Any method may raise BrokerError, and may then simply be called again.

    `prefix` marks this server's tickets, so that servers can share a broker.
    """

    def __init__(self, broker: Broker, prefix: str) -> None:
        self.roster = Roster(broker)
        self.flights: dict[str, Flight] = {}
        self._broker = broker
        self._prefix = f"{prefix}-"

    @property
    def free_workers(self) -> int:
        return len(self.roster.workers) - len(self.flights)

    def send(self, flight: Flight, now: float) -> None:
        ticket = self._prefix + secrets.token_hex(8)
        self.flights[ticket] = flight
        self._shelve(ticket, now)

    def withdraw(self, owner: object) -> None:
        """Forget the owner's tasks. The next audit takes them from their workers."""
        self.flights = {key: one for key, one in self.flights.items() if one.owner is not owner}

    def collect(self, now: float) -> None:
        if not self.flights:
            return
        for ticket in self._broker.keys(Shelf.RESULTS) & self.flights.keys():
            if (result := self._broker.get(Shelf.RESULTS, ticket)) is None:
                continue
            flight = self.flights.pop(ticket)  # so a second result for this ticket is only litter
            if result[:1] == SUCCESS:
                flight.succeed(result[1:])
                continue
            flight.faults += 1
            if self._may_try_again(flight, result[1:].decode(errors="replace")):
                self.send(flight, now)

    def audit(self, now: float) -> None:
        """Mend what was lost, and clear away what nobody waits for."""
        shelved, claimed, answered = (
            self._sweep(shelf) for shelf in (Shelf.TASKS, Shelf.CLAIMS, Shelf.RESULTS)
        )
        self.roster.refresh(now)
        heard = {worker.ticket: worker.heard for worker in self.roster.workers}
        for ticket, flight in list(self.flights.items()):
            if ticket in answered:
                continue
            # A worker that is heard again was only slow, and is not held against the round.
            holders = {one.name for one in self.roster.workers if one.ticket == ticket}
            flight.silent = [name for name in flight.silent if name not in holders]
            if ticket not in shelved:  # the broker was restarted
                self._broker.delete(Shelf.CLAIMS, ticket)
                self._shelve(ticket, now)
            elif ticket in claimed:
                since = now if flight.last_sign is None else flight.last_sign
                flight.last_sign = max(since, heard.get(ticket, since))
                if now - flight.last_sign > SILENCE:
                    self._reclaim(ticket, now)
            else:
                handed_back = flight.last_sign is not None
                if handed_back or (None in heard and now - flight.announced > _ANNOUNCE_AGAIN):
                    self._announce(ticket, now)

    def _reclaim(self, ticket: str, now: float) -> None:
        # The ticket stays the same: if its worker is only slow, that result still counts.
        flight, claimant = self.flights[ticket], self._broker.get(Shelf.CLAIMS, ticket) or b""
        self._broker.delete(Shelf.CLAIMS, ticket)
        flight.silent.append(claimant.decode(errors="replace"))
        if self._may_try_again(flight, _WORKER_DIED, "its worker fell silent"):
            self._announce(ticket, now)
        else:
            del self.flights[ticket]

    def _may_try_again(self, flight: Flight, reason: str, so_far: str | None = None) -> bool:
        if flight.faults + len(flight.silent) >= ATTEMPTS:
            flight.fail(f"One round failed {ATTEMPTS} times: {reason.rstrip('.')}.")
            return False
        log.warning("Sending a round again: %s", so_far or reason)
        return True

    def _shelve(self, ticket: str, now: float) -> None:
        self._broker.put(Shelf.TASKS, ticket, self.flights[ticket].task)
        self._announce(ticket, now)

    def _announce(self, ticket: str, now: float) -> None:
        self.flights[ticket].announced, self.flights[ticket].last_sign = now, None
        self._broker.announce(ticket)

    def _sweep(self, shelf: Shelf) -> set[str]:
        tickets = self._broker.keys(shelf)
        for ticket in tickets - self.flights.keys():
            if ticket.startswith(self._prefix):
                self._broker.delete(shelf, ticket)
        return tickets
