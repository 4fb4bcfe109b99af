"""Runs one task. Stateless, and light to import: a worker needs only NumPy and SciPy."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

import numpy as np
from threadpoolctl import ThreadpoolController

from crimeclock.models import MODELS, register_installed
from crimeclock.sampling.messages import pack, unpack


def _module_of(family: str) -> str:
    """A task's step is "family.name". A family's module maps names to functions of
    (message, rng, checkpoint) in its own STEPS, and nothing else can be called."""
    if not any(family in model.steps for model in MODELS.values()):
        register_installed()
    return {name: path for model in MODELS.values() for name, path in model.steps.items()}[family]


@cache
def _thread_pools(family: str) -> ThreadpoolController:
    return ThreadpoolController()  # sees the libraries loaded so far, so one for each family


def run_task(task: bytes, checkpoint: Callable[[], None] = lambda: None) -> bytes:
    """The same bytes give the same result. `checkpoint` is called often, and may raise to stop."""
    message = unpack(task)
    family, name = message["step"].split(".")
    step = import_module(_module_of(family)).STEPS[name]
    # Overflow in a wild proposal is expected: its density is not finite, and it is rejected.
    with _thread_pools(family).limit(limits=1), np.errstate(all="ignore"):
        return pack(step(message, np.random.default_rng(message["seed"]), checkpoint))
