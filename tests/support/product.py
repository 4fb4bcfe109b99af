"""Starts and stops the real product: broker, workers and server, on a free loopback port."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import psutil
import requests

from crimeclock_workers.store.workspace import Workspace

CRIMECLOCK = (sys.executable, "-m", "crimeclock_frontend")
SERVE = (*CRIMECLOCK, "serve")
PATIENCE = 180  # seconds; only a failing test waits this long


def wait_until(condition, what, patience=PATIENCE):
    """The first true value of `condition()`. `what` is text, or a function that gives it."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Gave up waiting for {what() if callable(what) else what}")
        time.sleep(0.02)
    return value


def alive(processes):
    """Those still running. Where nothing reaps orphans, the dead stay listed as zombies."""
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def clean_environment(**added):
    """This process's environment without the developer's own crimeclock settings."""
    kept = {name: text for name, text in os.environ.items() if not name.startswith("CRIMECLOCK_")}
    return kept | added


def page_request(path, query=""):
    return {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "inputs": [{"id": "address", "property": "pathname", "value": path}],
        "state": [{"id": "address", "property": "search", "value": query}],
    }


class Command:
    """A long-running command in a process group of its own, as a terminal would start it."""

    def __init__(self, arguments, env=None, cwd=None):
        handle, name = tempfile.mkstemp(prefix="crimeclock-", suffix=".log")
        self._log = Path(name)
        self._known = set()
        self.process = subprocess.Popen(
            [str(argument) for argument in arguments],
            stdin=subprocess.DEVNULL,
            stdout=handle,
            stderr=handle,
            env=clean_environment(**(env or {})),
            cwd=cwd,
            process_group=0,
        )
        os.close(handle)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.family()
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        for process in alive(self._known):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        print(self.log, file=sys.stderr)  # pytest shows it beside a failure
        self._log.unlink()

    @property
    def log(self):
        """All that it has printed."""
        return self._log.read_text(errors="replace")

    def says(self, pattern):
        """Wait until the log matches, and return the match."""

        def look():
            ended = self.process.poll() is not None
            found = re.search(pattern, self.log)
            assert found or not ended, f"The command ended without saying {pattern}:\n{self.log}"
            return found

        return wait_until(look, lambda: f"{pattern} in:\n{self.log}")

    def family(self, word=""):
        """Its living processes, itself included, whose command line holds the word."""
        if self.process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                head = psutil.Process(self.process.pid)
                self._known |= {head, *head.children(recursive=True)}
        found = []
        for process in alive(self._known):
            with suppress(psutil.NoSuchProcess):
                if word in " ".join(process.cmdline()):
                    found.append(process)
        return found

    def press_ctrl_c(self):
        """Returns the exit code."""
        self.family()
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(PATIENCE)

    def kill(self):
        """kill -9, of this process alone."""
        self.family()
        self.process.kill()
        self.process.wait()


class Product(Command):
    """`crimeclock serve`. Reading `url` waits until it serves."""

    def __init__(self, folder, *arguments, command=SERVE, browser=False, **options):
        self.folder = Path(folder)
        fixed = ["--workspace", folder, "--port", "0", *([] if browser else ["--no-browser"])]
        super().__init__([*command, *fixed, *arguments], **options)

    def __exit__(self, *_):
        super().__exit__()
        if "workspace" in vars(self):
            self.workspace.close()

    @cached_property
    def url(self):
        """Such as http://127.0.0.1:40000, with no last slash."""
        return self.says(r"running at (http://\S+)\n")[1]

    @cached_property
    def workspace(self):
        """A second view of the server's workspace. The server runs what is submitted here.

        Provisional fits and health live in the server's memory, and do not show in this view.
        """
        return Workspace(self.folder)

    def page(self, path, query=""):
        """What the server answers when a browser opens this page: its components, as JSON."""
        answer = requests.post(
            f"{self.url}/_dash-update-component", json=page_request(path, query), timeout=PATIENCE
        )
        answer.raise_for_status()
        return answer.text

    def finished(self, job_id):
        """Wait for a job to end, whichever way, and return its record."""
        wait_until(
            lambda: not self.workspace.job(job_id).active,
            lambda: f"{self.workspace.job(job_id)}\n{self.log}",
        )
        return self.workspace.job(job_id)


@contextmanager
def serving(folder, *arguments, welcome=False, **options):
    """The running product, on a new workspace folder or one that you have filled.

    `arguments` are further options of `serve`, and `options` are `env`, `cwd` and `command`.
    An empty workspace stays empty, unless `welcome` allows the simulated city and its first fits.
    """
    if not welcome:
        with Workspace(folder) as workspace:
            workspace.database.set_setting("welcomed", "yes")
    with Product(folder, *arguments, **options) as product:
        _ = product.url
        yield product
