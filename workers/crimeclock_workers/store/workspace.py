"""The folder where a server keeps its data sets, jobs and fits."""

import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from weakref import WeakKeyDictionary

from crimeclock.errors import InputError
from crimeclock.fitting.build import build_study
from crimeclock.fitting.run import engine_for
from crimeclock.fitting.update import updated_spec
from crimeclock.results.fit import Fit
from crimeclock.results.sharing import marked
from crimeclock.results.storage import load_fit
from crimeclock.sampling.engine import CHAINS
from crimeclock.sensitive import Marks
from crimeclock.spec import FitSpec
from crimeclock.study.study import Study
from crimeclock.weekly.fits import is_outgrown
from crimeclock_workers.store.backtests import Backtests
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.calculations import Calculations
from crimeclock_workers.store.database import Database
from crimeclock_workers.store.disk import delete, explained_disk_errors, make_private
from crimeclock_workers.store.jobs import DONE
from crimeclock_workers.store.ledger import JobLedger
from crimeclock_workers.store.pace import Pace
from crimeclock_workers.store.records import DatasetRecord, Health, JobRecord
from crimeclock_workers.store.retention import outdated
from crimeclock_workers.store.settings import MARKS

_FIT_MEMORY = 800e6  # bytes of finished fits that are kept in memory for viewers
_STUDY_MEMORY = 100e6
_LAYOUT = {"model", "region", "cell_size", "slot_minutes"}  # all that settles cells and slots
_IS_DONE = "SELECT 1 FROM jobs WHERE id = ? AND state = 'done'"
_HEALTH_LASTS = 15  # seconds
_UNSUPERVISED = Health(problem="Nothing is running the fits. Restart the server.")


