"""Wider forecasts, while the last weeks have been missed by more than the model allows.

The scales are learnt from all the years, so a rough spell hardly moves them. A Kalman filter gives
each recent week's error from the weeks before it. If the errors' faded mean square is over their
variance, the excess is added to the weeks to come.
"""

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.street.calendar.totals.priors import STEP_FREEDOM, Scales

WEEKS = 52
FADING = 0.5 ** (1 / 13)  # of the widening's size, with each week ahead

_FORGETTING = 0.5 ** (1 / 6)  # of an error's weight, with each week back
_TRUSTED_WEEKS = 2  # of errors as large as expected, put before the real ones
_WORST_SQUARE = 3.5**2  # one festival must not count for a season
_MOST = 0.1  # of variance added


def widening(missed: FloatArray, variance: FloatArray, recorded: BoolArray) -> FloatArray:
    """[D] the variance to add to next week's log rate, from `errors` and the [K] weeks recorded."""
    # The first week after a gap has no forecast of one week to miss.
    weights = _FORGETTING ** np.arange(missed.shape[1])[::-1] * (recorded[1:] & recorded[:-1])
    if not weights.any():
        return np.zeros(len(missed))
    squares = np.minimum(missed**2 / variance, _WORST_SQUARE) @ weights
    excess = (_TRUSTED_WEEKS + squares) / (_TRUSTED_WEEKS + weights.sum()) - 1
    usual = weights.sum() / (1 / variance @ weights)  # a week cut short by a gap counts for little
    return np.clip(excess * usual, 0, _MOST)


def errors(
    counts: FloatArray,
    fitted: FloatArray,
    trend: FloatArray,
    swing: FloatArray,
    log_scales: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """[D, K - 1] log errors of the weeks after the first, and their variances.

    `counts` is [K]. `fitted` is the [D, K] counts that the draws of `trend` and
    `swing` imply, and is 0 in a gap.
    """
    scales = Scales(*np.exp(log_scales.T))
    persistence = np.exp(-1 / scales.swing_weeks)
    kept = np.c_[np.ones(len(trend)), persistence]
    mean, covariance = np.c_[trend[:, 0], swing[:, 0]], np.zeros((len(trend), 2, 2))
    spread = STEP_FREEDOM * scales.trend_sd**2
    missed, variance = np.zeros((2, len(trend), len(counts) - 1))
    for week in range(1, len(counts)):
        mean, covariance = mean * kept, covariance * kept[:, :, None] * kept[:, None]
        covariance[:, 1, 1] += scales.swing_sd**2 * (1 - persistence**2)
        due = fitted[:, week] * np.exp(mean.sum(axis=1) - trend[:, week] - swing[:, week])
        noise = 1 / (due + 1e-9) + scales.day_sd**2 / 7
        missed[:, week - 1] = error = np.log((counts[week] + 1) / (due + 1))
        variance[:, week - 1] = covariance.sum(axis=(1, 2)) + spread / (STEP_FREEDOM - 2) + noise

        # A step that the sampler has found is followed at once, so that it is missed only once.
        step = trend[:, week] - trend[:, week - 1]
        covariance[:, 0, 0] += (spread + step**2) / (STEP_FREEDOM - 1)
        with_level = covariance.sum(axis=2)
        gain = with_level / (with_level.sum(axis=1) + noise)[:, None]
        mean = mean + gain * error[:, None]
        covariance -= gain[:, :, None] * with_level[:, None]
    return missed, variance
