from crimeclock.spec import make_spec
from crimeclock_workers.broker import folder_url, open_broker
from crimeclock_workers.jobs.supervisor import Supervisor
from tests.support.product import wait_until
from tests.support.town import SMALL, town


def test_background_fits_wait_for_a_first_picture_and_then_go_two_at_a_time(workspace, tmp_path):
    dataset = workspace.add_dataset(town())
    watched, *specs = (make_spec(model="nhpp", seed=seed, **SMALL) for seed in range(5))
    first = workspace.submit(dataset.id, watched).id
    in_turn = [workspace.submit_in_turn(dataset, spec).id for spec in specs]

    def opened(*job_ids):
        wait_until(lambda: workspace.queue.statuses.keys() == set(job_ids), f"just {job_ids}")

    with Supervisor(workspace, open_broker(folder_url(tmp_path / "queue"))).running():
        opened(first)
        workspace.cancel(first)
        opened(*in_turn[:2])
        workspace.fail(in_turn[0], "Out of memory")
        opened(*in_turn[1:3])
        assert workspace.submit(dataset.id, specs[3]).id == in_turn[3]  # now someone waits for it
        opened(*in_turn[1:])
