"""What the other crime types say of whether the last days are short of reports.

A week that is low for one type alone is then taken as a fall, and one that is low for all as late.
"""

from dataclasses import replace

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.days import LATE_DAYS
from crimeclock.forecasting.history import History
from crimeclock.street.calendar.totals import late
from crimeclock.street.calendar.totals.gaussian import find_mode
from crimeclock.street.calendar.totals.model import Totals
from crimeclock.street.calendar.totals.priors import CENTRES, Scales
from crimeclock.street.calendar.totals.updating import sweeps

_SWEEPS = 6
_NOISE_DAYS = 364
_LEAST_DAY_SD = 0.05


def as_exported(history: History, rng: np.random.Generator) -> Totals:
    """The totals of a history whose last day is the last of an export."""
    if not len(history.others.between(history.days - LATE_DAYS, history.days).day):
        return Totals.of(history)
    arrived = None if history.arrived is None else history.arrived[::-1]
    others = Totals.of(replace(history, own=history.others, arrived=arrived))
    return Totals.of(history, late.chances_beside(_ways(others, rng)))


def _ways(totals: Totals, rng: np.random.Generator) -> FloatArray:
    """[S] posterior chances. The scales are the prior's medians, but for the daily noise."""
    scales = Scales.from_logs(CENTRES)
    mode = find_mode(totals, scales, steps=4)
    scales = scales._replace(day_sd=_day_sd(totals, np.exp(mode.predictor)))
    log_scales = np.tile(np.log(scales), (_SWEEPS, 1))
    states = np.concatenate([some for _, some in sweeps(totals, mode, log_scales, rng)])
    return totals.late_chances(totals.predictor(states, totals.settled), scales.day_sd).mean(axis=0)


def _day_sd(totals: Totals, means: FloatArray) -> float:
    """By moments, on the days before those that may be short."""
    days = slice(max(totals.settled - _NOISE_DAYS, 0), totals.settled or None)
    excess = (totals.observed[days] - means[days]) ** 2 - means[days]
    return float(np.sqrt(max(excess.sum() / (means[days] ** 2).sum(), _LEAST_DAY_SD**2)))
