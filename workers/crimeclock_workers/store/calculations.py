"""Heavy work that a viewer sets off. It can be done again at any time, so nothing is stored."""

import threading
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

from crimeclock.errors import InputError
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.database import new_id
from crimeclock_workers.store.jobs import JobTable

Answer = TypeVar("Answer")
Call: TypeAlias = tuple[Any, ...]  # a function of the library, then its arguments
# Yields calls that may run side by side, is sent what they returned, and returns the answer.
Steps: TypeAlias = Generator[list[Call], list[Any], Answer]

MOST_ACTIVE = 40
_ROOM = 200e6  # bytes of answers that are kept for other viewers
_FAULT_LASTS = 5.0  # seconds after which asking again tries again


@dataclass(eq=False)
class Calculation(Generic[Answer]):
    key: str
    steps: Callable[[], Steps[Answer]]
    weigh: Callable[[Answer], float]  # bytes
    queue: JobTable
    remote: bool  # for the workers, and not for the thread that asked
    id: str = field(default_factory=new_id)
    ended: float | None = None
    answer: Answer | None = None
    error: str | None = None
    _over: threading.Event = field(default_factory=threading.Event)

    @property
    def active(self) -> bool:
        return not self._over.is_set()

    @property
    def fraction(self) -> float:
        """0 until a worker has it."""
        return row["fraction"] if (row := self.queue.find(self.id)) else 0.0

    def wait(self, seconds: float) -> bool:
        """Whether it has ended by then."""
        return self._over.wait(seconds)

    def result(self) -> Answer:
        self._over.wait()
        if self.answer is None:
            raise InputError(self.error or "")
        return self.answer


class Calculations:
    """Twenty viewers who ask the same thing share one calculation, and then its answer."""

    def __init__(self, queue: JobTable, has_workers: Callable[[], bool]) -> None:
        self._queue, self._has_workers = queue, has_workers
        self._lock = threading.Lock()
        self._active: dict[str, Calculation[Any]] = {}
        self._ended: Cache[Calculation[Any]] = Cache(_ROOM, _weight)

    def ask(
        self,
        key: str,
        steps: Callable[[], Steps[Answer]],
        weigh: Callable[[Answer], float] = lambda _: 1e6,
    ) -> Calculation[Answer]:
        """Returns at once, unless there is no worker: then the work is done here and now."""
        with self._lock:
            if known := self._active.get(key) or self._still_good(key):
                return known
            if len(self._active) >= MOST_ACTIVE:
                raise InputError("The server has too much to work out. Try again in a minute.")
            calculation = Calculation(key, steps, weigh, self._queue, self._has_workers())
            self._active[key] = calculation
            if remote := calculation.remote:
                self._queue.add_passing("calculation", calculation.id)
        if not remote:
            self._run_here(calculation)
        return calculation

    def for_workers(self) -> list[Calculation[Any]]:
        """Oldest first."""
        with self._lock:
            return [one for one in self._active.values() if one.remote]

    def take_back_if_no_worker(self) -> None:
        for one in [] if self._has_workers() else self.for_workers():
            one.remote = False
            self._leave_queue(one)
            threading.Thread(target=self._run_here, args=[one], daemon=True).start()

    def _run_here(self, calculation: Calculation[Any]) -> None:
        try:
            steps = calculation.steps()
            calls = next(steps)
            while True:
                calls = steps.send([function(*arguments) for function, *arguments in calls])
        except StopIteration as stop:
            self.end(calculation, stop.value)
        except InputError as error:
            self.end(calculation, error=error.message)
        except BaseException:
            self.end(calculation, error="This could not be worked out. The server's log says why.")
            raise

    def end(
        self, calculation: Calculation[Any], answer: Any = None, error: str | None = None
    ) -> None:
        with self._lock:
            if self._active.get(calculation.key) is calculation:
                calculation.answer, calculation.error, calculation.ended = (
                    answer,
                    error,
                    time.monotonic(),
                )
                self._ended.put(calculation.key, self._active.pop(calculation.key))
                calculation._over.set()
        self._leave_queue(calculation)

    def _leave_queue(self, calculation: Calculation[Any]) -> None:
        if self._queue.find(calculation.id):
            self._queue.remove(calculation.id)

    def _still_good(self, key: str) -> Calculation[Any] | None:
        calculation = self._ended.held(key)
        if (
            calculation
            and calculation.error
            and time.monotonic() - (calculation.ended or 0) > _FAULT_LASTS
        ):
            return None
        return calculation


def _weight(calculation: Calculation[Any]) -> float:
    return 1e5 + (0 if calculation.answer is None else calculation.weigh(calculation.answer))
