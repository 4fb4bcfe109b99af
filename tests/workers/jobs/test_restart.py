"""The server itself is killed, stopped, upgraded or left with no disk."""

from datetime import date

from crimeclock.backtesting import BacktestRun
from crimeclock.sampling.engine import CHAINS
from crimeclock.sampling.tasks import run_task
from crimeclock.spec import make_spec
from tests.support.jobs import assert_undisturbed, submit, undisturbed
from tests.support.pages import DISTRICTS, town
from tests.support.product import SERVE, serving, wait_until


def test_a_killed_server_leaves_no_orphan_and_its_job_goes_on(workspace, gate):
    job = submit(workspace)
    earlier = workspace.add_fit(workspace.job(job).dataset_id, undisturbed("nhpp").fit).id
    gate.order("hold deaf", after=undisturbed().midway)
    with serving(workspace.root, "--workers", 2, env=gate.env) as first:
        gate.holder()
        assert first.family("valkey") and first.family("jobs.worker")
        first.kill()
        wait_until(lambda: not first.family(), lambda: f"the end of {first.family()}")

    gate.open()
    with serving(workspace.root, "--workers", 2, env=gate.env) as second:
        assert_undisturbed(second, job)
        assert len(gate.finished) <= undisturbed().tasks + CHAINS  # one round
        assert_undisturbed(second, earlier, "nhpp")
        wait_until(lambda: not list(workspace.root.glob("rounds/*")), "the checkpoints to go")


def test_a_backtest_goes_on_after_a_restart_and_goes_with_its_fit(workspace, gate):
    dataset, first = workspace.add_dataset(town()), date(2021, 4, 1)
    spec = make_spec(model="street", cell_size=1500, slot_minutes=240, end=date(2021, 4, 28))
    job = workspace.cancel(workspace.submit(dataset.id, spec).id)
    workspace.backtests.submit(job.id, first, DISTRICTS)
    gate.order("hold", after=1)
    with serving(workspace.root, "--workers", 1, env=gate.env):
        wait_until(lambda: workspace.backtests.of(job.id).fraction, "a task to be kept")

    gate.open()
    with serving(workspace.root, "--workers", 1, env=gate.env):
        wait_until(lambda: not workspace.queue.active(), "the backtest")
    run = BacktestRun(town(), spec, first, districts=DISTRICTS)
    assert len(gate.finished) == len(run.stretches) > 1  # none was done twice
    wanted = run.finish(lambda tasks: [run_task(task) for task in tasks]).summary()
    assert workspace.backtests.of(job.id).result == wanted
    workspace.delete_job(job.id)
    assert workspace.backtests.of(job.id) is None and not list(workspace.root.glob("rounds/*"))


def test_after_an_upgrade_a_job_starts_again_from_its_first_round(tmp_path, gate):
    gate.order("hold", after=undisturbed("nhpp").midway)
    with serving(tmp_path, "--workers", 1, env=gate.env | {"GATE_VERSION": "0.0.1"}) as old:
        job = submit(old.workspace, "nhpp")
        gate.holder()
        wait_until(lambda: list(tmp_path.glob("rounds/*/*.round")), "a checkpoint")

    gate.reset()
    with serving(tmp_path, "--workers", 2, env=gate.env) as new:
        assert_undisturbed(new, job, "nhpp")
        assert len(gate.finished) == undisturbed("nhpp").tasks


def test_a_full_disk_fails_the_job_clearly_and_damages_nothing(workspace, tmp_path):
    job = submit(workspace, "nhpp")
    earlier = workspace.add_fit(workspace.job(job).dataset_id, undisturbed().fit).id
    undisturbed("nhpp").fit.save(whole := tmp_path / "whole.nc")
    # The system refuses to let any file grow to the size of this fit. A block is 512 bytes or more.
    blocks = whole.stat().st_size // 3 // 512
    cramped = ("sh", "-c", f'ulimit -f {blocks}; exec "$@"', "sh", *SERVE)
    env = {"PYTHONDONTWRITEBYTECODE": "1"}  # or Python could leave half a .pyc behind
    with serving(workspace.root, "--workers", 1, command=cramped, env=env) as product:
        failed = product.finished(job)
        assert failed.state == "failed"
        assert "disk that holds the workspace is full" in failed.error
        assert failed.error in product.page("/", f"?fit={job}")
        assert_undisturbed(product, earlier)
        assert not list(workspace.root.rglob("*partial*"))

    with serving(workspace.root, "--workers", 1) as product:
        product.workspace.retry(job)
        assert_undisturbed(product, job, "nhpp")
