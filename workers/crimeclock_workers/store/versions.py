"""A data set's rows as they were at each step. A version's rows never change."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock_workers.store.database import Database
from crimeclock_workers.store.disk import DiskError
from crimeclock_workers.store.version_files import VersionFiles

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
        self._database, self._files = database, VersionFiles(folder)

    def incidents(self, dataset_id: str, number: int) -> Incidents:
        return self._files.load(dataset_id, number)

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
        digests = incidents.digest, incidents.detail_digest
        self._files.save(dataset_id, number, incidents)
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
            self._files.discard(dataset_id, number)
            raise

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
            self._delete_unlisted(dataset_id)

    def compact(self, dataset_id: str, present: int) -> None:
        """Keep whole only the present version and the one before, should that be damaged."""
        self.prune(dataset_id)
        rows = self._rows(dataset_id)
        whole, numbers = (
            (present, rows[present]["earlier"] if rows else None),
            sorted(rows, reverse=True),
        )
        for later, number in zip([None, *numbers], numbers, strict=False):
            with suppress(InputError):  # it stays as it is, and the next change tries again
                self._files.store_on(dataset_id, number, None if number in whole else later)
        with suppress(DiskError):
            self._delete_unlisted(dataset_id)

    def forget(self, dataset_id: str) -> None:
        """Of a data set that is being deleted."""
        for number in self._rows(dataset_id):
            self._files.discard(dataset_id, number)

    def _delete_unlisted(self, dataset_id: str) -> None:
        with self._database.lock:
            if row := self._database.find("datasets", dataset_id, "versions_made"):
                self._files.keep_only(dataset_id, self._rows(dataset_id), row[0])

    def _rows(self, dataset_id: str) -> dict[int, sqlite3.Row]:
        rows = self._database.run("SELECT * FROM versions WHERE dataset_id = ?", dataset_id)
        return {row["number"]: row for row in rows}
