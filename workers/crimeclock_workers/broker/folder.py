"""A folder as the broker, through Celery's filesystem transport. It needs no server."""

import os
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from crimeclock_workers.broker.base import Broker, Shelf, as_broker_errors

_LITTER_AGE = 60  # seconds


class FolderBroker(Broker):
    def __init__(self, folder: Path) -> None:
        self.address = str(folder)
        self._root = folder

    def put(self, shelf: Shelf, key: str, value: bytes) -> None:
        with as_broker_errors():
            partial = self._folder("partial") / secrets.token_hex(8)
            try:
                partial.write_bytes(value)
                _replace(partial, self._folder(shelf) / key)
            finally:
                partial.unlink(missing_ok=True)

    def put_first(self, shelf: Shelf, key: str, value: bytes) -> bool:
        with as_broker_errors():
            try:
                with (self._folder(shelf) / key).open("xb") as file:
                    file.write(value)
            except FileExistsError:
                return False
        return True

    def get(self, shelf: Shelf, key: str) -> bytes | None:
        with as_broker_errors(), suppress(FileNotFoundError):
            return (self._folder(shelf) / key).read_bytes()
        return None

    def keys(self, shelf: Shelf) -> set[str]:
        with as_broker_errors():
            return {path.name for path in self._folder(shelf).iterdir()}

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
                "control_folder": str(self._folder("control")),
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
                _replace(message, self._folder("inbox") / message.name)
            for path in [*self._folder("read").iterdir(), *self._folder("partial").iterdir()]:
                with suppress(OSError):
                    if time.time() - path.stat().st_mtime > _LITTER_AGE:
                        path.unlink()

    def _folder(self, name: str) -> Path:
        folder = self._root / name
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder


def _replace(source: Path, target: Path) -> None:
    for _ in range(20 if os.name == "nt" else 0):  # Windows refuses while the target is being read
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.01)
    source.replace(target)
