"""Python runs this first in every process that `tests.support.gate.Gate` is given to.

In a worker it puts the gate in front of each task, and changes nothing else.
"""

import hashlib
import json
import os
import sys
import time
from pathlib import Path


def fit_gate(folder):
    from crimeclock.sampling import tasks

    run_task = tasks.run_task

    def note(name, task):
        with (folder / name).open("a") as file:
            file.write(hashlib.sha256(task).hexdigest() + "\n")

    def order():
        """What to do with a task now. One that is not yet due lets it pass."""
        given = json.loads((folder / "order").read_text())
        finished = len((folder / "finished").read_text().split())
        return given["action"] if finished >= given["after"] else "pass"

    def gated(task, checkpoint):
        note("started", task)
        if order() == "raise":
            raise ArithmeticError("the gate said so")
        if order() == "die":
            os.kill(os.getpid(), 9)
        mark = folder / f"holding-{os.getpid()}"
        try:
            while (action := order()) in ("hold", "hold deaf"):
                mark.touch()
                if action == "hold":
                    checkpoint()
                time.sleep(0.02)
        finally:
            mark.unlink(missing_ok=True)
        result = run_task(task, checkpoint)
        note("finished", task)
        return result

    tasks.run_task = gated


def hide(folder):
    def refuse(event, arguments):
        if event.startswith(("open", "os.", "sqlite3.")) and folder in repr(arguments[:1]):
            raise PermissionError(f"{folder} is on another machine")

    sys.addaudithook(refuse)


if hidden := os.environ.get("GATE_HIDES"):
    hide(hidden)
if version := os.environ.get("GATE_VERSION"):
    import crimeclock

    crimeclock.__version__ = version
if "crimeclock_workers.jobs.worker" in sys.orig_argv:
    fit_gate(Path(os.environ["GATE_FOLDER"]))
