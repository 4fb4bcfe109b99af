"""Which of two readings of the same times is the local clock, by the habits that people have."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.incidents.times.serials import DAY

_HOUR = 3600
_FAR = 2.5 * _HOUR  # a smaller shift hardly changes a daily or weekly rhythm
_SEASONS_APART = 15
_PROFILE_ROWS = 500  # more would only measure how roughly the shapes below are drawn
# Rough shapes of the day from midnight: most crime, traffic, office hours, violence, and nightlife.
_SHAPES = """
48 30 26 18 12 11 15 23 34 38 40 42 52 46 47 50 53 58 62 58 54 52 53 50
20 13 12 10  9 13 28 50 60 50 48 52 60 60 66 75 75 76 60 45 36 32 27 22
14  6  5  4  4  6 16 40 75 90 90 90 99 88 85 82 68 50 34 24 18 14 12 10
55 50 45 32 22 16 14 18 23 27 30 34 39 40 43 49 51 53 56 59 61 63 63 59
83 77 68 58 48 26 14  9  9  9 11 14 19 22 29 34 38 40 46 55 62 72 79 84
"""
_PROFILES = np.array(_SHAPES.split(), float).reshape(-1, 24)


@dataclass(frozen=True)
class Evidence:
    """Each is above 0 where it speaks for the other reading, and below for the present one."""

    heaps: float  # in standard errors
    weekend: float  # in standard errors
    profile: float  # a log likelihood ratio
    seasons: float = 0  # a difference of chi squares, weighed only where the readings are close
    plain_clock: bool = False  # another column gives the other reading
    forced: bool = False  # the mark behind the present one is only the format's

    @property
    def is_decisive(self) -> bool:
        agreed = self.weekend > -2 and self.profile > -8
        if agreed and (self.plain_clock or (self.forced and self.profile + self._firm >= 3)):
            return True
        both = (self._firm >= 5 and self.profile >= 8) or (self._firm >= 3 and self.profile >= 20)
        return agreed and (self.heaps >= 6 or both)

    @property
    def raises_doubt(self) -> bool:
        if self.seasons >= _SEASONS_APART and self.heaps > -2:
            return True
        if self.forced and self.profile + self._firm > -8:
            return True
        if self.profile >= 4:
            return self._firm > -2.5
        return self._firm >= 3.5 if self.profile > -8 else self.heaps >= 3.5 or self._firm >= 7

    @property
    def reasons(self) -> str:
        found = {
            "round times heap at noon and midnight, or at one hour all year": self.heaps >= 2,
            "the weekend's nights are busy and its mornings quiet": self.weekend >= 2,
            "they agree with the file's own column for the time of day": self.plain_clock,
            "the quiet hours fall before dawn": self.profile >= 4,
            "the day's rises and falls keep their hour when the clocks change": (
                self.seasons >= _SEASONS_APART
            ),
        }
        reasons = "; ".join(reason for reason, holds in found.items() if holds)
        return reasons or "they fit the day about as well, and this format marks all times as UTC"

    @property
    def _firm(self) -> float:
        """These two hold for any offence, while the daily profile depends on it."""
        return self.heaps + self.weekend


def weigh(present: FloatArray, other: FloatArray, by_night: bool) -> Evidence:
    """Both in seconds since 1970. `by_night` allows a peak at midnight, as shootings have."""
    shift = other - present
    summer = shift == shift.max()
    heaps = _heaping(other, summer) - _heaping(present, summer)
    if np.median(np.abs(shift)) < _FAR:
        return Evidence(
            heaps, 0, 0, _seasonal_misfit(present, summer) - _seasonal_misfit(other, summer)
        )
    profile = misfit(present, by_night) - misfit(other, by_night)
    return Evidence(heaps, _weekend(present, other), profile * min(len(shift), _PROFILE_ROWS))


def has_odd_heap(seconds: FloatArray) -> bool:
    """Whether round times heap at some hour more than at noon and midnight."""
    scores = _heap_scores(seconds)
    return bool(scores.max() > max(3, scores[0], scores[12]))


def may_lack_summer_time(seconds: FloatArray) -> bool:
    """Whether the seasons would agree better with an hour added from April to October."""
    summer = np.isin(seconds.astype("M8[s]").astype("M8[M]").astype(int) % 12, range(3, 10))
    gain = _seasonal_misfit(seconds, summer) - _seasonal_misfit(seconds + _HOUR * summer, summer)
    return gain >= _SEASONS_APART / 2


def _seasonal_misfit(seconds: FloatArray, summer: np.ndarray) -> float:
    """Chi square between the two seasons' hours, less one smooth wave, as daylight makes."""
    if not 0.1 <= summer.mean() <= 0.9:
        return 0
    one, other = (np.bincount(_hours(seconds[s]), minlength=24) + 0.5 for s in (summer, ~summer))
    weights, angles = (1 / one + 1 / other) ** -0.5, np.arange(24) * np.pi / 12
    wave = np.column_stack([np.ones(24), np.cos(angles), np.sin(angles)]) * weights[:, None]
    return float(np.linalg.lstsq(wave, weights * np.log(one / other))[1][0])


