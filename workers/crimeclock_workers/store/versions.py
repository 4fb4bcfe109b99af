"""A data set's rows as they were at each step. A version never changes once it is written."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from crimeclock.incidents import Incidents
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.database import Database
from crimeclock_workers.store.disk import DiskError, delete, explained_disk_errors

UNDO_STEPS = 5
_ALIKE = """(
    SELECT count(DISTINCT digest) = 1 FROM versions
    WHERE dataset_id = ?1 AND number IN (?2, jobs.version)
)"""
_NEEDS_ROWS = "(kind = 'fit' OR state IN ('queued', 'running'))"


class Versions:
    def __init__(self, database: Database, folder: Path) -> None:
        # Taken before the database's lock, which is left free while a large file is written.
        self.writing = threading.Lock()
        self._database, self._folder = database, folder
        self._loaded: Cache[Incidents] = Cache(4)

    def incidents(self, dataset_id: str, number: int) -> Incidents:
        path = self._path(dataset_id, number)
        return self._loaded.get(path.name, lambda: Incidents.load(path))

    def row(self, dataset_id: str, number: int) -> sqlite3.Row:
        return self._rows(dataset_id)[number]

    @contextmanager
    def added(
        self,
        dataset_id: str,
        number: int,
        incidents: Incidents,
        earlier: int | None = None,
        change: str = "",
    ) -> Iterator[None]:
        """Write the file, then run the body in the transaction that lists it."""
        path, digests = self._path(dataset_id, number), (incidents.digest, incidents.detail_digest)
        with explained_disk_errors():
            incidents.save(path)
        try:
            with self._database.transaction():
                yield
                self._database.insert(
                    "versions",
                    dataset_id=dataset_id,
                    number=number,
                    earlier=earlier,
                    change=change,
                    made=datetime.now(UTC).isoformat(),
                    digest=digests[0],
                    detail_digest=digests[1],
                    row_count=len(incidents),
                    first_day=incidents.period[0].isoformat(),
                    last_day=incidents.period[1].isoformat(),
                    simulated=bool(incidents.simulated),
                )
                redone = f"UPDATE jobs SET undone = 0 WHERE dataset_id = ?1 AND {_ALIKE}"
                self._database.run(redone, dataset_id, number)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        self._loaded.put(path.name, incidents)

    def mark_undone(self, dataset_id: str, number: int) -> None:
        """On going back to a version: later jobs with other incidents show what is no more."""
        self._database.run(
            f"UPDATE jobs SET undone = 1 WHERE dataset_id = ?1 AND version > ?2 AND NOT {_ALIKE}",
            dataset_id,
            number,
        )

    def prune(self, dataset_id: str) -> None:
        """Delete the versions that no job was made from and that undo cannot reach."""
        run = self._database.run
        with self._database.lock, suppress(DiskError):  # the next change tries again
            rows = self._rows(dataset_id)
            chain = [row[0] for row in run("SELECT version FROM datasets WHERE id = ?", dataset_id)]
            while 0 < len(chain) <= UNDO_STEPS and rows[chain[-1]]["earlier"] is not None:
                chain.append(rows[chain[-1]]["earlier"])
            used = run(
                f"SELECT version FROM jobs WHERE dataset_id = ? AND {_NEEDS_ROWS}", dataset_id
            )
            if not (unused := rows.keys() - {*chain, *(row[0] for row in used)}):
                return
            with self._database.transaction():
                for number in unused:
                    values = dataset_id, number
                    run("DELETE FROM versions WHERE dataset_id = ? AND number = ?", *values)
                    run(
                        "UPDATE versions SET earlier = NULL WHERE dataset_id = ? AND earlier = ?",
                        *values,
                    )
            for path in (self._path(dataset_id, number) for number in unused):
                delete(path)
                self._loaded.take(path.name)

    def forget(self, dataset_id: str) -> None:
        """Free the memory of a data set that is being deleted."""
        for number in self._rows(dataset_id):
            self._loaded.take(self._path(dataset_id, number).name)

    def _rows(self, dataset_id: str) -> dict[int, sqlite3.Row]:
        rows = self._database.run("SELECT * FROM versions WHERE dataset_id = ?", dataset_id)
        return {row["number"]: row for row in rows}

    def _path(self, dataset_id: str, number: int) -> Path:
        return self._folder / f"{dataset_id}{f'.{number}' * (number > 1)}.parquet"
