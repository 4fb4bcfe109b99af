"""One job from its study to its stored fit, on a thread of its own."""

import logging
import queue
import shutil
import threading
import time
from collections import deque
from functools import partial
from pathlib import Path

import crimeclock
from crimeclock.errors import InputError
from crimeclock.fitting.rounds import Batch
from crimeclock.fitting.run import FitRun, estimate_seconds
from crimeclock.study.build import build_study
from crimeclock_workers.disk import write_whole
from crimeclock_workers.dispatcher import Flight
from crimeclock_workers.records import JobRecord, NotFound
from crimeclock_workers.workspace import Workspace

log = logging.getLogger(__name__)

# After a restart with a full queue, jobs are read back one at a time and pages still get a turn.
_OPENING = threading.Lock()
_PICTURE_SHARE = 0.1  # of a job's time, at most, goes to making provisional fits


class _Stopped(Exception):
    pass


class Job:
    """Offers tasks in `ready` for the supervisor to send, and keeps each result on disk."""

    def __init__(self, workspace: Workspace, record: JobRecord) -> None:
        self.id = record.id
        self.ready: deque[Flight] = deque()
        self.between_batches = False
        self.first_batch = record.fraction == 0
        self.fraction = record.fraction
        self.seconds = record.seconds  # on the clock, while it had a worker
        self.worked = 0.0  # worker-seconds since the fraction was `fraction_at_start`
        self.waited = 0.0
        self.fraction_at_start = record.fraction
        self.estimate = 0.0  # worker-seconds for the whole job
        self.thread = threading.Thread(target=self._run, name=f"job-{self.id}", daemon=True)
        self._workspace = workspace
        self._record = record
        self._events: queue.SimpleQueue[tuple[int, bytes] | Exception | None] = queue.SimpleQueue()
        self._stopped = False
        self._next_picture = 0.0

    @property
    def work_left(self) -> float:
        """Worker-seconds: the estimate at first, then more and more the pace seen so far."""
        done = self.fraction - self.fraction_at_start
        trust = min(1.0, 3 * done)
        pace = trust * self.worked / done if done > 0 else 0.0
        return (1 - self.fraction) * (pace + (1 - trust) * max(self.estimate, self.worked))

    def take_task(self) -> Flight:
        self._events.put(None)  # a worker has the job now
        return self.ready.popleft()

    def stop(self) -> None:
        self._stopped = True
        self._events.put(_Stopped())

    def _run(self) -> None:
        try:
            self._fit()
        except (_Stopped, NotFound):
            pass
        except InputError as error:
            self._fail(str(error))
        except Exception as error:
            log.exception("Fit %s failed", self.id)
            # In case the stored rounds are the cause, a retry starts afresh.
            shutil.rmtree(self._workspace.rounds_folder(self.id), ignore_errors=True)
            self._fail(
                f"The fit failed unexpectedly ({type(error).__name__}: {error}). "
                "Retry it; server.log in the workspace has the details."
            )
        finally:
            self.ready.clear()
            if not self._workspace.database.find("jobs", self.id):  # deleted during a write
                shutil.rmtree(self._workspace.rounds_folder(self.id), ignore_errors=True)
            self._workspace.changed.set()

    def _fail(self, reason: str) -> None:
        if not self._stopped:
            log.error("Fit %s failed: %s", self.id, reason)
            self._workspace.fail(self.id, reason)

    def _fit(self) -> None:
        with _OPENING:
            run = self._open()
        while batch := run.batch:
            results = self._offer(batch)
            self._show(run)  # while the workers are busy
            self._await(run, batch, results)
            self.between_batches, self.first_batch = True, False
            run.advance([results[place] for place in range(len(batch.tasks))])
            self.fraction = run.progress.fraction
        self.between_batches = False
        fit = run.fit(self.seconds)
        assert fit
        self._workspace.finish(self.id, fit)
        log.info("Fit %s (%r) finished in %.0f s.", self.id, self._record.name, self.seconds)

    def _open(self) -> FitRun:
        """The run as far as its stored rounds take it."""
        if self._stopped:
            raise _Stopped
        study = build_study(self._workspace.incidents(self._record.dataset_id), self._record.spec)
        self.estimate = estimate_seconds(study, 1)
        run = FitRun(study)
        while (batch := run.batch) and len(results := self._stored(batch)) == len(batch.tasks):
            run.advance(list(results.values()))
        self.fraction = self.fraction_at_start = run.progress.fraction
        return run

    def _path(self, batch: Batch, place: int) -> Path:
        # Another release's rounds are not replayed: the job starts again instead.
        name = f"{crimeclock.__version__}-{batch.index}-{place}.round"
        return self._workspace.rounds_folder(self.id) / name

    def _stored(self, batch: Batch) -> dict[int, bytes]:
        paths = (self._path(batch, place) for place in range(len(batch.tasks)))
        return {place: path.read_bytes() for place, path in enumerate(paths) if path.exists()}

    def _offer(self, batch: Batch) -> dict[int, bytes]:
        """Offer the tasks that have no stored result, and return the results that are stored."""
        results = self._stored(batch)
        self.ready.extend(
            [
                Flight(self, task, partial(self._succeeded, place), self._failed)
                for place, task in enumerate(batch.tasks)
                if place not in results
            ]
        )
        self.between_batches = False
        self._workspace.changed.set()
        return results

    def _succeeded(self, place: int, result: bytes) -> None:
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
                self.between_batches = len(results) == len(batch.tasks)
                write_whole(self._path(batch, place), partial(Path.write_bytes, data=result))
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
        if started >= self._next_picture and (fit := run.fit(self.seconds)) is not None:
            _ = fit.mean_rate  # once here, and not in each viewer's request
            self._workspace.report_progress(self.id, fit)
            self._next_picture = started + max(2, (time.monotonic() - started) / _PICTURE_SHARE)
