"""The folder where a server keeps its data sets, jobs and fits."""

import hashlib
import shutil
import sqlite3
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from crimeclock.errors import InputError
from crimeclock.results.fit import Fit
from crimeclock.results.storage import load_fit
from crimeclock.spec import FitSpec
from crimeclock.study.build import build_study
from crimeclock_workers.database import Database, new_id
from crimeclock_workers.datasets import DatasetStore
from crimeclock_workers.disk import DiskError, write_whole
from crimeclock_workers.recent import Recent
from crimeclock_workers.records import (
    ACTIVE_STATES,
    LONGEST_NAME,
    Health,
    JobRecord,
    NotFound,
    Outlook,
    tidy_name,
)

QUEUE_LIMIT = 50
WAITING = "Waiting for a worker"
_HEALTH_LASTS = 15  # seconds
_UNSUPERVISED = Health(problem="Nothing is running the fits. Restart `crimeclock serve`.")


class Workspace(DatasetStore):
    """Safe to share between threads. Every file name comes from a stored id, never a request.

    An unknown id raises `NotFound`.
    """

    def __init__(self, root: Path | str) -> None:
        self.root = Path(root).expanduser().resolve()
        self.scratch = self.root / "scratch"
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.scratch.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.root} cannot be the workspace ({error.strerror}). "
                "Choose a folder that you can write to with --workspace."
            ) from error
        super().__init__(Database(self.root / "workspace.sqlite"), self.root / "datasets")
        self.changed = threading.Event()  # wakes the supervisor
        self.outlooks: dict[str, Outlook] = {}  # by job, kept up by the supervisor
        self._specs: dict[str, FitSpec] = {}
        self._fits: Recent[Fit] = Recent(8)
        self._provisional: dict[str, Fit] = {}
        self._unsaved: dict[str, dict[str, Any]] = {}
        self._health = (-float("inf"), _UNSUPERVISED)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def submit(self, dataset_id: str, spec: FitSpec, name: str | None = None) -> JobRecord:
        """Queue a fit. The same request again returns the stored job, and retries a stopped one."""
        if (stored := self._same_request(dataset_id, spec)) is not None:
            return self.retry(stored)
        build_study(self.incidents(dataset_id), spec)  # bad input is refused now, not in the queue
        with self.database.transaction():
            if (job_id := self._same_request(dataset_id, spec)) is None:
                self._check_room()
                job_id = self._insert_job(dataset_id, spec, name, stage=WAITING)
        self.changed.set()
        return self.job(job_id)

    def add_fit(self, dataset_id: str, fit: Fit, name: str | None = None) -> JobRecord:
        """Store a fit that was made elsewhere from this data set."""
        with self.database.transaction():
            job_id = self._same_request(dataset_id, fit.spec) or self._insert_job(
                dataset_id, fit.spec, name, stage=WAITING
            )
        self.finish(self.retry(job_id).id, fit)
        return self.job(job_id)

    def jobs(self) -> list[JobRecord]:
        """Newest first."""
        with self.database.lock:
            rows = self.database.run("SELECT * FROM jobs ORDER BY rowid DESC")
            return [self._record(row) for row in rows]

    def active_jobs(self) -> list[JobRecord]:
        """Those queued or running, oldest first."""
        with self.database.lock:
            rows = self.database.run(
                "SELECT * FROM jobs WHERE state IN ('queued', 'running') ORDER BY rowid"
            )
            return [job for row in rows if (job := self._record(row)).active]

    def job(self, job_id: str) -> JobRecord:
        with self.database.lock:
            if row := self.database.find("jobs", job_id):
                return self._record(row)
        raise NotFound("That fit is not in this workspace. It may have been deleted.")

    def cancel(self, job_id: str) -> JobRecord:
        self._stop(self.job(job_id).id, state="cancelled", stage="Cancelled")
        return self.job(job_id)

    def retry(self, job_id: str) -> JobRecord:
        """Queue a failed or cancelled job again. It goes on from its last finished round."""
        with self.database.transaction():
            if self.job(job_id).state in ("failed", "cancelled"):
                self._check_room()
                self.database.update("jobs", job_id, state="queued", stage=WAITING, error=None)
                self._unsaved.pop(job_id, None)
        self.changed.set()
        return self.job(job_id)

    def rename_job(self, job_id: str, name: str) -> None:
        with self.database.transaction():
            self.database.update("jobs", self.job(job_id).id, name=tidy_name(name))

    def delete_job(self, job_id: str) -> None:
        stored_id = self.job(job_id).id
        # Files go first: on a full disk the database needs the room that they free.
        self._fit_file(stored_id).unlink(missing_ok=True)
        shutil.rmtree(self.rounds_folder(stored_id), ignore_errors=True)
        with self.database.transaction():
            self.database.run("DELETE FROM jobs WHERE id = ?", stored_id)
            self._fits.forget(stored_id)
            for held in (self._specs, self._provisional, self._unsaved):
                held.pop(stored_id, None)
        self.changed.set()

    def delete_dataset(self, dataset_id: str) -> None:
        """Delete a data set with all of its fits."""
        with self.database.lock:
            stored_id = self.dataset(dataset_id).id
            for job in self.jobs():
                if job.dataset_id == stored_id:
                    self.delete_job(job.id)
            self._dataset_path(stored_id).unlink(missing_ok=True)
            with self.database.transaction():
                self.database.run("DELETE FROM datasets WHERE id = ?", stored_id)
            self._incidents.forget(stored_id)

    def fit(self, job_id: str) -> Fit | None:
        """The finished fit, the provisional one of a running job, or None."""
        with self.database.lock:
            job = self.job(job_id)
            if job.state != "done":
                return self._provisional.get(job.id)
        return self._fits.get(job.id, lambda: load_fit(self._fit_file(job.id)))

    def fit_path(self, job_id: str) -> Path:
        """Where the fit is stored. The file exists once the job is done."""
        return self._fit_file(self.job(job_id).id)

    def health(self) -> Health:
        reported, health = self._health
        return health if time.monotonic() - reported < _HEALTH_LASTS else _UNSUPERVISED

    # The supervisor's side. A job that a user has stopped or deleted ignores all of these.

    def report_health(self, health: Health) -> None:
        self._health = (time.monotonic(), health)

    def report_progress(self, job_id: str, fit: Fit | None = None, **changes: Any) -> None:
        with self.database.transaction():
            if job := self._active(job_id):
                revision = job.revision + (fit is not None)
                self.database.update("jobs", job_id, revision=revision, **changes)
                if fit is not None:
                    self._provisional[job_id] = fit

    def finish(self, job_id: str, fit: Fit) -> None:
        if not self._active(job_id):
            return
        write_whole(self._fit_file(job_id), fit.save)
        with self.database.transaction():
            if not (job := self._active(job_id)):
                self._fit_file(job_id).unlink(missing_ok=True)
                return
            self.database.update(
                "jobs",
                job_id,
                state="done",
                stage="Done",
                fraction=1.0,
                seconds=float(fit.seconds),
                converged=bool(fit.converged),
                revision=job.revision + 1,
            )
            self._fits.put(job_id, fit)
            self._provisional.pop(job_id, None)
        shutil.rmtree(self.rounds_folder(job_id), ignore_errors=True)

    def fail(self, job_id: str, reason: str) -> None:
        self._stop(job_id, state="failed", stage="Failed", error=reason)

    def rounds_folder(self, stored_id: str) -> Path:
        return self.root / "rounds" / stored_id

    def _stop(self, job_id: str, **changes: Any) -> None:
        with self.database.lock:
            if not self._active(job_id):
                return
            # A full disk may refuse even this row, and the page must still say what happened.
            self._unsaved[job_id] = changes
            self._provisional.pop(job_id, None)
            with suppress(DiskError):
                with self.database.transaction():
                    self.database.update("jobs", job_id, **changes)
                del self._unsaved[job_id]
        self.changed.set()

    def _active(self, job_id: str) -> JobRecord | None:
        with suppress(NotFound):
            if (job := self.job(job_id)).active:
                return job
        return None

    def _check_room(self) -> None:
        if len(self.active_jobs()) >= QUEUE_LIMIT:
            raise InputError(
                f"The queue holds its limit of {QUEUE_LIMIT} fits. "
                "Wait for one to finish, or cancel one."
            )

    def _same_request(self, dataset_id: str, spec: FitSpec) -> str | None:
        request = _request(self.dataset(dataset_id).id, spec)
        rows = self.database.run("SELECT id FROM jobs WHERE request = ?", request)
        return rows[0]["id"] if rows else None

    def _insert_job(self, dataset_id: str, spec: FitSpec, name: str | None, stage: str) -> str:
        job_id = new_id()
        self.database.insert(
            "jobs",
            id=job_id,
            dataset_id=dataset_id,
            name=tidy_name(name or f"{spec.crime_type[: LONGEST_NAME - 20]}, {spec.model}"),
            created=datetime.now(UTC).isoformat(),
            request=_request(dataset_id, spec),
            stage=stage,
        )
        self.database.insert("specs", job_id=job_id, spec=spec.model_dump_json())
        return job_id

    def _record(self, row: sqlite3.Row) -> JobRecord:
        job_id = row["id"]
        if job_id not in self._specs:
            stored = self.database.run("SELECT spec FROM specs WHERE job_id = ?", job_id)
            self._specs[job_id] = FitSpec.model_validate_json(stored[0]["spec"])
        values = dict(row) | self._unsaved.get(job_id, {})
        del values["request"]
        values["created"] = datetime.fromisoformat(row["created"])
        values["converged"] = None if row["converged"] is None else bool(row["converged"])
        values["seconds_left"] = None
        if values["state"] in ACTIVE_STATES and (outlook := self.outlooks.get(job_id)):
            values["seconds_left"] = outlook.seconds_left
            values["stage"] = WAITING if outlook.waiting else values["stage"]
        return JobRecord(spec=self._specs[job_id], **values)

    def _fit_file(self, stored_id: str) -> Path:
        return self.root / "fits" / f"{stored_id}.nc"


def _request(dataset_id: str, spec: FitSpec) -> str:
    # Leaving defaults out keeps the key the same when a later release adds a setting.
    return hashlib.sha256(
        f"{dataset_id} {spec.model_dump_json(exclude_defaults=True)}".encode()
    ).hexdigest()
