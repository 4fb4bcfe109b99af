"""Times of day as seconds since midnight. NaN stands for none."""

import numpy as np
import pyarrow.compute as pc

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.incidents.times.patterns import AM, NO_HALF, PM
from crimeclock.incidents.times.serials import DAY, whole_seconds
from crimeclock.incidents.times.stamps import Stamps, read_stamps
from crimeclock.incidents.values.cells import Text, mask
from crimeclock.incidents.values.numbers import plain_numbers

_MOST = 0.9  # the rest may be fillers such as 99 or 9999


def seconds_of(stamps: Stamps) -> FloatArray:
    real = (stamps.hour >= 0) & (stamps.minute < 60) & (stamps.second <= 60)
    seconds = 3600 * stamps.hour + 60 * stamps.minute + np.minimum(stamps.second, 59)
    return with_half(_within_day(np.where(real, seconds, np.nan)), stamps.half)


def with_half(seconds: FloatArray, half: IntArray) -> FloatArray:
    """Apply AM and PM. "13:00 PM" is plain enough; "13:00 AM" is not."""
    twelve_hour = (half != NO_HALF) & (seconds < 13 * 3600)
    seconds = np.where((half == AM) & ~twelve_hour, np.nan, seconds)
    return np.where(twelve_hour, seconds % (DAY / 2) + (half == PM) * DAY / 2, seconds)


def read_clocks(text: Text) -> tuple[FloatArray, FloatArray, str | None]:
    """A column of times of day: seconds, offsets from UTC, and what its numbers were taken for."""
    stamps = read_stamps(text, clock_expected=True)
    seconds, numbers = seconds_of(stamps), plain_numbers(text)
    numbers[numbers < 0] = np.nan
    bare = np.isfinite(numbers)
    if bare.sum() <= np.isfinite(seconds).sum() / 10:  # a stray number among times is no time
        return seconds, stamps.offset, None
    found, meaning = _from_numbers(numbers[bare], text.filter(bare))
    seconds[bare] = _within_day(found)
    return seconds, stamps.offset, meaning


def _within_day(seconds: FloatArray) -> FloatArray:
    """24:00 ends its day, unless the column counts hours from 1 to 24 and so has 24:30 too."""
    late = (seconds > DAY) & (seconds < DAY + 3600)
    if late.any() and not (seconds < 3600).any():
        seconds = np.where(late | (seconds == DAY), seconds - DAY, seconds)
    return np.where(seconds <= DAY, seconds, np.nan)


def _from_numbers(numbers: FloatArray, text: Text) -> tuple[FloatArray, str]:
    def written(pattern: str) -> np.ndarray:
        return mask(pc.match_substring_regex(text, pattern))

    if np.mean(numbers > 24) > 0.05:
        numbers = np.where(written(r"^[12][.,]\d{3}$"), np.round(1000 * numbers), numbers)
    fraction = numbers % 1
    if np.mean(fraction > 0) > 1 - _MOST:
        if np.mean(numbers <= 1) >= _MOST:
            return whole_seconds(numbers * DAY), "fractions of a day"
        hundredths = np.round(100 * fraction, 6)
        two_digits = written(r"[.,]\d\d$").all()
        decimal = np.mean((hundredths >= 60) | (hundredths % 1 > 0)) > 0.02
        if decimal or (not two_digits and np.isin(hundredths, (0, 25, 50)).all()):
            return whole_seconds(numbers * 3600), "decimal hours"
        return _from_digits(10_000 * np.floor(numbers) + 100 * hundredths), "hours.minutes"
    numbers = np.where(fraction > 0, np.nan, numbers)
    fillers = written(r"^(9{2,}|88+)(\.0*)?$")
    usual = numbers[~fillers] if not fillers.all() else numbers
    if np.mean(usual <= 24) >= _MOST and not written(r"^\d{4,}$")[~fillers].any():
        return 3600 * numbers, "hours"
    like_digits = np.mean(usual % 100 < 60) >= _MOST
    if np.mean(usual < 2500) >= _MOST:
        if like_digits or np.mean(usual > 1440) > 0.02:
            return _from_digits(100 * numbers), "hours and minutes, so that 130 is 01:30"
        return 60 * numbers, "minutes since midnight"
    if like_digits or np.mean(usual > DAY) > 0.02:
        return _from_digits(numbers), "hours, minutes and seconds, so that 13000 is 01:30"
    return numbers, "seconds since midnight"


def _from_digits(digits: FloatArray) -> FloatArray:
    hour, minute, second = digits // 10_000, digits // 100 % 100, digits % 100
    return np.where((minute < 60) & (second < 60), 3600 * hour + 60 * minute + second, np.nan)
