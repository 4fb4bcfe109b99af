"""The results of a job's tasks, kept on disk until its fit is stored."""

import hashlib
from pathlib import Path

from crimeclock.files import write_atomically
from crimeclock.sampling.rounds import Batch
from crimeclock_workers.release import this_release
from crimeclock_workers.store.disk import explained_disk_errors

_FORMAT = b"crimeclock round 1\n"
_HEADER = len(_FORMAT) + hashlib.sha256().digest_size


class Checkpoints:
    """A result is sealed to its task and to the release that drew it.

    One that is damaged, or answers another task, or comes from another sampler, is drawn again.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keep(self, batch: Batch, place: int, result: bytes) -> None:
        with explained_disk_errors():
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(batch, place), _seal(batch.tasks[place], result), result)

    def of(self, batch: Batch) -> dict[int, bytes]:
        """The sound results of the batch, by the place of their task."""
        results = {}
        for place, task in enumerate(batch.tasks):
            try:
                sealed = self._path(batch, place).read_bytes()
            except OSError:
                continue
            if sealed[:_HEADER] == _seal(task, result := sealed[_HEADER:]):
                results[place] = result
        return results

    def _path(self, batch: Batch, place: int) -> Path:
        return self._folder / f"{batch.index}-{place}.round"


def _seal(task: bytes, result: bytes) -> bytes:
    digest = hashlib.sha256(this_release().encode())
    digest.update(task)
    digest.update(result)
    return _FORMAT + digest.digest()