class Workspace(JobLedger):
    """Safe to share between threads. Every file name comes from a stored id, never a request.

    An unknown id raises `NotFound`.
    """

    def __init__(self, root: Path | str) -> None:
        self.root = Path(root).expanduser().resolve()
        self.scratch = self.root / "scratch"  # emptied at each start of the server
        try:
            make_private(self.root)
        except OSError as error:
            raise InputError(
                f"{self.root} cannot be the workspace ({error.strerror}). "
                "Choose a folder that you can write to with --workspace."
            ) from error
        super().__init__(Database(self.root / "workspace.sqlite"), self.root)
        self._fits: Cache[Fit] = Cache(_FIT_MEMORY, _bytes_of)
        self._studies: Cache[Study] = Cache(8)  # built by `submit`, for the job to pick up
        self._previewed: Cache[Study] = Cache(_STUDY_MEMORY, lambda it: 2 * it.counts.nbytes)
        self._costs: WeakKeyDictionary[Study, float] = WeakKeyDictionary()
        self._layouts: Cache[Study] = Cache(4)
        self.calculations = Calculations(self.queue, lambda: self.health().workers > 0)
        self.backtests = Backtests(self)
        self.pace = Pace(self.database)
        self.when_fitted: list[Callable[[JobRecord, Fit], None]] = []
        self._provisional: dict[str, Fit] = {}
        self._health = (-float("inf"), _UNSUPERVISED)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def submit(self, dataset_id: str, spec: FitSpec, name: str | None = None) -> JobRecord:
        """Queue a fit. The same request again returns the stored job, and retries a stopped one."""
        dataset = self.dataset(dataset_id)
        if (job_id := self._same_request(dataset, spec)) is None:
            study = self._prepared(dataset, spec)  # refuses bad input here and now
            job_id = self._enter(dataset, study.spec, name)
            self._studies.put(job_id, study)
        self.queue.report(job_id, background=False)  # if it was waiting its turn, someone waits now
        if name:
            self.keep(job_id)
        return self.retry(job_id)

    def update(self, job_id: str) -> JobRecord:
        """Queue a fit's choices and grid on its data set's newest rows."""
        if later := self.updated(job_id):
            return self.retry(later.id)
        old = self.job(job_id)
        # Its study takes seconds to build, which is left to the job, so that a press is answered.
        dataset, spec = self.dataset(old.dataset_id), updated_spec(old.spec)
        return self.retry(self._enter(dataset, spec, old.name, updates=old.id))

    def prepare(self, dataset_id: str, spec: FitSpec) -> Study:
        """The study that `submit` would fit. It is kept, so that the fit can start at once."""
        return self._prepared(self.dataset(dataset_id), spec)

    def seconds_to_fit(self, studies: Sequence[Study]) -> float:
        """At the pace of the jobs that have finished here, and behind those that would go first."""
        works = [self._cost(one) * self.pace.of(one.spec.model) for one in studies]
        ahead = [one.work_left for one in self.queue.statuses.values() if one.size <= max(works)]
        workers = min(max(1, self.health().workers), CHAINS * len(works + ahead))
        return 1 + sum(works + ahead) / workers

    def _cost(self, study: Study) -> float:
        if study not in self._costs:  # setting up an engine is slow, and the form asks often
            self._costs[study] = sum(engine_for(study).cost)
        return self._costs[study]

    def add_fit(self, dataset_id: str, fit: Fit, name: str | None = None) -> JobRecord:
        """Store a fit that was made elsewhere from this data set."""
        job = self.retry(self._enter(self.dataset(dataset_id), fit.spec, name))
        self.keep(job.id)
        self.finish(job.id, fit)
        return self.job(job.id)

    def cancel(self, job_id: str) -> JobRecord:
        self.queue.cancel(self.job(job_id).id)
        self._provisional.pop(job_id, None)
        return self.job(job_id)

    def retry(self, job_id: str) -> JobRecord:
        """Queue a failed or cancelled job again. It goes on from its last finished round.

        A finished job is run again only if its file can no longer be read.
        """
        if self.job(job_id).state in ("failed", "cancelled") or self._is_lost(job_id):
            self._queue_again(job_id)
        self.queue.changed.set()
        return self.job(job_id)

    def delete_job(self, job_id: str) -> None:
        with self.database.lock:
            job = self.job(job_id)
            stored_id = job.id
            # Files go first: on a full disk the database needs the room that they free.
            delete(self._fit_file(stored_id))
            shutil.rmtree(self.queue.rounds_folder(stored_id), ignore_errors=True)
            self.backtests.hand_on(job)
            self._strike_out(job)
            self._fits.take(stored_id)
            self._provisional.pop(stored_id, None)
            self._versions.prune(job.dataset_id)

    def tidy(self, dataset_id: str) -> None:
        """Delete the fits that newer ones have replaced. Links to them then lead to those."""
        with self.database.lock, suppress(InputError):  # the next fit tries again
            jobs = [job for job in self.jobs() if job.dataset_id == dataset_id]
            for job, successor in list(outdated(self.dataset(dataset_id), jobs)):
                if successor:
                    self._hand_links_on(job, successor)
                self.delete_job(job.id)

    def delete_dataset(self, dataset_id: str) -> None:
        """Delete a data set with all of its fits."""
        with self.database.lock:
            stored_id = self.dataset(dataset_id).id
            for job in self.jobs():
                if job.dataset_id == stored_id:
                    self.delete_job(job.id)
            self._strike_out_dataset(stored_id)

    def fit(self, job_id: str) -> Fit | None:
        """The finished fit, the provisional one of a running job, or None."""
        with self.database.lock:
            job = self.job(job_id)
            if job.state != "done":
                early = self._provisional.get(job.id)
                return early and self._as_marked(job, early)
        return self._fits.get(
            job.id, lambda: self._as_marked(job, load_fit(self._fit_file(job.id)))
        )

    def mark(self, dataset_id: str, marks: Marks) -> None:
        """Call crime types sensitive or not, by definition. It holds for their stored fits too."""
        with self.database.transaction():
            self.change_setting(dataset_id, MARKS, lambda old: {**old, **marks})
            for job in self.jobs():
                if job.dataset_id == dataset_id:  # what was drawn from it is out of date
                    self.database.update("jobs", job.id, revision=job.revision + 1)
                    self._fits.take(job.id)

    def fit_path(self, job_id: str) -> Path:
        """Where the fit is stored. The file exists once the job is done."""
        return self._fit_file(self.job(job_id).id)

    def health(self) -> Health:
        reported, health = self._health
        return health if time.monotonic() - reported < _HEALTH_LASTS else _UNSUPERVISED

    # The supervisor's side. A job that a user has stopped or deleted ignores what it reports.

    def study(self, job_id: str) -> Study:
        job = self.job(job_id)
        if study := self._studies.take(job.id):
            return study
        start, city = self.start(job.id), self.job_city(job.id)
        other = None if start else self._of_the_same_round(job)
        like, grid = start.study if start else None, other.study.grid if other else None
        return build_study(city, job.spec, like, grid)

    def start(self, job_id: str) -> Fit | None:
        """The fit that a job brings up to date. If that is lost, the job starts from nothing."""
        job = self.job(job_id)
        return self._unless_outgrown(self._finished(job.updates or ""), job)

    def report_health(self, health: Health) -> None:
        self._health = (time.monotonic(), health)

    def report_progress(self, job_id: str, fit: Fit | None = None, **changes: Any) -> None:
        with self.database.transaction():
            if job := self._active(job_id):
                revision = job.revision + (fit is not None)
                self.queue.report(job_id, revision=revision, **changes)
                if fit is not None:
                    self._provisional[job_id] = fit

    def finish(self, job_id: str, fit: Fit) -> None:
        if not self._active(job_id):
            return
        with explained_disk_errors():
            fit.save(self._fit_file(job_id))
        with self.database.transaction():
            if not (job := self._active(job_id)):
                if not self.database.run(_IS_DONE, job_id):  # it was stopped during the write
                    delete(self._fit_file(job_id))
                return
            self.queue.report(
                job_id,
                **DONE,
                seconds=float(fit.seconds),
                converged=bool(fit.converged),
                revision=job.revision + 1,
            )
            self._fits.put(job_id, self._as_marked(job, fit))
            self._provisional.pop(job_id, None)
            done = self.job(job_id)
        shutil.rmtree(self.queue.rounds_folder(job_id), ignore_errors=True)
        self.tidy(done.dataset_id)
        for listener in self.when_fitted:
            listener(done, fit)

    def fail(self, job_id: str, reason: str) -> None:
        self.queue.fail(job_id, reason)
        self._provisional.pop(job_id, None)

    def _finished(self, job_id: str) -> Fit | None:
        with suppress(InputError):
            if self.job(job_id).state == "done":
                return self.fit(job_id)
        return None

    def _of_the_same_round(self, job: JobRecord) -> Fit | None:
        """A type that is followed later gets the grid that the others have."""
        layout = job.spec.model_dump(include=_LAYOUT)
        for other in self.jobs() if job.background else ():
            ours = other.dataset_id == job.dataset_id and not other.undone
            alike = ours and other.spec.model_dump(include=_LAYOUT) == layout
            if alike and (fit := self._finished(other.id)) and not fit.study.sensitive:
                return self._unless_outgrown(fit, job)
        return None

    def _unless_outgrown(self, fit: Fit | None, job: JobRecord) -> Fit | None:
        """Nobody chose a background fit's region, so it is drawn again when it no longer serves."""
        if fit and job.background and is_outgrown(fit.study, self.job_city(job.id)):
            return None
        return fit

    def _prepared(self, dataset: DatasetRecord, spec: FitSpec) -> Study:
        rows = f"{dataset.id} {dataset.version}"

        def build() -> Study:
            # Most changes to a form leave the grid as it was, and it is slow to lay.
            city = self.city(dataset.id, dataset.version)
            if city.is_sensitive(spec):  # its cells depend on how many incidents it has
                return build_study(city, spec)
            layout = f"{rows} {spec.model_dump_json(include=_LAYOUT)}{city.marks}"
            study = build_study(city, spec, like=self._layouts.held(layout))
            self._layouts.put(layout, study)
            return study

        setting = dataset.streets, self.setting(dataset.id, MARKS)
        return self._previewed.get(f"{rows} {setting} {spec.model_dump_json()}", build)

    def _as_marked(self, job: JobRecord, fit: Fit) -> Fit:
        if not self.setting(job.dataset_id, MARKS):
            return fit
        return marked(fit, self.job_city(job.id).is_sensitive(job.spec))

    def _is_lost(self, job_id: str) -> bool:
        try:
            self.fit(job_id)
        except InputError:
            return True
        return False

    def _fit_file(self, stored_id: str) -> Path:
        return self.root / "fits" / f"{stored_id}.nc"


def _bytes_of(fit: Fit) -> float:
    arrays = [getattr(fit.surface, name) for name in fit.surface.dimensions]
    # Beside the counts lie the held-out counts, and the mean rate in both precisions.
    return sum(array.nbytes for array in arrays) + 5 * fit.study.counts.nbytes
