"""The state's posterior on other days' counts, with the scales held at earlier draws.

This gives "what was expected before that week" in a tenth of a second. It is a short Gibbs chain on
the steps' weights, with the likelihood taken to second order.
"""

from collections.abc import Iterator

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import evenly
from crimeclock.street.calendar.totals.draws import TotalsDraws
from crimeclock.street.calendar.totals.gaussian import Mode, find_mode
from crimeclock.street.calendar.totals.last_weeks import LastWeeks
from crimeclock.street.calendar.totals.model import Totals, step_weights
from crimeclock.street.calendar.totals.priors import Scales

_SCALE_DRAWS, _KEPT = 40, 10  # the last for each draw of the scales


def updated(totals: Totals, log_scales: FloatArray, rng: np.random.Generator) -> TotalsDraws:
    """`log_scales` is [D, 7]."""
    mode = find_mode(totals, Scales.from_logs(log_scales.mean(axis=0)), steps=6)
    logs, states = zip(*sweeps(totals, mode, log_scales, rng), strict=True)
    return TotalsDraws(**totals.as_draws(np.repeat(logs, _KEPT, axis=0), np.concatenate(states)))


def sweeps(
    totals: Totals, mode: Mode, log_scales: FloatArray, rng: np.random.Generator
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Some of the draws of the log scales, each with a few states."""
    typical = Scales.from_logs(log_scales.mean(axis=0))
    recent, weights = LastWeeks(totals, mode.predictor, typical.day_sd), mode.weights
    for logs in log_scales[evenly(len(log_scales), _SCALE_DRAWS)]:
        scales = Scales.from_logs(logs)
        states = recent.draw(scales, weights, _KEPT, rng)
        yield logs, states
        weights = step_weights(rng.choice(states), totals.weeks, scales.trend_sd, rng)
