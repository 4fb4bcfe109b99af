"""A folder as the broker, through Celery's filesystem transport. It needs no server."""

import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from crimeclock.files import patiently, replace_whole
from crimeclock_workers.broker.base import Broker, Shelf, as_broker_errors

_LITTER_AGE = 60  # seconds


class FolderBroker(Broker):
    # Kombu would list the queue in a file that it writes in place, and crash on finding it empty.
    declares_queues = False

    def __init__(self, folder: Path) -> None:
        self.address = str(folder)
        self._root = folder

    def put(self, shelf: Shelf, key: str, value: bytes) -> None:
        with as_broker_errors():
            replace_whole(self._folder(shelf) / key, value, durable=False)

    def put_first(self, shelf: Shelf, key: str, value: bytes) -> bool:
        with as_broker_errors():
            try:
                with patiently(lambda: (self._folder(shelf) / key).open("xb")) as file:
                    file.write(value)
            except FileExistsError:
                return False
        return True

    def get(self, shelf: Shelf, key: str) -> bytes | None:
        with as_broker_errors(), suppress(FileNotFoundError):
            return patiently((self._folder(shelf) / key).read_bytes)
        return None

    def keys(self, shelf: Shelf) -> set[str]:
        with as_broker_errors():
            return {path.name for path in self._folder(shelf).iterdir() if path.name[0] != "."}

    def delete(self, shelf: Shelf, key: str) -> None:
        # Windows will not delete a file that is open. The next sweep will.
        with as_broker_errors(), suppress(PermissionError):
            (self._folder(shelf) / key).unlink(missing_ok=True)

    def transport(self) -> tuple[str, dict[str, Any]]:
        with as_broker_errors():
            return "filesystem://", {
                "data_folder_out": str(self._folder("outbox")),
                "data_folder_in": str(self._folder("inbox")),
                "processed_folder": str(self._folder("read")),
                "control_folder": str(self._root / "unused"),  # see `declares_queues`
                "store_processed": True,  # or kombu moves messages through the system's /tmp
                "polling_interval": 0.05,
            }

    def announce(self, ticket: str) -> None:
        with as_broker_errors():
            outbox = self._folder("outbox")
            super().announce(ticket)
            # Kombu writes a message in place, and a worker could read half of it. So it is
            # written to one folder and moved, whole, to the folder that the workers watch.
            for message in outbox.iterdir():
                patiently(partial(message.replace, self._folder("inbox") / message.name))
            for path in [*self._folder("read").iterdir(), *self._root.glob("*/.*.partial")]:
                with suppress(OSError):
                    if time.time() - path.stat().st_mtime > _LITTER_AGE:
                        path.unlink()

    def _folder(self, name: str) -> Path:
        folder = self._root / name
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder
