"""Parameters that a user states for a simulation."""

import math
from collections.abc import Mapping

from crimeclock.errors import InputError

# Each family's open range. gamma alone may sit on its ends.
_RANGES = {"delta": (-1, math.inf), "rho": (-1, 1), "beta": (-math.inf, math.inf)}


def overridden(
    model: str, usual: dict[str, float], stated: Mapping[str, float]
) -> dict[str, float]:
    for name, value in stated.items():
        if name not in usual:
            raise InputError(
                f"The {model} model has no parameter {name!r} to set. It has {', '.join(usual)}."
            )
        _check(name, value)
    return usual | dict(stated)


def _check(name: str, value: float) -> None:
    low, high = _RANGES.get(name.partition("[")[0].removesuffix("0"), (0, math.inf))
    if name == "gamma":
        if not 0 <= value <= 1:
            raise InputError(f"gamma is {value:g}, but the covariance is valid only from 0 to 1.")
    elif not low < value < high:
        raise InputError(f"{name} is {value:g}, but must lie between {low} and {high}, exclusive.")
