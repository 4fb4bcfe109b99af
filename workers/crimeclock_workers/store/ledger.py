"""The fits that were asked of a workspace, as rows of its table of jobs."""

import hashlib
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.fitting.update import updated_spec
from crimeclock.incidents import Incidents
from crimeclock.spec import FitSpec
from crimeclock_workers.store.database import Database
from crimeclock_workers.store.datasets import DatasetStore
from crimeclock_workers.store.jobs import JobTable, columns_of
from crimeclock_workers.store.naming import usual_name
from crimeclock_workers.store.records import (
    ACTIVE_STATES,
    DatasetRecord,
    JobRecord,
    NotFound,
    tidy_name,
)

QUEUE_LIMIT = 50
_FLAGS = ("converged", "undone", "background", "kept")


class JobLedger(DatasetStore):
    """What was asked of each data set, and how far it has got. It knows nothing of fit files."""

    def __init__(self, database: Database, root: Path) -> None:
        super().__init__(database, root / "datasets")
        self.queue = JobTable(database, root / "rounds")
        self._fixed: dict[str, dict[str, Any]] = {}  # what never changes in a job's record

    def jobs(self) -> list[JobRecord]:
        """Newest first."""
        return self._jobs("ORDER BY rowid DESC")

    def active_jobs(self) -> list[JobRecord]:
        """Those queued or running, oldest first."""
        stored = self._jobs("AND state IN (?, ?) ORDER BY rowid", *ACTIVE_STATES)
        return [job for job in stored if job.active]

    def job(self, job_id: str) -> JobRecord:
        with self.database.lock:
            if self.database.find("jobs", job_id) and (found := self._jobs("AND id = ?", job_id)):
                return found[0]
        raise NotFound("That fit is not in this workspace. It may have been deleted.")

    def rename_job(self, job_id: str, name: str) -> None:
        with self.database.transaction():
            self.database.update("jobs", self.job(job_id).id, name=tidy_name(name), kept=True)

    def keep(self, job_id: str, kept: bool = True) -> None:
        """Whether the fit stays when newer ones have taken its place."""
        if (job := self.job(job_id)).kept != kept:
            with self.database.transaction():
                self.database.update("jobs", job.id, kept=kept)

    def successor(self, job_id: str) -> str | None:
        """The id of the fit that took the place of one that is gone."""
        row = self.database.find("replaced", job_id)
        return row["successor"] if row else None

    def job_for(self, dataset: DatasetRecord, spec: FitSpec) -> JobRecord | None:
        with self.database.lock:
            return self.job(stored) if (stored := self._same_request(dataset, spec)) else None

    def submit_in_turn(
        self, dataset: DatasetRecord, spec: FitSpec, name: str | None = None
    ) -> JobRecord:
        """Queue a fit in the background. It brings the last one with these choices up to date.

        The spec is in the data set's own spelling. Bad input fails the job, when its turn comes.
        """
        with self.database.lock:
            done = self._jobs("AND dataset_id = ? AND state = 'done' AND NOT undone", dataset.id)
            alike = [job for job in done if job.spec.model_dump_json() == spec.model_dump_json()]
            start = max(alike, key=lambda job: (job.version, job.created), default=None)
            job_id = self._enter(dataset, spec, name, start.id if start else None, background=True)
        self.queue.changed.set()
        return self.job(job_id)

    def job_dataset(self, job_id: str) -> DatasetRecord:
        """The data set as it was when the job was asked for."""
        job = self.job(job_id)
        return self.dataset(job.dataset_id, job.version)

    def job_incidents(self, job_id: str) -> Incidents:
        job = self.job(job_id)
        return self.incidents(job.dataset_id, job.version)

    def job_city(self, job_id: str) -> City:
        """The rows that the job was made from."""
        job = self.job(job_id)
        return self.city(job.dataset_id, job.version)

    def newer_data(self, job_id: str) -> DatasetRecord | None:
        """The data set as it is now, if it has gained or corrected incidents since the job."""
        then = self.job_dataset(job_id)
        now = self.dataset(then.id)
        return now if now.digest != then.digest and not self.job(job_id).undone else None

    def updated(self, job_id: str) -> JobRecord | None:
        """The job that has this one's choices and all of its data set's rows, if there is one."""
        job = self.job(job_id)
        return self.job_for(self.dataset(job.dataset_id), updated_spec(job.spec))

    def lineage(self, job_id: str) -> list[JobRecord]:
        """The job, then the one that it brought up to date, and so on while they are kept."""
        with self.database.lock:
            jobs = [self.job(job_id)]
            while earlier := self._jobs("AND id = ?", jobs[-1].updates):
                jobs += earlier
        return jobs

    def undo_version(self, dataset: DatasetRecord) -> DatasetRecord:
        """Fits that are still being made from the undone rows are cancelled."""
        back = super().undo_version(dataset)
        for job in self.active_jobs():
            if job.dataset_id == back.id and job.undone:
                self.queue.cancel(job.id)
        return back

    def _same_request(self, dataset: DatasetRecord, spec: FitSpec) -> str | None:
        rows = self.database.run("SELECT id FROM jobs WHERE request = ?", _request(dataset, spec))
        return rows[0]["id"] if rows else None

    def _enter(
        self,
        dataset: DatasetRecord,
        spec: FitSpec,
        name: str | None,
        updates: str | None = None,
        background: bool = False,
    ) -> str:
        """The id of the job for this request, which is queued if it is new."""
        name = tidy_name(name or usual_name(self.incidents(dataset.id, dataset.version), spec))
        with self.database.transaction():
            self.dataset(dataset.id, dataset.version)  # it may have been deleted or undone by now
            if stored := self._same_request(dataset, spec):
                return stored
            if not background:
                self._check_room()
            return self.queue.add(
                "fit",
                spec.model_dump_json(),
                dataset_id=dataset.id,
                version=dataset.version,
                updates=updates,
                background=background,
                name=name,
                request=_request(dataset, spec),
            )

    def _queue_again(self, job_id: str) -> None:
        with self.database.lock:
            if not self.job(job_id).active:
                self._check_room()
                self.queue.queue_again(job_id)

    def _strike_out(self, job: JobRecord) -> None:
        """Its series closes up, so that later fits still find the earlier ones."""
        with self.database.transaction():
            self.database.run("UPDATE jobs SET updates = ? WHERE updates = ?", job.updates, job.id)
            self.queue.remove(job.id)
            self._fixed.pop(job.id, None)

    def _hand_links_on(self, job: JobRecord, successor: JobRecord) -> None:
        run = self.database.run
        with self.database.transaction():
            run("UPDATE replaced SET successor = ? WHERE successor = ?", successor.id, job.id)
            run("INSERT OR REPLACE INTO replaced VALUES (?, ?)", job.id, successor.id)

    def _active(self, job_id: str) -> JobRecord | None:
        with suppress(NotFound):
            if (job := self.job(job_id)).active:
                return job
        return None

    def _check_room(self) -> None:
        if sum(not job.background for job in self.active_jobs()) >= QUEUE_LIMIT:
            raise InputError(
                f"The queue holds its limit of {QUEUE_LIMIT} fits. "
                "Wait for one to finish, or cancel one."
            )

    def _jobs(self, clause: str, *values: Any) -> list[JobRecord]:
        with self.database.lock:
            return [self._record(row) for row in self.queue.rows(f"kind = 'fit' {clause}", *values)]

    def _record(self, row: dict[str, Any]) -> JobRecord:
        if row["id"] not in self._fixed:
            self._fixed[row["id"]] = {
                "spec": FitSpec.model_validate_json(self.queue.asked(row["id"]) or ""),
                "period": self.dataset(row["dataset_id"], row["version"]).period,
                "created": datetime.fromisoformat(row["created"]),
            }
        flags: dict[str, Any] = {name: bool(row[name]) for name in _FLAGS if row[name] is not None}
        return JobRecord(**columns_of(JobRecord, row) | self._fixed[row["id"]] | flags)


def _request(dataset: DatasetRecord, spec: FitSpec) -> str:
    # Leaving defaults out keeps the key the same when a later release adds a setting.
    rows = dataset.id if dataset.version == 1 else f"{dataset.id}.{dataset.version}"
    choices = spec.model_dump_json(exclude_defaults=True)
    if dataset.streets and spec.record.has_blocks:  # other lines make other blocks
        choices += dataset.streets
    return hashlib.sha256(f"{rows} {choices}".encode()).hexdigest()
