"""Everything that runs fits for one workspace: a broker, workers and the supervisor."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from crimeclock.errors import InputError
from crimeclock.files import sole_use
from crimeclock_workers.broker import FOLDER_URL, folder_url, open_broker
from crimeclock_workers.broker.embedded import embedded_broker, server_binary
from crimeclock_workers.jobs.supervisor import Supervisor
from crimeclock_workers.processes.children import kept_alive
from crimeclock_workers.processes.workers import worker_processes
from crimeclock_workers.store.disk import delete
from crimeclock_workers.store.workspace import Workspace


@contextmanager
def running_jobs(workspace: Workspace, broker_url: str | None, workers: int) -> Iterator[None]:
    """With no URL the broker is embedded, or a folder of the workspace where it cannot be."""
    if broker_url is None and workers == 0:
        raise InputError(
            "With --workers 0 nothing could run a fit. Name a broker that other workers can reach "
            "with --broker, or leave --workers out."
        )
    with ExitStack() as stack:
        busy = (
            f"Another crimeclock server is using the workspace {workspace.root}. "
            "Use that one, stop it, or choose another folder with --workspace."
        )
        stack.enter_context(sole_use(workspace.root / "server.lock", busy))
        _clear_litter(workspace)
        stack.callback(_clear_litter, workspace)  # above all, uploads that were never imported
        if broker_url is None and (binary := server_binary()):
            broker_url, server = embedded_broker(binary, workspace.root)
            stack.enter_context(kept_alive([server]))
        elif broker_url is None or broker_url == FOLDER_URL:
            broker_url = folder_url(workspace.root / "queue")
        else:
            open_broker(broker_url).check()
        broker = open_broker(broker_url)
        stack.enter_context(kept_alive(worker_processes(broker_url, workers)))
        stack.enter_context(Supervisor(workspace, broker, own_workers=workers > 0).running())
        yield


def _clear_litter(workspace: Workspace) -> None:
    """Remove what a server leaves when it stops, or is killed in the middle of a write."""
    # A power cut can leave a message or a heartbeat empty, and none is needed again.
    passing = [f"queue/{folder}/*" for folder in ("inbox", "outbox", "workers")]
    for pattern in ("datasets/.*partial*", "fits/.*partial*", "rounds/*/.*partial*", *passing):
        for path in workspace.root.glob(pattern):
            with suppress(OSError):
                path.unlink()
    for path in workspace.scratch.iterdir():
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            delete(path)
    for folder in workspace.root.glob("rounds/*"):
        if (job := workspace.queue.find(folder.name)) is None or job["state"] == "done":
            shutil.rmtree(folder, ignore_errors=True)
