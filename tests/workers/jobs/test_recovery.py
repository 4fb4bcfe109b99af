"""One real server, whose workers and broker are killed, stalled and made to fail under it."""

import time

import pytest

from crimeclock.sampling.engine import CHAINS
from crimeclock_workers.jobs.dispatcher import ATTEMPTS
from tests.support.jobs import (
    assert_undisturbed,
    submit,
    undisturbed,
    wait_for_banner,
)
from tests.support.product import alive, serving, wait_until

WORKERS = 2


@pytest.fixture(scope="module")
def server(tmp_path_factory, shared_gate):
    folder = tmp_path_factory.mktemp("workspace")
    with serving(folder, "--workers", WORKERS, env=shared_gate.env) as product:
        yield product


@pytest.fixture
def product(server, gate):
    yield server
    for job in server.workspace.jobs():
        server.workspace.delete_job(job.id)
    wait_until(lambda: not gate.holders, "the workers to be free")


def held_midway(product, gate, action="hold"):
    gate.order(action, after=undisturbed().midway)
    return submit(product.workspace), gate.holder()


def test_a_killed_child_costs_only_its_round(product, gate):
    job, child = held_midway(product, gate)
    child.kill()
    wait_until(lambda: not alive([child]), "the child to die")
    gate.open()
    assert_undisturbed(product, job)
    assert len(gate.finished) == undisturbed().tasks
    assert len(gate.started) == undisturbed().tasks + 1
    wait_until(lambda: len(product.family("jobs.worker")) == WORKERS, "a new child")


def test_a_killed_broker_costs_only_the_rounds_in_progress(product, gate):
    job, _ = held_midway(product, gate)
    (broker,) = [one for one in product.family("valkey") if not one.children()]
    broker.kill()
    product.says("The broker stopped")
    gate.open()
    assert_undisturbed(product, job)
    assert len(gate.finished) <= undisturbed().tasks + CHAINS
    wait_for_banner(product, "")


def test_a_round_that_keeps_failing_ends_the_job_and_a_retry_goes_on(product, gate):
    gate.order("raise", after=undisturbed().midway)
    job = product.finished(submit(product.workspace))
    assert job.state == "failed"
    assert job.error == f"One round failed {ATTEMPTS} times: ArithmeticError: the gate said so."

    gate.open()
    product.workspace.retry(job.id)
    assert_undisturbed(product, job.id)
    assert len(gate.finished) <= undisturbed().tasks + CHAINS


def test_cancel_stops_the_task_and_keeps_the_worker(product, gate):
    job, child = held_midway(product, gate)
    product.workspace.cancel(job)
    wait_until(lambda: not gate.holders, "the task to stop")
    begun = len(gate.started)
    time.sleep(0.5)
    assert len(gate.started) == begun
    assert product.workspace.job(job).state == "cancelled"
    assert child in product.family()


def test_cancel_ends_a_worker_that_is_deep_in_one_long_step(product, gate):
    job, child = held_midway(product, gate, "hold deaf")
    product.workspace.cancel(job)
    wait_until(lambda: not alive([child]), "the worker to end")
    gate.open()
    product.workspace.retry(job)
    assert_undisturbed(product, job)


def test_deleting_a_running_job_stops_it_and_leaves_no_file(product, gate):
    job, _ = held_midway(product, gate)
    product.workspace.delete_job(job)
    wait_until(lambda: not gate.holders, "the task to stop")
    wait_until(lambda: not list(product.folder.glob(f"*/{job}*")), "its files to go")


def test_a_short_job_overtakes_a_long_one(product, gate):
    gate.order("hold")
    long = submit(product.workspace, "nonseparable", cell_size=1500, max_rounds=1000)
    gate.holder()
    short = submit(product.workspace, "nhpp")
    gate.open()
    assert_undisturbed(product, short, "nhpp")
    assert product.workspace.job(long).active
