"""The scales of the daily counts' model, and its priors. All are on the log of the rate."""

from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray

STEP_FREEDOM = 3.0  # of the trend's Student-t steps
LEVEL_SD = 1.0  # of the first week, round the period's mean
WEEKDAY_SD = 0.2


class Scales(NamedTuple):
    trend_sd: float  # the scale of one week's step
    swing_sd: float
    swing_weeks: float  # after which a swing has faded to 1 / e
    season_sd: float
    special_sd: float
    day_sd: float

    @classmethod
    def from_logs(cls, logs: FloatArray) -> "Scales":
        return cls(*np.exp(logs).tolist())

    @property
    def persistence(self) -> float:
        return float(np.exp(-1 / self.swing_weeks))


# Each scale is log-normal: the log of its median, and the standard deviation of its log.
# The trend's is set by forecasts of real series. Left freer, it shrinks in a few calm years, and
# the next slow rise or fall is then followed too late.
CENTRES = np.log(Scales(0.02, 0.06, 2.0, 0.1, 0.2, 0.1))
SPREADS = np.array(Scales(0.4, 0.6, 0.7, 0.6, 0.5, 0.7))


def log_prior(log_scales: FloatArray) -> float:
    scores = (log_scales - CENTRES) / SPREADS
    return float(-(scores @ scores) / 2)
