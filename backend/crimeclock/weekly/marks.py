"""Which changes are beyond a series' own noise, when a whole sheet of them is looked at."""

import numpy as np
from scipy.special import stdtr

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import LATE_DAYS

FALSE_DISCOVERIES = 0.05
NOISE_WEEKS = 104
WHOLE = 0.95  # of a day's reports
_LEAST_STEPS = 3  # from one week to the next, to tell the noise from
_LEAST_SHARE = 0.75  # of a span's reports, for it to be called the lower of the two
_SUDDEN = 3.0  # standard deviations


def chances(
    daily: IntArray, arrived: FloatArray, now: slice, before: slice
) -> tuple[FloatArray, IntArray]:
    """For [..., days] counts: how often noise alone gives such a change, and its direction.

    `arrived` is the share of each day's reports that is in. A day with none has no say. The
    chance is NaN where nothing can be told.
    """
    counted = daily * (arrived > 0)
    (a, a_days), (b, b_days) = (
        (counted[..., span].sum(axis=-1), arrived[..., span].sum(axis=-1)) for span in (now, before)
    )
    spread, freedom = _noise(daily, arrived)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = a_days / (a_days + b_days)
        # With equal days, this is (a - b) / sqrt(a + b).
        score = (a - (a + b) * share) / np.sqrt((a + b) * share * (1 - share)) / spread
    direction = np.sign(np.nan_to_num(score)).astype(int)
    enough = [max(_LEAST_SHARE * (span.stop - span.start), 7 * WHOLE) for span in (now, before)]
    whole = [(arrived[..., span] >= WHOLE).all(axis=-1) for span in (now, before)]
    sound = np.where(
        direction < 0, whole[0] | (a_days >= enough[0]), whole[1] | (b_days >= enough[1])
    )
    # A mark must also point the way that the two printed counts do.
    sound &= direction == np.sign(daily[..., now].sum(axis=-1) - daily[..., before].sum(axis=-1))
    return np.where(sound, 2 * stdtr(freedom, -np.abs(score)), np.nan), direction


def discoveries(chance: FloatArray) -> BoolArray:
    """Benjamini and Hochberg's, over all that are not NaN."""
    ranked = np.sort(chance[np.isfinite(chance)])
    passed = ranked[ranked <= FALSE_DISCOVERIES * np.arange(1, len(ranked) + 1) / len(ranked)]
    return chance <= passed.max(initial=-1)


def short_days(daily: IntArray, arrived: FloatArray) -> int:
    """How many of an export's last [days] drop suddenly below the fortnight before them.

    Counts cannot tell that from reports that are still to come, so it is not yet called a fall.
    """
    (earlier, last), (known, due) = (x[-2 * LATE_DAYS :].reshape(2, -1) for x in (daily, arrived))
    if not known.any():
        return 0
    usual = earlier[known > 0].sum() / known.sum()
    seen, days = (last * (due > 0))[::-1].cumsum(), due[::-1].cumsum()
    variance = usual * days * (1 + days / known.sum()) * _noise(daily, arrived)[0] ** 2
    score = (usual * days - seen) / np.sqrt(variance.clip(1))
    return int(score.argmax()) + 1 if score.max() > _SUDDEN else 0


def _noise(daily: IntArray, arrived: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The spread of weekly counts over Poisson's, at least 1, and its degrees of freedom.

    It is taken from one week to the next, so that a trend or a season adds little to it.
    """
    weeks = min(daily.shape[-1] // 7, NOISE_WEEKS)

    def by_week(values: np.ndarray) -> np.ndarray:
        return values[..., values.shape[-1] - 7 * weeks :].reshape(*values.shape[:-1], weeks, 7)

    roots = 2 * np.sqrt(by_week(daily).sum(axis=-1) + 3 / 8)
    usable = by_week(arrived).min(axis=-1) >= WHOLE
    both = usable[..., 1:] & usable[..., :-1]
    steps = both.sum(axis=-1)
    variance = (np.diff(roots) ** 2 * both).sum(axis=-1) / (2 * steps.clip(1))
    # Neighbouring steps share a week, so three of them say as much as two apart.
    return np.sqrt(variance.clip(1)), np.where(steps >= _LEAST_STEPS, 2 * steps / 3, np.nan)
