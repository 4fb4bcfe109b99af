"""Runs one task. Stateless, and light to import: a worker needs only NumPy and SciPy."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

import numpy as np
from threadpoolctl import ThreadpoolController

from crimeclock.fitting.messages import pack, unpack

# A task's step is "family.name". Each module maps names to functions of
# (message, rng, checkpoint) in its own STEPS, and nothing else can be called.
STEPS = {
    "nhpp": "crimeclock.inference.nhpp.steps",
    "lgcp": "crimeclock.inference.lgcp.steps",
    "street": "crimeclock.inference.street.steps",
}


@cache
def _thread_pools(family: str) -> ThreadpoolController:
    return ThreadpoolController()  # sees the libraries loaded so far, so one for each family


def run_task(task: bytes, checkpoint: Callable[[], None] = lambda: None) -> bytes:
    """The same bytes give the same result. `checkpoint` is called often, and may raise to stop."""
    message = unpack(task)
    family, name = message["step"].split(".")
    step = import_module(STEPS[family]).STEPS[name]
    # Overflow in a wild proposal is expected: its density is not finite, and it is rejected.
    with _thread_pools(family).limit(limits=1), np.errstate(all="ignore"):
        return pack(step(message, np.random.default_rng(message["seed"]), checkpoint))
