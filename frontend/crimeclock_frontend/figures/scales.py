"""Ranges and round values for colour scales and rings."""

import math

import numpy as np
from numpy.typing import ArrayLike

from crimeclock.units import Units

WIDEST_SCALE = 400  # from the palest colour to the darkest
# Tick formats that show every digit a tick has, so that no two ticks read alike.
PLAIN_TICKS, PERCENT_TICKS = ",~r", ".4~%"
RATE_UNIT = "incidents per km² per hour"


def rate_range(rates: ArrayLike) -> tuple[float, float]:
    """The ends of a logarithmic scale, which a few extreme cells cannot stretch."""
    low, high = np.nanquantile(np.asarray(rates), [0.05, 0.9995])
    high = max(float(high), 1e-12)
    return float(np.clip(low, high / WIDEST_SCALE, high / 2)), high


def log_ticks(low: float, high: float) -> list[float]:
    """At most six round values between the two."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        ticks = [x for p in powers for step in steps if low <= (x := step * 10.0**p) <= high]
        if len(ticks) <= 6:
            break
    return ticks


def round_below(limit: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that is at most `limit`."""
    power = 10.0 ** math.floor(math.log10(limit))
    return power * next(step for step in (5, 2, 1) if step * power <= limit * (1 + 1e-9))


def scale_bar(most_km: float, units: Units) -> tuple[str, float]:
    """The label and the km of a round length."""
    long = 1000 * most_km >= units.long_metres
    name, metres = (units.long, units.long_metres) if long else (units.short, units.short_metres)
    length = round_below(1000 * most_km / metres)
    return f"{length:,g} {name}", length * metres / 1000
