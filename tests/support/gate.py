"""Stops real workers in the middle of a task, so that a test need not race them."""

import json
import os
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.product import alive, wait_until


class Gate:
    """Give `env` to the product. tampering/sitecustomize.py is the workers' side."""

    def __init__(self, folder):
        self._folder = folder
        paths = [str(Path(__file__).with_name("tampering")), os.environ.get("PYTHONPATH")]
        self.env = {"GATE_FOLDER": str(folder), "PYTHONPATH": os.pathsep.join(filter(None, paths))}
        self.reset()

    def reset(self):
        for name in ("started", "finished"):
            (self._folder / name).write_text("")
        self.open()

    def order(self, action, after=0):
        """Once `after` tasks have finished, every task will do this.

        "hold" waits, and can be cancelled; "hold deaf" cannot be; "raise" fails; "die" is killed.
        """
        draft = self._folder / "draft"
        draft.write_text(json.dumps({"action": action, "after": after}))
        draft.replace(self._folder / "order")

    def open(self):
        self.order("pass")

    @property
    def started(self):
        """A hash of each task, for each time that a worker began it."""
        return (self._folder / "started").read_text().split()

    @property
    def finished(self):
        return (self._folder / "finished").read_text().split()

    @property
    def holders(self):
        """The living workers that wait in a task."""
        found = []
        for mark in self._folder.glob("holding-*"):
            with suppress(psutil.NoSuchProcess):
                found.append(psutil.Process(int(mark.name.removeprefix("holding-"))))
        return alive(found)

    def holder(self):
        return wait_until(lambda: self.holders, "a worker to reach the gate")[0]
