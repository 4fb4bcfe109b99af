"""One Celery worker, which runs one task at a time and keeps nothing between tasks.

Every platform uses Celery's solo pool, with one process for each worker.
"""

import itertools
import json
import logging
import os
import secrets
import socket
import threading
import time
import warnings
from contextlib import suppress
from importlib import import_module

from celery import signals

from crimeclock.models import MODELS
from crimeclock.sampling import tasks
from crimeclock_workers.broker import open_broker
from crimeclock_workers.broker.base import FAULT, SUCCESS, TASK_NAME, Broker, BrokerError, Shelf
from crimeclock_workers.jobs import calls
from crimeclock_workers.processes.lifeline import when_parent_goes
from crimeclock_workers.processes.logs import start_logging
from crimeclock_workers.release import this_release

log = logging.getLogger("crimeclock_workers.jobs.worker")

HEARTBEAT = 0.3  # seconds; also how soon a cancelled task is noticed
_GRACE = 3  # heartbeats in which a withdrawn task must stop, or the process ends to stop it


class Withdrawn(BaseException):
    """Nobody wants this task's result any more. No handler in the sampler may catch this."""


class Worker:
    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._name = secrets.token_hex(8)
        self._ticket: str | None = None
        self._withdrawn: str | None = None
        self._beating = threading.Lock()

    def run_ticket(self, ticket: str) -> None:
        if not ticket.replace("-", "").isalnum():
            return
        # If the broker fails here, the server sees a silent ticket and announces it again.
        with suppress(BrokerError, Withdrawn):
            if not self._broker.put_first(Shelf.CLAIMS, ticket, self._name.encode()):
                return
            self._ticket, self._withdrawn = ticket, None
            try:
                if (task := self._broker.get(Shelf.TASKS, ticket)) is None:
                    raise Withdrawn
                self._broker.put(Shelf.RESULTS, ticket, self._run(task))
            except Withdrawn:
                self._broker.delete(Shelf.CLAIMS, ticket)
            finally:
                self._ticket = None

    def _run(self, task: bytes) -> bytes:
        try:
            if task.startswith(calls.MARK):
                return SUCCESS + calls.run_call(task)
            return SUCCESS + tasks.run_task(task, self._checkpoint)
        except MemoryError:
            return FAULT + b"the worker ran out of memory; a larger cell size needs less"
        except Exception as error:
            log.exception("A task failed")
            return FAULT + f"{type(error).__name__}: {error}"[:500].encode(errors="replace")

    def _checkpoint(self) -> None:
        if self._withdrawn == self._ticket:
            raise Withdrawn

    def beat(self) -> None:
        """For ever: say that this worker is alive, and see whether its task is still wanted."""
        identity = {"release": this_release(), "host": socket.gethostname()}
        reachable, unwanted = True, 0
        for count in itertools.count():
            ticket = self._ticket
            heartbeat = identity | {"pid": os.getpid(), "ticket": ticket, "count": count}
            try:
                with self._beating:
                    self._broker.put(Shelf.WORKERS, self._name, json.dumps(heartbeat).encode())
                if ticket and ticket not in self._broker.keys(Shelf.TASKS):
                    unwanted = unwanted + 1 if self._withdrawn == ticket else 0
                    self._withdrawn = ticket
                    if unwanted >= _GRACE and self._ticket == ticket:
                        self.leave()  # deep in one long step; its parent starts another worker
                reachable = True
            except BrokerError as error:
                if reachable:
                    log.warning("A worker lost the broker (%s), and will keep trying.", error)
                reachable = False
            time.sleep(HEARTBEAT)

    def leave(self) -> None:
        """Hand the task back and end at once."""
        self._beating.acquire(timeout=1)
        with suppress(BrokerError):
            self._broker.delete(Shelf.WORKERS, self._name)
            if ticket := self._ticket:
                self._broker.delete(Shelf.CLAIMS, ticket)
        os._exit(0)


def main() -> None:
    start_logging()
    broker = open_broker(os.environ["CRIMECLOCK_BROKER"])
    worker = Worker(broker)
    when_parent_goes(worker.leave)
    for module in [path for model in MODELS.values() for path in model.steps.values()]:
        import_module(module)  # now, so that the first task starts at once
    if hasattr(os, "nice"):
        os.nice(5)  # the dashboard comes first

    @broker.celery.task(name=TASK_NAME)
    def run_ticket(ticket: str) -> None:
        worker.run_ticket(ticket)

    heart = threading.Thread(target=worker.beat, name="heartbeat", daemon=True)

    @signals.worker_ready.connect(weak=False)
    def start_beating(**_: object) -> None:
        if not heart.is_alive():
            heart.start()

    signals.setup_logging.connect(lambda **_: None, weak=False)
    warnings.filterwarnings("ignore", module="celery|kombu")
    broker.celery.Worker(
        pool="solo",
        concurrency=1,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
    worker.leave()


if __name__ == "__main__":
    main()
