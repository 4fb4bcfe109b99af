"""A small job whose right answer is known, and a real Redis to run it on."""

import shutil
import socket
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
import requests

from crimeclock.fitting.build import build_study
from crimeclock.fitting.local import finish
from crimeclock.results.fit import Fit
from crimeclock.results.storage import load_fit
from crimeclock.sampling.tasks import run_task
from crimeclock.simulation.city import simulated_city
from crimeclock.spec import make_spec
from crimeclock_workers.jobs.calculation import StepsRun
from crimeclock_workers.jobs.calls import run_call
from tests.support.product import PATIENCE, wait_until
from tests.support.shared import shared

city = cache(simulated_city)


def small_spec(model="separable", **choices):
    region = city()[1].__geo_interface__
    small = {"cell_size": 4000, "slot_minutes": 120, "max_rounds": 2, "categories": ["ASSAULT"]}
    return make_spec(model=model, region=region, **(small | choices))


@dataclass(frozen=True)
class Undisturbed:
    fit: Fit
    tasks: int
    before_last_batch: int  # tasks

    @property
    def midway(self):
        """A number of tasks after which the job has a picture, and work left for every worker."""
        return self.before_last_batch - 1


@shared
def undisturbed(model="separable"):
    """The small job, run in this process with no broker."""
    sizes = []

    def run_batch(tasks):
        sizes.append(len(tasks))
        return [run_task(task) for task in tasks]

    fit = finish(build_study(city()[0], small_spec(model)), run_batch)
    return Undisturbed(fit, sum(sizes), sum(sizes[:-1]))


def submit(workspace, model="separable", **choices):
    """Returns the job's id."""
    dataset = workspace.add_dataset(city()[0])
    return workspace.submit(dataset.id, small_spec(model, **choices)).id


def assert_undisturbed(product, job_id, model="separable"):
    """The job ends, and its file holds exactly the draws of the run with no broker."""
    job = product.finished(job_id)
    assert job.state == "done", job.error
    assert_same_draws(load_fit(product.workspace.fit_path(job_id)), undisturbed(model).fit)


def assert_same_draws(found, wanted):
    assert found.posterior.keys() == wanted.posterior.keys()
    for name, draws in wanted.posterior.items():
        np.testing.assert_array_equal(found.posterior[name], draws)
    for name in wanted.surface.dimensions:
        np.testing.assert_array_equal(getattr(found.surface, name), getattr(wanted.surface, name))


def banner(product):
    """What the pages say is wrong, or ""."""
    return requests.get(f"{product.url}/api/health", timeout=PATIENCE).json()["problem"]


def wait_for_banner(product, words):
    """With no words, until the banner has gone."""
    wait_until(
        lambda: words in banner(product) if words else not banner(product),
        lambda: f"the banner {words!r}; it says {banner(product)!r}",
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def redis_server():
    return shutil.which("redis-server") or pytest.skip("redis-server is not installed")


def work_as_a_worker(workspace):
    """Does the one waiting calculation, through messages. Returns the number of its tasks."""
    (calculation,) = workspace.calculations.for_workers()
    run, tasks = StepsRun(calculation.steps()), 0
    while run.batch:
        tasks += len(run.batch.tasks)
        run.advance([run_call(task) for task in run.batch.tasks])
    workspace.calculations.end(calculation, run.answer)
    return tasks
