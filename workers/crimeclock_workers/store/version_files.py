"""The files of a data set's versions: whole, or as a difference from a later version."""

import threading
from collections.abc import Collection
from pathlib import Path

from crimeclock.errors import InputError
from crimeclock.files import write_atomically
from crimeclock.incidents import Incidents
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.differences import Difference
from crimeclock_workers.store.disk import delete, explained_disk_errors


class VersionFiles:
    """A new form of a version is complete before the old one is deleted."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.RLock()
        self._loaded: Cache[Incidents] = Cache(4)

    def load(self, dataset_id: str, number: int) -> Incidents:
        return self._loaded.get(f"{dataset_id} {number}", lambda: self._read(dataset_id, number))

    def save(self, dataset_id: str, number: int, incidents: Incidents) -> None:
        with explained_disk_errors():
            incidents.save(self._path(dataset_id, number))
        self._loaded.put(f"{dataset_id} {number}", incidents)

    def store_on(self, dataset_id: str, number: int, base: int | None) -> None:
        """As a difference from the later version `base`, or with none, whole."""
        with self._lock, explained_disk_errors():
            if self._base(dataset_id, number) == base:
                return
            incidents, path = self._read(dataset_id, number), self._path(dataset_id, number, base)
            if base is None:
                incidents.save(path)
            else:
                difference = Difference.of(incidents, later := self._read(dataset_id, base))
                if not difference.applied_to(later).table.equals(incidents.table):
                    raise InputError("A version would not come back the same, so it stays whole.")
                write_atomically(path.with_suffix(".npz"), difference.order(), private=True)
                difference.own.save(path)
            for other in self._files(dataset_id, number):
                if other.stem != path.stem:
                    delete(other)

    def keep_only(self, dataset_id: str, numbers: Collection[int], newest: int) -> None:
        """And those that they are differences from. One past `newest` is still being added."""
        with self._lock:
            needed = set(numbers)
            for number in range(min(needed, default=1), newest + 1):
                if number in needed and (base := self._base(dataset_id, number)):
                    needed.add(base)
            for path in self._folder.glob(f"{dataset_id}.*"):
                if (own := _number(path)) and own <= newest and own not in needed:
                    self._loaded.take(f"{dataset_id} {own}")
                    delete(path)

    def discard(self, dataset_id: str, number: int) -> None:
        self._loaded.take(f"{dataset_id} {number}")
        for path in self._files(dataset_id, number):
            delete(path)

    def _read(self, dataset_id: str, number: int) -> Incidents:
        with self._lock:
            if (held := self._loaded.held(f"{dataset_id} {number}")) is not None:
                return held
            base = self._base(dataset_id, number)
            own = Incidents.load(path := self._path(dataset_id, number, base))
            if base is None:
                return own
            return Difference.read(own, path.with_suffix(".npz")).applied_to(
                self._read(dataset_id, base)
            )

    def _base(self, dataset_id: str, number: int) -> int | None:
        if self._path(dataset_id, number).exists():
            return None
        found = self._folder.glob(f"{dataset_id}.{number}.on-*.parquet")
        return max((int(path.stem.rpartition("-")[2]) for path in found), default=None)

    def _files(self, dataset_id: str, number: int) -> list[Path]:
        """Tables first, since an order alone is never read."""
        found = [path for path in self._folder.glob(f"{dataset_id}.*") if _number(path) == number]
        return sorted(found, key=lambda path: path.suffix != ".parquet")

    def _path(self, dataset_id: str, number: int, base: int | None = None) -> Path:
        version = f".{number}.on-{base}" if base else f".{number}" * (number > 1)
        return self._folder / f"{dataset_id}{version}.parquet"


def _number(path: Path) -> int | None:
    """None for a file that is no version's, such as the streets."""
    second = path.name.split(".")[1]
    return 1 if second == "parquet" else int(second) if second.isdecimal() else None
