"""What fits, backtests and calculations share: a thread that takes a run through its batches."""

import logging
import queue
import shutil
import threading
from abc import ABC, abstractmethod
from collections import deque
from functools import partial
from typing import Generic, Protocol, TypeVar

from crimeclock.errors import InputError
from crimeclock.sampling.rounds import Batch, Progress
from crimeclock_workers.jobs.checkpoints import Checkpoints
from crimeclock_workers.jobs.dispatcher import Flight
from crimeclock_workers.store.records import Job, NotFound
from crimeclock_workers.store.workspace import Workspace

log = logging.getLogger(__name__)

# After a restart with a full queue, jobs are read back one at a time and pages still get a turn.
_OPENING = threading.Lock()
_FIRST_BATCH = 0.25  # of a job's work, at most


class Run(Protocol):
    @property
    def batch(self) -> Batch | None: ...

    @property
    def progress(self) -> Progress: ...

    def advance(self, results: list[bytes]) -> None: ...


AnyRun = TypeVar("AnyRun", bound=Run)


class _Stopped(Exception):
    pass


class Work(ABC, Generic[AnyRun]):
    """Offers tasks in `ready` for the supervisor to send, and keeps their results in `rounds`."""

    keeps_rounds = True

    def __init__(self, workspace: Workspace, job: Job) -> None:
        rounds = workspace.queue.rounds_folder(job.id) if self.keeps_rounds else None
        self.id, self.kind = job.id, job.kind
        self.ready: deque[Flight] = deque()
        self.has_picture = False
        self.for_comparing = False
        self.seconds = job.seconds  # on the clock, while it had a worker
        self.worked = 0.0  # worker-seconds since it was opened
        self.waited = 0.0
        self.estimate = 0.0  # worker-seconds for the whole job; 0 until it is opened
        self.width = 1  # the most workers that it has had tasks for
        self.fraction = self._fraction_at_start = job.fraction
        self.thread = threading.Thread(target=self._run, name=f"{job.kind}-{job.id}", daemon=True)
        self._workspace = workspace
        self._rounds = rounds
        self._checkpoints = Checkpoints(rounds) if rounds else None
        self._events: queue.SimpleQueue[tuple[int, bytes] | Exception | None] = queue.SimpleQueue()
        self._worked_for_fraction = 0.0
        self._outstanding: int | None = None  # tasks of this batch that have no result yet
        self._stopped = False
        self._resumed = False  # then its time says little of how long such work takes

    @abstractmethod
    def _begin(self) -> AnyRun:
        """The run before its first batch. Sets `estimate`."""

    @abstractmethod
    def _report(self, run: AnyRun, arrived: int) -> None:
        """A worker has the batch, and so many of its results are in."""

    @abstractmethod
    def _finish(self, run: AnyRun) -> None: ...

    def _record_failure(self, reason: str) -> None:
        self._workspace.queue.fail(self.id, reason)

    def _record_progress(self, stage: str) -> None:
        standing = {"stage": stage, "fraction": self.fraction, "seconds": self.seconds}
        self._workspace.queue.report(self.id, state="running", **standing)

    def _show(self, run: AnyRun) -> None:
        """Called while the workers are busy with a batch."""

    @property
    def work_left(self) -> float:
        """Worker-seconds: the estimate at first, then more and more the pace seen so far."""
        done = self.fraction - self._fraction_at_start
        if done <= 0:  # a first batch that drags on is the only sign of a slow machine
            return (1 - self.fraction) * max(self.estimate, self.worked / _FIRST_BATCH)
        trust, pace = min(1.0, 5 * done), self._worked_for_fraction / done
        return (1 - self.fraction) * max(trust * pace + (1 - trust) * self.estimate, self.worked)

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
        try:
            self._work()
        except _Stopped:
            pass
        except InputError as error:
            self._fail(error.message, quietly=isinstance(error, NotFound))
        except Exception as error:
            if not self._stopped:
                log.exception("The %s %s failed", self.kind, self.id)
                self._forget_rounds()  # they may be the cause
            self._fail(
                f"The {self.kind} failed unexpectedly ({type(error).__name__}: {error}). "
                "Retry it; server.log in the workspace has the details."
            )
        finally:
            if not self._workspace.queue.find(self.id):  # it was deleted during a write
                self._forget_rounds()
            self._workspace.queue.changed.set()

    def _forget_rounds(self) -> None:
        if self._rounds:
            shutil.rmtree(self._rounds, ignore_errors=True)

    def _fail(self, reason: str, quietly: bool = False) -> None:
        if not self._stopped:
            if self._rounds and not quietly:
                log.error("The %s %s failed: %s", self.kind, self.id, reason)
            self._record_failure(reason)

    def _work(self) -> None:
        run = self._resume() if self._rounds else self._begin()
        while batch := run.batch:
            results = self._kept(batch)
            self._offer(batch, results)
            self._show(run)
            self._await(run, batch, results)
            run.advance([results[place] for place in range(len(batch.tasks))])
            self._reach(run.progress.fraction)
        self._outstanding = None
        self._finish(run)

    def _reach(self, fraction: float) -> None:
        self.fraction, self._worked_for_fraction = fraction, self.worked

    def _resume(self) -> AnyRun:
        """The run as far as its stored rounds take it."""
        with _OPENING:
            if self._stopped:
                raise _Stopped
            run = self._begin()
            while (batch := run.batch) and len(kept := self._kept(batch)) == len(batch.tasks):
                run.advance(list(kept.values()))
        self.fraction = self._fraction_at_start = run.progress.fraction
        self._resumed = bool(self.fraction or (run.batch and self._kept(run.batch)))
        return run

    def _kept(self, batch: Batch) -> dict[int, bytes]:
        return self._checkpoints.of(batch) if self._checkpoints else {}

    def _offer(self, batch: Batch, results: dict[int, bytes]) -> None:
        self._outstanding = len(batch.tasks) - len(results)
        self.width = max(self.width, len(batch.tasks))
        self.ready.extend(
            [
                Flight(self, task, partial(self._succeeded, place), self._failed)
                for place, task in enumerate(batch.tasks)
                if place not in results
            ]
        )
        self._workspace.queue.changed.set()

    def _succeeded(self, place: int, result: bytes) -> None:
        # Counted on the supervisor's thread, before it can give the freed worker to another job.
        if self._outstanding:
            self._outstanding -= 1
        self._events.put((place, result))

    def _failed(self, reason: str) -> None:
        self._events.put(InputError(reason))

    def _await(self, run: AnyRun, batch: Batch, results: dict[int, bytes]) -> None:
        begun = False
        while len(results) < len(batch.tasks):
            event = self._events.get()
            if isinstance(event, Exception):
                raise event
            if event is not None:
                place, result = event
                results[place] = result
                if self._checkpoints:
                    self._checkpoints.keep(batch, place, result)
            if event is not None or not begun:
                begun = True
                self._report(run, len(results))
