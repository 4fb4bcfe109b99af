"""The server itself is killed, stopped, upgraded or left with no disk."""

import pytest
import requests

from crimeclock_workers.workspace import Workspace
from tests.support.jobs import assert_undisturbed, submit, undisturbed
from tests.support.product import SERVE, serving, wait_until


def test_a_killed_server_leaves_no_orphan_and_its_job_goes_on(tmp_path, gate):
    with serving(tmp_path, "--workers", 2, env=gate.env) as first:
        earlier = submit(first.workspace, "nhpp")
        assert_undisturbed(first, earlier, "nhpp")
        gate.reset()
        gate.order("hold deaf", after=undisturbed().midway)
        job = submit(first.workspace)
        gate.holder()
        assert first.family("valkey") and first.family("workers.worker")
        first.kill()
        wait_until(lambda: not first.family(), lambda: f"the end of {first.family()}")

    gate.open()
    with serving(tmp_path, "--workers", 2, env=gate.env) as second:
        assert_undisturbed(second, job)
        assert len(gate.finished) <= undisturbed().tasks + 2
        assert_undisturbed(second, earlier, "nhpp")
        wait_until(lambda: not list(tmp_path.glob("rounds/*")), "the checkpoints to be cleared")


def test_after_an_upgrade_a_job_starts_again_from_its_first_round(tmp_path, gate):
    gate.order("hold", after=undisturbed("nhpp").midway)
    with serving(tmp_path, "--workers", 1, env=gate.env | {"GATE_VERSION": "0.0.1"}) as old:
        job = submit(old.workspace, "nhpp")
        gate.holder()
        wait_until(lambda: list(tmp_path.glob("rounds/*/*.round")), "a checkpoint")

    gate.reset()
    # The queue in a folder is what Windows uses, having no embedded broker.
    with serving(tmp_path, "--workers", 2, "--broker", "filesystem://", env=gate.env) as new:
        assert_undisturbed(new, job, "nhpp")
        assert len(gate.finished) == undisturbed("nhpp").tasks
        assert not new.family("valkey")


@pytest.fixture
def filled(tmp_path):
    """A workspace with one finished fit and one queued job. Gives their ids."""
    with Workspace(tmp_path) as workspace:
        job = submit(workspace)
        dataset = workspace.job(job).dataset_id
        return workspace.add_fit(dataset, undisturbed("nhpp").fit).id, job


def test_a_full_disk_fails_the_job_clearly_and_damages_nothing(tmp_path, gate, filled):
    earlier, job = filled
    undisturbed().fit.save(whole := tmp_path / "whole.nc")
    # The system refuses to let any file grow to the size of this fit.
    blocks = whole.stat().st_size // 2 // 512
    cramped = ("sh", "-c", f'ulimit -f {blocks}; exec "$@"', "sh", *SERVE)
    with serving(tmp_path, "--workers", 2, command=cramped) as product:
        failed = product.finished(job)
        assert failed.state == "failed"
        assert "disk that holds the workspace is full" in failed.error
        assert requests.get(product.url).ok
        assert_undisturbed(product, earlier, "nhpp")
        assert not list(tmp_path.rglob("*partial*"))

    with serving(tmp_path, "--workers", 2) as product:
        product.workspace.retry(job)
        assert_undisturbed(product, job)