def _hours(seconds: FloatArray) -> IntArray:
    return seconds.astype(np.int64) // _HOUR % 24


def _heap_scores(seconds: FloatArray) -> FloatArray:
    """[24] how far each hour's first two minutes stand above those of the hours beside it."""
    counts = np.bincount(_hours(seconds[seconds.astype(np.int64) % _HOUR < 120]), minlength=24)
    usual = 1.25 * (np.roll(counts, 1) + np.roll(counts, -1)) / 2
    return np.maximum(counts - usual, 0) / np.sqrt(counts + usual / 2 + 1)


def _heaping(seconds: FloatArray, summer: np.ndarray) -> float:
    """Guessed times heap at noon and midnight, and any heap keeps its hour when clocks change.

    No hour can decide alone: dates with no time may have been padded with midnight in UTC.
    """
    scores = _heap_scores(seconds)
    found = np.zeros(24)
    found[[0, 12]] = scores[[0, 12]]
    if not summer.all():
        steady = np.minimum(_heap_scores(seconds[summer]), _heap_scores(seconds[~summer]))
        found += np.where(steady > 2, steady, 0)
    return float(np.minimum(found, [4] + [5] * 23).sum())


def _weekend(present: FloatArray, other: FloatArray) -> float:
    """Compares days of the week within each hour, so that the daily profile plays no part."""
    lift = np.zeros((7, 24))  # from Monday: where weekends stand above or below working days
    lift[4:6, 22:], lift[5:, :5], lift[5:, 7:10] = 0.5, 1, -0.6

    if np.ptp(present) < 13 * DAY:
        return 0
    # Hours of the week; 1970 began on a Thursday.
    ours, theirs = ((times.astype(np.int64) // _HOUR + 72) % 168 for times in (present, other))
    pairs, rows = np.unique(168 * ours + theirs, return_counts=True)
    moved = (np.array(np.divmod(pairs, 168))[:, None] + 24 * np.arange(7)[:, None]) % 168
    gains = lift.ravel()[moved[1]] - lift.ravel()[moved[0]]  # [7, pairs], as if on each weekday
    return float(rows @ (gains[0] - gains.mean(axis=0)) / np.sqrt(rows @ gains.var(axis=0) + 1))


def misfit(seconds: FloatArray, by_night: bool) -> float:
    """Cross-entropy with the nearest of the usual shapes."""
    profiles = _PROFILES[-2:] if by_night else _PROFILES[:-1]
    shares = np.bincount(_hours(seconds), minlength=24) / len(seconds)
    return float(np.min(-np.log(profiles / profiles.sum(axis=1, keepdims=True)) @ shares))
