"""Shapes round the day: the harmonics of a rhythm, and the times at which reports heap."""

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.street.maths.basis import harmonics

CITY_CYCLES = 12  # a day, at most, in the whole region's rhythm
LOCAL_CYCLES = 3  # and in how a cell's differs from it
TILT_UNIT = 2.0**-11  # a cell's harmonics are kept as 16-bit multiples of this
_DAY = 1440  # minutes


def daily_waves(slots: int, cycles: int) -> tuple[FloatArray, FloatArray, IntArray]:
    """[M, J] harmonics, with each one's share of the variance and its cycles a day."""
    waves, order = harmonics(slots, np.arange(1, cycles + 1))
    return waves, order**-2.0 / (order**-2.0).sum(), order


def round_times(slots: int, first_minute: int) -> dict[str, FloatArray]:
    """[M] marks for the slots that hold each kind of round time, where slots can show it."""
    length = _DAY // slots
    if length > 60:
        return {}
    minutes = (first_minute + np.arange(_DAY).reshape(slots, length)) % _DAY
    kinds = {
        "on the hour": minutes % 60 == 0,
        "noon": minutes == _DAY // 2,
        "midnight": minutes == 0,
    }
    if length < 30:
        kinds["half past"] = minutes % 60 == 30
    marks = {name: found.any(axis=1) for name, found in kinds.items()}
    return {name: mark.astype(float) for name, mark in marks.items() if not mark.all()}
