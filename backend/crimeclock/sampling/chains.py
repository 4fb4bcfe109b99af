"""Small parts that every chain shares."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray, IntArray

Checkpoint: TypeAlias = Callable[[], None]
Record: TypeAlias = dict[str, Any]


def evenly(length: int, wanted: int) -> IntArray:
    """Up to `wanted` evenly spaced indices, ending at the last."""
    wanted = min(wanted, length)
    return np.arange(1, wanted + 1) * length // max(wanted, 1) - 1


def acceptance(log_ratio: float) -> float:
    """Metropolis's probability. A ratio that is not a number comes from overflow: reject it."""
    return math.exp(min(log_ratio, 0.0)) if log_ratio < math.inf else 0.0


def by_name(symbol: str, names: list[str], draws: FloatArray) -> dict[str, FloatArray]:
    return {f"{symbol}[{name}]": column for name, column in zip(names, draws.T, strict=True)}
