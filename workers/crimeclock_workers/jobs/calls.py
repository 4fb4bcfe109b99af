"""A call of one of the library's heavy functions, as a task for a worker."""

from collections.abc import Callable
from functools import reduce
from importlib import import_module
from typing import Any

from threadpoolctl import threadpool_limits

from crimeclock.errors import InputError

MARK = b"crimeclock call\n"  # a sampler's task begins with a length instead

# A worker calls nothing else, whatever the broker holds.
CALLABLE = {
    "crimeclock.answers.over_draws:spread_of",
    "crimeclock.answers.over_draws:times_higher",
    "crimeclock.answers.review:review",
    "crimeclock.scoring.contest:Trial.score",
    "crimeclock.weekly.outlook:look_ahead",
}


def as_task(function: Callable[..., Any], *arguments: Any) -> bytes:
    from crimeclock_workers.jobs.serialization import dumps  # a worker starts without pandas

    return MARK + dumps((f"{function.__module__}:{function.__qualname__}", arguments))


def run_call(task: bytes) -> bytes:
    from crimeclock_workers.jobs.serialization import dumps, loads

    name, arguments = loads(task[len(MARK) :])
    if name not in CALLABLE:
        raise LookupError(f"{name} is not offered by workers")
    module, _, path = name.partition(":")
    function: Any = reduce(getattr, path.split("."), import_module(module))
    try:
        with threadpool_limits(1):
            return dumps((function(*arguments), None))
    except InputError as error:  # an answer too: trying again would change nothing
        return dumps((None, error.message))


def answer_of(result: bytes) -> Any:
    """What the function returned. Its InputError is raised here."""
    from crimeclock_workers.jobs.serialization import loads

    value, refusal = loads(result)
    if refusal is not None:
        raise InputError(refusal)
    return value
