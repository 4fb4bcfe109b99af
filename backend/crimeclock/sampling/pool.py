"""Local processes that run tasks.

They are plain subprocesses that read tasks from a pipe. Unlike `multiprocessing`, that needs no
`__main__` guard in the user's script, no fork of a threaded process, and no pickle. Unlike
loky's, they end when their parent is killed.
"""

import gc
import os
import struct
import subprocess
import sys
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from queue import SimpleQueue
from threading import Semaphore
from typing import IO, Self, TypeAlias

from crimeclock.errors import InputError

RunBatch: TypeAlias = Callable[[list[bytes]], list[bytes]]

_MOST_USEFUL = 16  # four chains for each of the street model's parts
_MOST_UNASKED = 4  # each costs memory and a second to start
_LENGTH = struct.Struct("<Q")
# Apple's Accelerate can be limited only here, before it loads: threadpoolctl does not see it.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _write(pipe: IO[bytes], content: bytes) -> None:
    pipe.write(_LENGTH.pack(len(content)))
    pipe.write(content)
    pipe.flush()


def _read(pipe: IO[bytes]) -> bytes:
    header = pipe.read(_LENGTH.size)
    if len(header) < _LENGTH.size:
        raise EOFError
    (length,) = _LENGTH.unpack(header)
    if len(content := pipe.read(length)) < length:
        raise EOFError
    return content


class Pool:
    """Starts its processes at once, so that they load `modules` while the caller reads the data.
    They take turns at that, to leave the caller a core."""

    def __init__(self, size: int, modules: Collection[str] = ()) -> None:
        path = os.pathsep.join(filter(None, sys.path))
        self._processes = [
            subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | ONE_THREAD | {"PYTHONPATH": path},
            )
            for _ in range(size)
        ]
        self._threads = ThreadPoolExecutor(size)
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._turns = Semaphore(max(usable_cores() - 1, 1))
        for process in self._processes:
            self._threads.submit(self._load, process, " ".join(modules).encode())

    def _load(self, process: subprocess.Popen[bytes], modules: bytes) -> None:
        with self._turns, suppress(RuntimeError):  # its first task will say that it has stopped
            self._ask(process, modules)

    def run(self, tasks: list[bytes]) -> list[bytes]:
        return list(self._threads.map(self._run_one, tasks))

    def _run_one(self, task: bytes) -> bytes:
        return self._ask(self._idle.get(), task)

    def _ask(self, process: subprocess.Popen[bytes], task: bytes) -> bytes:
        """Leaves the process idle."""
        assert process.stdin and process.stdout
        try:
            _write(process.stdin, task)
            return _read(process.stdout)
        except (EOFError, OSError):
            raise RuntimeError(
                f"A sampler process stopped with code {process.wait()}. If it printed no error, "
                "memory probably ran out: use larger cells or fewer workers."
            ) from None
        finally:
            self._idle.put(process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:  # closes the pipes and waits
                pass


@contextmanager
def batch_runner(workers: int | None = None, modules: Collection[str] = ()) -> Iterator[RunBatch]:
    """A function from tasks to their results. One worker means this process itself."""
    if workers is not None and workers < 1:
        raise InputError("The number of workers must be 1 or more.")
    if (size := min(workers or min(usable_cores(), _MOST_UNASKED), _MOST_USEFUL)) > 1:
        with Pool(size, modules) as pool:
            yield pool.run
    else:
        from crimeclock.sampling.tasks import run_task

        yield lambda tasks: [run_task(task) for task in tasks]


def _serve() -> None:
    parent, modules = os.getppid(), _read(sys.stdin.buffer).decode().split()
    gc.set_threshold(50_000)  # imports make many objects and little garbage
    from crimeclock.sampling.tasks import run_task

    for module in modules:
        import_module(module)
    _write(sys.stdout.buffer, b"")

    def stop_if_orphaned() -> None:
        if os.getppid() != parent:
            raise EOFError

    while True:
        _write(sys.stdout.buffer, run_task(_read(sys.stdin.buffer), stop_if_orphaned))


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        _serve()
