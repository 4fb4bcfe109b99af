"""A server with no workers of its own, the system's Redis, and workers that join and leave."""

import io
import subprocess
import sys
from contextlib import ExitStack, closing

import pandas as pd
import pytest
import requests
from redis import Redis

from crimeclock.scoring import compare
from crimeclock_workers.broker import open_broker
from crimeclock_workers.broker.base import Shelf
from tests.support.jobs import (
    assert_undisturbed,
    banner,
    city,
    free_port,
    redis_server,
    submit,
    undisturbed,
    wait_for_banner,
)
from tests.support.product import CRIMECLOCK, PATIENCE, Command, serving, wait_until

PASSWORD = "p@ss/word"


class Site:
    """Redis and the server. What it starts ends with the stack."""

    def __init__(self, stack, folder, gate):
        self._stack, self._folder, self._gate, self.port = stack, folder, gate, free_port()
        self.url = f"redis://:p%40ss%2Fword@127.0.0.1:{self.port}/0"
        self.start_redis()
        options = "--workers", 0, "--broker", self.url
        self.server = stack.enter_context(serving(folder / "workspace", *options))

    def start_redis(self):
        settings = "--bind", "127.0.0.1", "--port", self.port, "--requirepass", PASSWORD
        command = Command([redis_server(), *settings, "--save", ""], cwd=self._folder)
        self.redis = self._stack.enter_context(command)
        self.redis.says("Ready to accept")

    def blind(self):
        """The environment of a process that cannot open anything in the workspace."""
        return self._gate.env | {"GATE_HIDES": str(self.server.folder)}

    def worker(self, **env):
        arguments = [*CRIMECLOCK, "worker", "--broker", self.url, "--workers", 1]
        return Command(arguments, env=self.blind() | env)

    def wait_for_workers(self, count):
        broker = open_broker(self.url)
        wait_until(lambda: len(broker.keys(Shelf.WORKERS)) == count, f"{count} workers")


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory, shared_gate):
    with ExitStack() as stack:
        yield Site(stack, tmp_path_factory.mktemp("site"), shared_gate)


@pytest.fixture
def site(shared_site, gate):
    yield shared_site
    for job in shared_site.server.workspace.jobs():
        shared_site.server.workspace.delete_job(job.id)


def test_the_workers_really_cannot_see_the_workspace(site):
    peek = f"open({str(site.server.folder / 'workspace.sqlite')!r})"
    with Command([sys.executable, "-c", peek], env=site.blind()) as peeking:
        assert peeking.says("PermissionError: .* is on another machine")


def test_a_job_waits_for_workers_and_outlives_one_that_is_killed(site, gate):
    job = submit(site.server.workspace)
    wait_for_banner(site.server, "No worker is running")
    assert site.server.workspace.job(job).state == "queued"

    gate.order("hold", after=undisturbed().before_last_batch)
    with site.worker() as doomed, site.worker():
        wait_until(lambda: len(gate.holders) == 2, "both workers to hold a task")
        assert banner(site.server) == ""
        whole_worker = doomed.family()
        for process in whole_worker:
            process.suspend()  # so that none can tidy up after another
        for process in whole_worker:
            process.kill()
        gate.open()
        assert_undisturbed(site.server, job)
    assert len(gate.finished) == undisturbed().tasks


def test_workers_leave_and_join_and_the_broker_restarts_during_a_job(site, gate):
    gate.order("hold", after=undisturbed().midway)
    with site.worker() as leaver:
        job = submit(site.server.workspace)
        gate.holder()
        assert leaver.press_ctrl_c() == 0
        assert not leaver.family()

    with site.worker():
        gate.holder()
        site.redis.kill()
        wait_for_banner(site.server, f"broker at redis://127.0.0.1:{site.port}/0 cannot be used")
        site.start_redis()
        gate.open()
        assert_undisturbed(site.server, job)
        wait_for_banner(site.server, "")
    assert "ss%2Fword" not in site.server.log
    assert PASSWORD not in site.server.log


def test_a_round_delivered_twice_runs_once_and_the_broker_keeps_nothing(site, gate):
    broker = open_broker(site.url)
    gate.order("hold")
    with site.worker(), site.worker(), closing(Redis.from_url(site.url)) as redis:
        site.wait_for_workers(2)
        job = submit(site.server.workspace, "nhpp")
        gate.holder()
        tickets = broker.keys(Shelf.TASKS)
        for ticket in [*tickets, *tickets]:
            broker.announce(ticket)
        gate.open()
        assert_undisturbed(site.server, job, "nhpp")
        for ticket in tickets:  # and once more, long after
            broker.announce(ticket)

        def kept():
            return {key for key in redis.scan_iter() if not key.startswith(b"_kombu.binding")}

        wait_until(lambda: kept() == {b"crimeclock:workers"}, lambda: f"the end of {kept()}")
    assert len(gate.started) == undisturbed("nhpp").tasks


def test_a_worker_of_another_version_is_reported_and_given_no_work(site, gate):
    with site.worker(GATE_VERSION="99.0"):
        job = submit(site.server.workspace, "nhpp")
        wait_for_banner(site.server, "runs crimeclock 99.0")
        assert "Install one version on both" in banner(site.server)
        assert site.server.workspace.job(job).active
    assert not gate.started


def test_a_comparison_is_scored_by_a_worker_that_cannot_see_the_fits(site, gate):
    workspace, fit = site.server.workspace, undisturbed("nhpp").fit
    job = workspace.add_fit(workspace.add_dataset(city()[0]).id, fit).id
    with site.worker(), closing(Redis.from_url(site.url)) as redis:
        wait_for_banner(site.server, "")
        site.wait_for_workers(1)
        submit(workspace, "nhpp", seed=1)
        wait_until(lambda: gate.finished and not workspace.active_jobs(), "the worker to be known")
        redis.config_resetstat()
        address = f"{site.server.url}/download/compare/scores.csv?fits={job}&baselines=0"
        table = pd.read_csv(io.StringIO(requests.get(address, timeout=PATIENCE).text))
        assert redis.info("commandstats")["cmdstat_hsetnx"]["calls"] >= 1  # a worker's claim
    assert table["log_gain"][0] == pytest.approx(compare([fit]).models[0].log_gain, 1e-4)


def test_a_wrong_password_is_refused_at_once(site):
    url = f"redis://:mistyped@127.0.0.1:{site.port}/0"
    ran = subprocess.run([*CRIMECLOCK, "worker", "--broker", url], capture_output=True, text=True)
    assert ran.returncode == 2
    assert "refused the password" in ran.stderr
    assert "mistyped" not in ran.stderr
