import pytest

from crimeclock_workers.store.records import Health, QueueStatus
from crimeclock_workers.store.workspace import Workspace
from tests.support.jobs import city, small_spec


def test_the_pace_follows_recent_jobs_and_outlives_a_restart(workspace):
    assert workspace.pace.of("street") == 1
    workspace.pace.learn("separable", foretold=20, spent=120)
    assert workspace.pace.of("street") == pytest.approx(6, 0.1)  # a slow machine slows every model
    workspace.pace.learn("street", foretold=20, spent=40)
    with Workspace(workspace.root) as again:
        assert again.pace.of("street") == pytest.approx(2, 0.1)
        assert again.pace.of("separable") == pytest.approx(6, 0.1)
    for _ in range(5):
        workspace.pace.learn("separable", foretold=20, spent=20)
    assert workspace.pace.of("separable") == pytest.approx(1, 0.1)


def test_an_estimate_counts_the_pace_the_workers_and_the_jobs_that_go_first(workspace):
    studies = [workspace.prepare(workspace.add_dataset(city()[0]).id, small_spec())]
    usual = workspace.seconds_to_fit(studies) - 1
    workspace.pace.learn("separable", foretold=1000, spent=6000)
    workspace.report_health(Health(True, workers=2))
    alone = workspace.seconds_to_fit(studies)
    assert alone - 1 == pytest.approx(3 * usual, 0.01)
    workspace.queue.statuses = {
        "short": QueueStatus(False, 5, 10, size=0),
        "long": QueueStatus(True, 9, 1e4, 1e4),
    }
    assert workspace.seconds_to_fit(studies) == pytest.approx(alone + 5)
