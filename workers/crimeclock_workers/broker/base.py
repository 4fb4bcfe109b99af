"""A broker is a Celery queue of tickets, and four shelves that hold everything else.

A Celery message names a ticket and nothing more, so it can be lost or repeated harmlessly: the
server announces a ticket until someone claims it, and only one claim succeeds.
"""

import logging
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import cached_property
from typing import Any

from celery import Celery
from kombu import Queue
from kombu.exceptions import KombuError
from redis import AuthenticationError, RedisError

from crimeclock.errors import InputError
from crimeclock_workers.release import this_release

log = logging.getLogger(__name__)

TASK_NAME = "crimeclock.run_ticket"
SUCCESS, FAULT = b"+", b"-"  # the first byte of a result


class Shelf(StrEnum):
    TASKS = "tasks"  # ticket -> the task. Taking it off the shelf stops the worker that runs it
    CLAIMS = "claims"  # ticket -> the worker that runs it
    RESULTS = "results"  # ticket -> SUCCESS and the result, or FAULT and the reason
    WORKERS = "workers"  # worker -> its latest heartbeat


class BrokerError(Exception):
    """The broker cannot be used just now."""


@contextmanager
def as_broker_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, RedisError, KombuError) as error:
        raise BrokerError(getattr(error, "strerror", None) or str(error).rstrip(".")) from error


class Broker(ABC):
    """Every method may raise BrokerError."""

    address: str  # safe to show: it holds no password
    declares_queues = True

    @abstractmethod
    def put(self, shelf: Shelf, key: str, value: bytes) -> None: ...

    @abstractmethod
    def put_first(self, shelf: Shelf, key: str, value: bytes) -> bool:
        """Put the value only if the key is new, and say whether it was."""

    @abstractmethod
    def get(self, shelf: Shelf, key: str) -> bytes | None: ...

    @abstractmethod
    def keys(self, shelf: Shelf) -> set[str]: ...

    @abstractmethod
    def delete(self, shelf: Shelf, key: str) -> None: ...

    @abstractmethod
    def transport(self) -> tuple[str, dict[str, Any]]:
        """Celery's broker URL and transport options."""

    def check(self) -> None:
        """Refuse a fault that waiting will not mend. A broker that is only down may come up."""
        try:
            self.keys(Shelf.WORKERS)
        except BrokerError as error:
            if isinstance(error.__cause__, AuthenticationError):
                raise InputError(
                    f"The broker at {self.address} refused the password. "
                    "Write it in the address: redis://:PASSWORD@HOST:PORT."
                ) from None
            if isinstance(error.__cause__, OSError):
                raise InputError(
                    f"{self.address} cannot hold the queue ({error}). Choose another folder."
                ) from None
            log.warning("The broker at %s does not answer yet (%s).", self.address, error)

    def announce(self, ticket: str) -> None:
        with as_broker_errors():
            self.celery.send_task(TASK_NAME, args=(ticket,), retry=False, ignore_result=True)

    @cached_property
    def celery(self) -> Celery:
        url, options = self.transport()
        # Another release may draw other numbers, so it never sees this one's tasks.
        queue = re.sub(r"\W", "-", f"crimeclock-{this_release()}")
        app = Celery("crimeclock", set_as_current=False, fixups=[])
        app.conf.update(
            # Unlike broker_url, these two outrank a CELERY_BROKER_URL left by another project.
            broker_read_url=url,
            broker_write_url=url,
            broker_transport_options=options,
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            broker_channel_error_retry=True,
            accept_content=["json"],
            task_serializer="json",
            task_ignore_result=True,
            task_default_queue=queue,
            task_queues=[Queue(queue, routing_key=queue, no_declare=not self.declares_queues)],
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
        )
        return app
