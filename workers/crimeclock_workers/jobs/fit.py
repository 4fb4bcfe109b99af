"""One fit, from its study to its stored file."""

import logging
import time

from crimeclock.fitting.run import FitRun
from crimeclock.fitting.sketch import sketch
from crimeclock.sampling.engine import CHAINS
from crimeclock.sampling.rounds import Progress
from crimeclock_workers.jobs.work import Work
from crimeclock_workers.store.records import Job
from crimeclock_workers.store.workspace import Workspace

log = logging.getLogger(__name__)

_PICTURE_SHARE = 0.1  # of a job's time, at most, goes to making provisional fits
_PICTURE_PAUSE = 2.0  # seconds, at least, between two of them


class FitJob(Work[FitRun]):
    def __init__(self, workspace: Workspace, job: Job) -> None:
        super().__init__(workspace, job)
        record = workspace.job(job.id)
        self.width, self.for_comparing = CHAINS, record.tested or record.background
        self._name = record.name
        self._unwatched = self.has_picture = record.background
        self._paced_as = f"{record.spec.model} update" if record.updates else record.spec.model
        self._reported: Progress | None = None
        self._shown: object = None
        self._next_picture = 0.0

    def _begin(self) -> FitRun:
        run = FitRun(self._workspace.study(self.id), self._workspace.start(self.id))
        self.estimate = sum(run.engine.cost) * self._workspace.pace.of(self._paced_as)
        return run

    def _report(self, run: FitRun, arrived: int) -> None:
        if run.progress is not self._reported:
            self._reported = run.progress
            self._record_progress(run.progress.stage)

    def _show(self, run: FitRun) -> None:
        started = time.monotonic()
        if self._unwatched or started < self._next_picture:
            return
        if (fit := run.fit(self.seconds)) is None:
            if self._shown is None and run.study.spec.record.has_field:
                self._shown = first = sketch(run.study)
                self._workspace.report_progress(self.id, first)
        elif fit.surface is not self._shown:  # several stages of warm-up share one preview
            self.has_picture, self._shown = True, fit.surface
            _ = fit.compact_rate  # once here, and not in each viewer's request
            self._workspace.report_progress(self.id, fit)
            spent = time.monotonic() - started
            self._next_picture = started + max(_PICTURE_PAUSE, spent / _PICTURE_SHARE)

    def _finish(self, run: FitRun) -> None:
        fit = run.fit(self.seconds)
        assert fit
        foretold = sum(run.engine.cost)
        # One that was cut short by a low cap on rounds says little of the usual time.
        if not self._resumed and (run.converged or self.worked > self.estimate):
            self._workspace.pace.learn(self._paced_as, foretold, self.worked)
        self._workspace.finish(self.id, fit)
        log.info("Fit %s (%r) finished in %.0f s.", self.id, self._name, self.seconds)

    def _record_failure(self, reason: str) -> None:
        self._workspace.fail(self.id, reason)
