"""Posterior draws of the daily counts' model, and the days to come that they imply."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.forecasting.counts import PATHS
from crimeclock.street.calendar.totals import dates
from crimeclock.street.calendar.totals.priors import STEP_FREEDOM, Scales
from crimeclock.street.calendar.totals.widening import FADING

_LONGEST_STEP = 1.0  # the exponential of a Student-t has no mean, so steps to come are capped


@dataclass(frozen=True, eq=False)
class TotalsDraws:
    log_scales: FloatArray  # [D, 6]
    trend: FloatArray  # [D, K] log incidents a day, in weeks that end on the last day
    swing: FloatArray  # [D, K]
    effects: FloatArray  # [D, P]
    reported: FloatArray  # [D, LATE_DAYS] the share of the last days' incidents in the file
    widening: FloatArray  # [D] variance added to next week's log rate, after a run of misses
    # Only in format 3: the log of a swing's size in January over that in April.
    winter_swing: FloatArray  # [D]

    def design(self, days: IntArray) -> FloatArray:
        """[n, P]. The season of format 3 has more waves."""
        return dates.design(days, self.effects[:, dates.SEASON].shape[1])

    def rates(self, days: IntArray, last_day: int) -> FloatArray:
        """[D, n] expected counts on days up to the last, all numbered as by `date.toordinal`."""
        week = -1 - (last_day - days) // 7
        return np.exp((self.trend + self.swing)[:, week] + self.effects @ self.design(days).T)

    def ahead(self, last_day: int, days: int, rng: np.random.Generator) -> FloatArray:
        """[PATHS, days] expected counts on the days after the last, without the daily noise.

        Each draw is continued several times. The paths of the first weeks do not depend on `days`.
        """
        draw = np.arange(PATHS) % len(self.trend)
        scales = Scales(*np.exp(self.log_scales[draw].T))
        persistence = np.exp(-1 / scales.swing_weeks)
        shock_sd = scales.swing_sd * np.sqrt(1 - persistence**2)
        trend, swing, weekly = self.trend[draw, -1], self.swing[draw, -1], []
        added = self.widening[draw].astype(float)
        doubt = np.sqrt(added) * rng.spawn(1)[0].standard_normal(PATHS)
        for winter in dates.winter(last_day + 7 + np.arange(0, days, 7)):
            step = scales.trend_sd * rng.standard_t(STEP_FREEDOM, PATHS)
            trend = trend + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
            shock = shock_sd * np.exp(self.winter_swing[draw] * winter) * rng.standard_normal(PATHS)
            swing = persistence * swing + shock
            weekly.append(np.exp(trend + swing + doubt - added / 2))
            doubt, added = FADING * doubt, FADING**2 * added
        by_date = np.exp(self.effects @ self.design(last_day + 1 + np.arange(days)).T)
        return np.transpose(weekly)[:, np.arange(days) // 7] * by_date[draw]

    def summed(self, rates: FloatArray, rng: np.random.Generator) -> FloatArray:
        """[PATHS] the Poisson mean of a sum of days, from [PATHS, n] rates, with daily noise.

        The days' gamma noises are drawn as one gamma, with the variance of their sum.
        """
        day_sd = np.exp(self.log_scales[np.arange(PATHS) % len(self.trend), -1])
        total = rates.sum(axis=1)
        return total * gamma_noise(day_sd**2 * (rates**2).sum(axis=1) / (total**2 + 1e-300), rng)


def gamma_noise(variance: FloatArray | float, rng: np.random.Generator) -> FloatArray:
    """[PATHS] factors of mean 1."""
    variance = np.clip(variance, 1e-12, 50)
    return rng.standard_gamma(1 / variance, PATHS) * variance
