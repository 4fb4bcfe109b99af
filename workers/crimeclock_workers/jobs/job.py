"""One job from its study to its stored fit, on a thread of its own."""

import logging
import queue
import shutil
import threading
import time
from collections import deque
from functools import partial

from crimeclock.errors import InputError
from crimeclock.fitting.run import FitRun
from crimeclock.sampling.rounds import Batch
from crimeclock_workers.jobs.checkpoints import Checkpoints
from crimeclock_workers.jobs.dispatcher import Flight
from crimeclock_workers.store.records import JobRecord, NotFound
from crimeclock_workers.store.workspace import Workspace

log = logging.getLogger(__name__)

# After a restart with a full queue, jobs are read back one at a time and pages still get a turn.
_OPENING = threading.Lock()
_PICTURE_SHARE = 0.1  # of a job's time, at most, goes to making provisional fits
_PICTURE_PAUSE = 2.0  # seconds, at least, between two of them


class _Stopped(Exception):
    pass


class Job:
    """Offers tasks in `ready` for the supervisor to send, and keeps each result on disk."""

    def __init__(self, workspace: Workspace, record: JobRecord) -> None:
        self.id = record.id
        self.ready: deque[Flight] = deque()
        self.has_picture = False
        self.seconds = record.seconds  # on the clock, while it had a worker
        self.worked = 0.0  # worker-seconds since it was opened
        self.waited = 0.0
        self.estimate = 0.0  # worker-seconds for the whole job; 0 until it is opened
        self.thread = threading.Thread(target=self._run, name=f"job-{self.id}", daemon=True)
        self._workspace = workspace
        self._name = record.name
        self._checkpoints = Checkpoints(workspace.rounds_folder(self.id))
        self._events: queue.SimpleQueue[tuple[int, bytes] | Exception | None] = queue.SimpleQueue()
        self.fraction = self._fraction_at_start = record.fraction
        self._worked_for_fraction = 0.0
        self._outstanding: int | None = None  # tasks of this batch that have no result yet
        self._stopped = False
        self._shown: object = None
        self._next_picture = 0.0

    @property
    def work_left(self) -> float:
        """Worker-seconds: the estimate at first, then more and more the pace seen so far."""
        done = self.fraction - self._fraction_at_start
        trust = min(1.0, 3 * done)
        pace = trust * self._worked_for_fraction / done if done > 0 else 0.0
        return (1 - self.fraction) * (pace + (1 - trust) * max(self.estimate, self.worked))

    @property
    def between_batches(self) -> bool:
        return self._outstanding == 0

    def take_task(self) -> Flight:
        self.waited = 0.0
        self._events.put(None)  # a worker has the job now
        return self.ready.popleft()

    def stop(self) -> None:
        self._stopped = True
        self._events.put(_Stopped())

    def _run(self) -> None:
        rounds = self._workspace.rounds_folder(self.id)
        try:
            self._fit()
        except (_Stopped, NotFound):
            pass
        except InputError as error:
            self._fail(str(error))
        except Exception as error:
            if not self._stopped:
                log.exception("Fit %s failed", self.id)
                shutil.rmtree(rounds, ignore_errors=True)  # they may be the cause
            self._fail(
                f"The fit failed unexpectedly ({type(error).__name__}: {error}). "
                "Retry it; server.log in the workspace has the details."
            )
        finally:
            if not self._workspace.database.find("jobs", self.id):  # deleted during a write
                shutil.rmtree(rounds, ignore_errors=True)
            self._workspace.changed.set()

    def _fail(self, reason: str) -> None:
        if not self._stopped:
            log.error("Fit %s failed: %s", self.id, reason)
            self._workspace.fail(self.id, reason)

    def _fit(self) -> None:
        with _OPENING:
            run = self._open()
        while batch := run.batch:
            results = self._checkpoints.of(batch)
            self._offer(batch, results)
            self._show(run)  # while the workers are busy
            self._await(run, batch, results)
            run.advance([results[place] for place in range(len(batch.tasks))])
            self.fraction, self._worked_for_fraction = run.progress.fraction, self.worked
        self._outstanding = None
        fit = run.fit(self.seconds)
        assert fit
        self._workspace.finish(self.id, fit)
        log.info("Fit %s (%r) finished in %.0f s.", self.id, self._name, self.seconds)

    def _open(self) -> FitRun:
        """The run as far as its stored rounds take it."""
        if self._stopped:
            raise _Stopped
        run = FitRun(self._workspace.study(self.id))
        while (batch := run.batch) and len(kept := self._checkpoints.of(batch)) == len(batch.tasks):
            run.advance(list(kept.values()))
        self.fraction = self._fraction_at_start = run.progress.fraction
        self.estimate = sum(run.engine.cost)
        return run

    def _offer(self, batch: Batch, results: dict[int, bytes]) -> None:
        self._outstanding = len(batch.tasks) - len(results)
        self.ready.extend(
            [
                Flight(self, task, partial(self._succeeded, place), self._failed)
                for place, task in enumerate(batch.tasks)
                if place not in results
            ]
        )
        self._workspace.changed.set()

    def _succeeded(self, place: int, result: bytes) -> None:
        # Counted on the supervisor's thread, before it can give the freed worker to another job.
        if self._outstanding:
            self._outstanding -= 1
        self._events.put((place, result))

    def _failed(self, reason: str) -> None:
        self._events.put(InputError(reason))

    def _await(self, run: FitRun, batch: Batch, results: dict[int, bytes]) -> None:
        reported = False
        while len(results) < len(batch.tasks):
            event = self._events.get()
            if isinstance(event, Exception):
                raise event
            if event is not None:
                place, result = event
                results[place] = result
                self._checkpoints.keep(batch, place, result)
            elif not reported:
                reported = True
                self._workspace.report_progress(
                    self.id,
                    state="running",
                    stage=run.progress.stage,
                    fraction=self.fraction,
                    seconds=self.seconds,
                )

    def _show(self, run: FitRun) -> None:
        started = time.monotonic()
        if started < self._next_picture or (fit := run.fit(self.seconds)) is None:
            return
        if fit.surface is not self._shown:  # several stages of warm-up share one preview
            self.has_picture, self._shown = True, fit.surface
            _ = fit.mean_rate  # once here, and not in each viewer's request
            self._workspace.report_progress(self.id, fit)
            spent = time.monotonic() - started
            self._next_picture = started + max(_PICTURE_PAUSE, spent / _PICTURE_SHARE)
