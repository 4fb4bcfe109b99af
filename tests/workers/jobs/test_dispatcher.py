"""The dispatcher on a real folder broker, with workers played by hand and a clock of our own."""

import itertools
import json

import pytest

from crimeclock_workers.broker.base import FAULT, SUCCESS, Shelf
from crimeclock_workers.broker.folder import FolderBroker
from crimeclock_workers.jobs.dispatcher import ATTEMPTS, Dispatcher, Flight
from crimeclock_workers.jobs.roster import SILENCE
from crimeclock_workers.release import this_release


class Stage:
    def __init__(self, folder):
        self.broker = FolderBroker(folder)
        self.announced, self.results, self.failures = [], [], []
        self.broker.announce = self.announced.append
        self.dispatcher = Dispatcher(self.broker, "ours")
        self.now = 0.0
        self._beats = itertools.count()
        self.dispatcher.send(Flight(self, b"task", self.results.append, self.failures.append), 0)

    @property
    def ticket(self):
        return self.announced[-1]

    def beat(self, worker, ticket=None):
        said = {"release": this_release(), "host": "h", "ticket": ticket, "n": next(self._beats)}
        self.broker.put(Shelf.WORKERS, worker, json.dumps(said).encode())

    def claim(self, worker):
        assert self.broker.put_first(Shelf.CLAIMS, self.ticket, worker.encode())
        self.beat(worker, self.ticket)
        self.wait(0.1)

    def answer(self, result):
        self.broker.put(Shelf.RESULTS, self.ticket, result)
        self.wait(0.1)

    def wait(self, seconds):
        self.now += seconds
        self.dispatcher.collect(self.now)
        self.dispatcher.audit(self.now)

    def shelved(self):
        return set().union(*map(self.broker.keys, (Shelf.TASKS, Shelf.CLAIMS, Shelf.RESULTS)))


@pytest.fixture
def stage(tmp_path):
    return Stage(tmp_path)


def test_a_result_delivered_twice_counts_once_and_leaves_nothing(stage):
    stage.claim("a")
    stage.answer(SUCCESS + b"first")
    stage.answer(SUCCESS + b"second")
    assert stage.results == [b"first"]
    assert not stage.shelved()


def test_a_long_task_is_never_sent_twice_while_its_worker_beats(stage):
    stage.claim("a")
    for _ in range(50):
        stage.beat("a", stage.ticket)
        stage.beat("idle")
        stage.wait(100)
    assert len(stage.announced) == 1


def test_a_lost_message_is_announced_again_only_when_a_worker_is_idle(stage):
    stage.beat("a", "theirs-1")
    stage.wait(3)
    assert len(stage.announced) == 1
    stage.beat("a")
    stage.wait(0.1)
    assert stage.announced == [stage.ticket] * 2


def test_a_round_that_kills_each_worker_fails_with_the_likely_cause(stage):
    for attempt in range(ATTEMPTS):
        assert not stage.failures
        stage.claim(f"worker{attempt}")
        stage.wait(SILENCE + 1)
    assert "lack of memory" in stage.failures[0]
    stage.wait(1)
    assert not stage.shelved()


def test_a_worker_that_was_only_slow_is_forgiven_and_its_result_counts(stage):
    for _ in range(2 * ATTEMPTS):
        stage.claim("slow")
        stage.wait(SILENCE + 1)
    stage.answer(SUCCESS + b"late")
    assert (stage.results, stage.failures) == ([b"late"], [])


def test_a_passing_fault_is_tried_again(stage):
    for _ in range(ATTEMPTS - 1):
        stage.answer(FAULT + b"bad luck")
    stage.answer(SUCCESS + b"at last")
    assert (stage.results, stage.failures) == ([b"at last"], [])


def test_workers_that_leave_in_good_order_do_not_count_as_faults(stage):
    for _ in range(2 * ATTEMPTS):
        stage.claim("leaver")
        stage.broker.delete(Shelf.CLAIMS, stage.ticket)
        stage.wait(0.1)
    assert len(stage.announced) == 1 + 2 * ATTEMPTS
    assert not stage.failures


def test_a_task_that_the_broker_lost_is_shelved_again(stage):
    stage.broker.delete(Shelf.TASKS, stage.ticket)
    stage.wait(0.1)
    assert stage.broker.get(Shelf.TASKS, stage.ticket) == b"task"


def test_our_litter_is_swept_and_another_servers_tasks_are_left(stage):
    stage.broker.put(Shelf.RESULTS, "ours-from-before-a-crash", b"+")
    stage.broker.put(Shelf.TASKS, "theirs-1", b"task")
    stage.dispatcher.withdraw(stage)
    stage.wait(0.1)
    assert stage.shelved() == {"theirs-1"}


@pytest.mark.parametrize("heartbeat", [b"\xff", b"[]", b'{"release": "9", "host": "far"}'])
def test_a_stranger_is_given_no_work_and_is_forgotten_when_it_stops(stage, heartbeat):
    stage.broker.put(Shelf.WORKERS, "stranger", heartbeat)
    stage.wait(0.1)
    roster = stage.dispatcher.roster
    assert (len(roster.workers), len(roster.mismatched)) == (0, 1)
    stage.wait(SILENCE + 1)
    assert not stage.broker.keys(Shelf.WORKERS)
