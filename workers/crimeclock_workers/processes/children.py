"""Starts child processes, starts them again when they die, and leaves none behind."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

log = logging.getLogger(__name__)

_STEADY_AFTER = 20  # seconds; a child that dies younger waits longer each time
_LONGEST_PAUSE = 8


@dataclass
class Child:
    """A process that ends when its standard input closes (see lifeline.py)."""

    name: str
    command: list[str]
    environment: dict[str, str]
    folder: Path | None = None
    _process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _started: float = field(default=0, init=False)
    _pause: float = field(default=0, init=False)
    _due: float = field(default=0, init=False)

    def tend(self) -> None:
        now = time.monotonic()
        if self._process and (code := self._process.poll()) is not None:
            if code:
                log.warning("The %s stopped (exit code %s). Starting it again.", self.name, code)
            self.end()
            steady = now - self._started > _STEADY_AFTER
            self._pause = 0 if steady else min(2 * self._pause + 0.25, _LONGEST_PAUSE)
            self._due = now + self._pause
        if self._process is None and now >= self._due:
            self._started, self._due = now, now + _LONGEST_PAUSE
            try:
                self._process = self._start()
            except OSError as error:
                log.error("The %s could not be started: %s", self.name, error)

    def release(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()

    def end(self, patience: float = 0) -> None:
        if (process := self._process) is None:
            return
        self.release()
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)  # and whatever it started
        process.kill()
        process.wait()
        self._process = None

    def _start(self) -> subprocess.Popen[bytes]:
        # In a group of its own the child misses Ctrl-C, and is stopped in order instead.
        return subprocess.Popen(
            self.command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=os.environ | self.environment,
            cwd=self.folder,
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


@contextmanager
def kept_alive(children: list[Child]) -> Iterator[None]:
    leaving = threading.Event()

    def keep() -> None:
        while not leaving.is_set():
            for child in children:
                child.tend()
            leaving.wait(0.2)

    restarter = threading.Thread(target=keep, name="restarter", daemon=True)
    restarter.start()
    try:
        yield
    finally:
        leaving.set()
        restarter.join()
        for child in children:
            child.release()
        deadline = time.monotonic() + 2
        for child in children:
            child.end(max(0, deadline - time.monotonic()))
