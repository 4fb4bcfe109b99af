"""The one table of jobs: fits, backtests and calculations, and how far each has got."""

import threading
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from crimeclock_workers.store.database import Database, new_id
from crimeclock_workers.store.disk import DiskError
from crimeclock_workers.store.records import ACTIVE_STATES, WAITING, Job, QueueStatus

DONE = {"state": "done", "stage": "Done", "fraction": 1.0}
_QUEUED = {"state": "queued", "stage": WAITING, "error": None}


class JobTable:
    """A job that a user has stopped or deleted ignores what is reported of it."""

    def __init__(self, database: Database, rounds: Path) -> None:
        self.changed = threading.Event()  # wakes the supervisor
        self.statuses: dict[str, QueueStatus] = {}  # by job, kept up by the supervisor
        self._database, self._rounds = database, rounds
        self._passing: dict[str, dict[str, Any]] = {}  # rows that need not outlast the server
        self._unsaved: dict[str, dict[str, Any]] = {}  # changes that a full disk refused

    def add(self, kind: str, asked: str, **row: Any) -> str:
        """Queue a job, within the caller's transaction. `asked` is JSON."""
        job_id, now = new_id(), datetime.now(UTC).isoformat()
        self._database.insert("jobs", id=job_id, kind=kind, created=now, **_QUEUED, **row)
        self._database.insert("specs", job_id=job_id, spec=asked)
        return job_id

    def add_passing(self, kind: str, job_id: str) -> None:
        """Queue a job whose row stays in memory, so that looking at a page writes nothing."""
        with self._database.lock:
            row = {"id": job_id, "kind": kind, "fraction": 0.0, "seconds": 0.0}
            self._passing[job_id] = row | _QUEUED
        self.changed.set()

    def asked(self, job_id: str) -> str | None:
        rows = self._database.run("SELECT spec FROM specs WHERE job_id = ?", job_id)
        return rows[0][0] if rows else None

    def rows(self, clause: str, *values: Any) -> list[dict[str, Any]]:
        """The stored jobs that an SQL clause selects."""
        with self._database.lock:
            stored = self._database.run(f"SELECT * FROM jobs WHERE {clause}", *values)
            return [self._as_now(dict(row)) for row in stored]

    def find(self, job_id: str) -> dict[str, Any] | None:
        with self._database.lock:
            row = self._passing.get(job_id) or self._database.find("jobs", job_id)
            return self._as_now(dict(row)) if row else None

    def is_active(self, job_id: str) -> bool:
        return (row := self.find(job_id)) is not None and row["state"] in ACTIVE_STATES

    def active(self) -> list[Job]:
        """Those queued or running. The stored ones come first, oldest first."""
        with self._database.lock:
            rows = self.rows("state IN (?, ?) ORDER BY rowid", *ACTIVE_STATES)
            rows += map(self._as_now, self._passing.values())
        return [job for row in rows if (job := Job(**columns_of(Job, row))).active]

    def report(self, job_id: str, **changes: Any) -> None:
        with self._database.lock:
            if job_id in self._passing:
                self._passing[job_id] |= changes
            elif self.is_active(job_id):
                with self._database.transaction():
                    self._database.update("jobs", job_id, **changes)

    def cancel(self, job_id: str) -> None:
        self._stop(job_id, state="cancelled", stage="Cancelled")

    def fail(self, job_id: str, reason: str) -> None:
        self._stop(job_id, state="failed", stage="Failed", error=reason)

    def queue_again(self, job_id: str) -> None:
        with self._database.transaction():
            self._database.update("jobs", job_id, converged=None, **_QUEUED)
            self._unsaved.pop(job_id, None)
        self.changed.set()

    def remove(self, job_id: str) -> None:
        with self._database.lock:
            if not self._passing.pop(job_id, None):
                with self._database.transaction():
                    self._database.run("DELETE FROM jobs WHERE id = ?", job_id)
                self._unsaved.pop(job_id, None)
        self.changed.set()

    def rounds_folder(self, stored_id: str) -> Path:
        """Where a job keeps its finished rounds, until it is done."""
        return self._rounds / stored_id

    def _stop(self, job_id: str, **changes: Any) -> None:
        with self._database.lock:
            try:
                self.report(job_id, **changes)
            except DiskError:  # the page must still say what happened
                self._unsaved[job_id] = changes
        self.changed.set()

    def _as_now(self, row: dict[str, Any]) -> dict[str, Any]:
        row = row | self._unsaved.get(row["id"], {}) | {"seconds_left": None}
        if row["state"] in ACTIVE_STATES and (status := self.statuses.get(row["id"])):
            row["seconds_left"] = status.seconds_left
            row["stage"] = WAITING if status.waiting else row["stage"]
        return row


def columns_of(record: Any, row: dict[str, Any]) -> dict[str, Any]:
    return {field.name: row[field.name] for field in fields(record) if field.name in row}
