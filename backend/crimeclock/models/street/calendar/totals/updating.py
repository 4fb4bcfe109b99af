"""The state's posterior on other days' counts, with the scales held at earlier draws.

This gives "what was expected before that week" in a tenth of a second. It is a short Gibbs chain on
the steps' weights, with the likelihood taken to second order.
"""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.totals.draws import TotalsDraws
from crimeclock.models.street.calendar.totals.gaussian import find_mode
from crimeclock.models.street.calendar.totals.model import Totals, step_weights
from crimeclock.models.street.calendar.totals.priors import Scales
from crimeclock.models.street.calendar.totals.recent import Recent
from crimeclock.sampling.chains import evenly

_SCALE_DRAWS, _KEPT = 40, 10  # the last for each draw of the scales


def updated(totals: Totals, log_scales: FloatArray, rng: np.random.Generator) -> TotalsDraws:
    """`log_scales` is [D, 7]."""
    typical = Scales.from_logs(log_scales.mean(axis=0))
    mode = find_mode(totals, typical, steps=6)
    recent, weights, kept = Recent(totals, mode.predictor, typical.day_sd), mode.weights, []
    for logs in log_scales[evenly(len(log_scales), _SCALE_DRAWS)]:
        scales = Scales.from_logs(logs)
        states = recent.draw(scales, weights, _KEPT, rng)
        kept.append(totals.as_draws(np.tile(logs, (_KEPT, 1)), states))
        weights = step_weights(rng.choice(states), totals.weeks, scales.trend_sd, rng)
    return TotalsDraws(**{name: np.concatenate([one[name] for one in kept]) for name in kept[0]})
