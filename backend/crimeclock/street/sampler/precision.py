"""A copy of a part in single precision, which is twice as fast."""

from copy import copy
from typing import Any, TypeVar

import numpy as np

Thing = TypeVar("Thing")


def single(thing: Thing) -> Thing:
    """With every array of doubles cast, in its attributes and in theirs."""
    return _cast(thing, np.float64, np.float32)


def double(thing: Thing) -> Thing:
    return _cast(thing, np.float32, np.float64)


def _cast(thing: Any, old: type, new: type) -> Any:
    if isinstance(thing, np.ndarray):
        return thing.astype(new) if thing.dtype == old else thing
    if not hasattr(thing, "__dict__"):
        return thing
    twin = copy(thing)
    vars(twin).update({name: _cast(value, old, new) for name, value in vars(thing).items()})
    return twin
