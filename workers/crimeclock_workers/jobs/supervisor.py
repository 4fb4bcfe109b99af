"""Runs the workspace's jobs on whichever workers are there."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakSet

from crimeclock.sampling.engine import CHAINS
from crimeclock_workers.broker.base import Broker, BrokerError
from crimeclock_workers.jobs.backtest import BacktestJob
from crimeclock_workers.jobs.calculation import CalculationJob
from crimeclock_workers.jobs.dispatcher import Dispatcher
from crimeclock_workers.jobs.fit import FitJob
from crimeclock_workers.jobs.sharing import by_priority, seconds_left, size_of
from crimeclock_workers.jobs.work import Work
from crimeclock_workers.release import this_release
from crimeclock_workers.store.database import new_id
from crimeclock_workers.store.records import Health, Job, NotFound, QueueStatus
from crimeclock_workers.store.workspace import Workspace

log = logging.getLogger(__name__)

KINDS: dict[str, Callable[[Workspace, Job], Work[Any]]] = {
    "fit": FitJob,
    "backtest": BacktestJob,
    "calculation": CalculationJob,
}
_BUSY_TICK, _IDLE_TICK = 0.01, 0.25  # seconds
_LONGEST_TICK = 1.0  # a longer gap is our own (a sleeping laptop, say), not a worker's silence
_START_UP = 2.0  # seconds in which a missing broker or worker is not yet a problem
_OWN_START_UP = 20.0  # the same, when this server is starting its own workers


class Supervisor:
    def __init__(self, workspace: Workspace, broker: Broker, own_workers: bool = False) -> None:
        if (prefix := workspace.database.setting("id")) is None:
            workspace.database.set_setting("id", prefix := new_id())
        self._workspace = workspace
        self._broker = broker
        self._dispatcher = Dispatcher(broker, prefix)
        self._own_workers = own_workers
        self._jobs: dict[str, Work[Any]] = {}
        self._threads: WeakSet[threading.Thread] = WeakSet()  # with those of jobs that are ending
        self._now = 0.0
        self._quiet_until = _OWN_START_UP if own_workers else _START_UP
        self._problem: str | None = None
        self._leaving = False

    @contextmanager
    def running(self) -> Iterator[None]:
        self._workspace.report_health(Health())
        thread = threading.Thread(target=self._loop, name="supervisor", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._leaving = True
            self._workspace.queue.changed.set()
            thread.join(3)

    def _loop(self) -> None:
        last, audited = time.monotonic(), -_IDLE_TICK
        while not self._leaving:
            busy = self._dispatcher.flights
            woken = self._workspace.queue.changed.wait(_BUSY_TICK if busy else _IDLE_TICK)
            if woken:
                self._workspace.queue.changed.clear()
            previous, last = last, time.monotonic()
            self._pass_time(min(last - previous, _LONGEST_TICK))
            if audit := self._now - audited >= _IDLE_TICK:
                audited = self._now
            try:
                if woken or audit:
                    self._follow_workspace()
                self._use_broker(audit)
            except Exception:
                log.exception("The supervisor met an error, and goes on")
                time.sleep(1)
        self._leave()

    def _pass_time(self, seconds: float) -> None:
        self._now += seconds
        running = self._tasks_running()
        workers = len(self._dispatcher.roster.workers)
        for job in self._jobs.values():
            # A job that is alone also answers for the workers that it leaves idle.
            alone = len(self._jobs) == 1 and (running[job] or job.between_batches)
            job.worked += seconds * (min(workers, job.width) if alone else running[job])
            if running[job] or job.between_batches:
                job.seconds += seconds
            else:
                job.waited += seconds

    def _tasks_running(self) -> Counter[object]:
        flights = list(self._dispatcher.flights.values())[: len(self._dispatcher.roster.workers)]
        return Counter(flight.owner for flight in flights)

    def _follow_workspace(self) -> None:
        # In this order: a job that ends between the two looks must not be started again.
        ended = {job.id for job in self._jobs.values() if not job.thread.is_alive()}
        self._workspace.calculations.take_back_if_no_worker()
        wanted = {job.id: job for job in self._whose_turn(self._workspace.queue.active())}
        for job_id in ended | (self._jobs.keys() - wanted.keys()):
            job = self._jobs.pop(job_id)
            job.stop()
            self._dispatcher.withdraw(job)
        for asked in [one for one in wanted.values() if one.id not in self._jobs]:
            with suppress(NotFound):  # deleted since the look
                job = self._jobs[asked.id] = KINDS[asked.kind](self._workspace, asked)
                self._threads.add(job.thread)
                job.thread.start()

    def _whose_turn(self, active: list[Job]) -> list[Job]:
        """Background jobs start a few at a time, and never before a watched fit has a picture.

        Thirty at once would fill the memory, and none would finish until nearly all had.
        """
        watched = [job for job in active if not job.background]
        blank = any(
            job.kind == "fit" and not (job.id in self._jobs and self._jobs[job.id].has_picture)
            for job in watched
        )
        in_turn = [job for job in active if job.background]
        begun = [job for job in in_turn if job.id in self._jobs]
        room = 0 if blank else 2 + len(self._dispatcher.roster.workers) // CHAINS - len(begun)
        return [*watched, *begun, *[job for job in in_turn if job not in begun][: max(room, 0)]]

    def _use_broker(self, audit: bool) -> None:
        try:
            self._dispatcher.collect(self._now)
            if audit:
                self._dispatcher.audit(self._now)
                self._report(self._health())
            self._hand_out()
        except BrokerError as error:
            problem = (
                f"The job broker at {self._broker.address} cannot be used ({error}). "
                "Fits are paused, and go on by themselves when it is back."
            )
            self._report(Health(problem=problem))
            self._quiet_until = max(self._quiet_until, self._now + _START_UP)
            time.sleep(_IDLE_TICK)

    def _hand_out(self) -> None:
        free = self._dispatcher.free_workers
        for job in by_priority(list(self._jobs.values())):
            # Keep a worker for it, or a long job's task would slip in after each of its batches.
            free -= job.between_batches
            while free > 0 and job.ready:
                self._dispatcher.send(job.take_task(), self._now)
                free -= 1

    def _health(self) -> Health:
        roster = self._dispatcher.roster
        problem = None
        if roster.mismatched:
            other = roster.mismatched[0]
            problem = (
                f"A worker on {other.host} runs crimeclock {other.release} and this server runs "
                f"{this_release()}, so it is given no work. "
                "Install one version on both, and restart them."
            )
        elif roster.workers:
            self._quiet_until = 0
        elif self._now > self._quiet_until:
            problem = "No worker is running, so fits will wait. " + (
                "The server keeps trying to start one; its terminal says why they stop."
                if self._own_workers
                else "Start one on any machine that reaches the broker."
            )
        busy = sum(worker.ticket is not None for worker in roster.workers)
        return Health(True, len(roster.workers), busy, problem)

    def _report(self, health: Health) -> None:
        if not health.broker and self._own_workers and self._now < _START_UP:
            return  # the embedded broker is still starting
        if health.problem and not self._problem:
            log.warning("%s", health.problem)
        elif self._problem and not health.problem:
            log.info("The broker and the workers are in order again.")
        self._problem = health.problem
        self._workspace.report_health(health)
        running = self._tasks_running()
        self._workspace.queue.statuses = {
            job.id: QueueStatus(
                waiting=not health.workers or (bool(job.ready) and not running[job]),
                seconds_left=seconds if health.workers and job.estimate else None,
                work_left=job.work_left,
                size=size_of(job),
            )
            for job, seconds in seconds_left(self._jobs.values(), max(1, health.workers))
        }

    def _leave(self) -> None:
        for job in self._jobs.values():
            job.stop()
            self._dispatcher.withdraw(job)
        try:
            self._dispatcher.audit(self._now)  # stops the tasks on other hosts too
        except BrokerError as error:
            log.debug("The broker was gone before its tasks were withdrawn: %s", error)
        for thread in list(self._threads):
            thread.join(2)
