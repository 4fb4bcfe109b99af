"""The state's posterior on other days' counts, with the scales held at earlier draws.

This gives "what was expected before that week" in a twentieth of a second. It uses the normal
approximation, and corrects it by resampling only in the last days, where reports may be late.
"""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.totals.draws import TotalsDraws
from crimeclock.models.street.calendar.totals.gaussian import Gaussian, Quadratic, find_mode
from crimeclock.models.street.calendar.totals.model import Totals, step_weights
from crimeclock.models.street.calendar.totals.priors import Scales
from crimeclock.sampling.chains import evenly

_SCALE_DRAWS, _CANDIDATES, _KEPT = 40, 24, 10  # the last two for each draw of the scales


def updated(totals: Totals, log_scales: FloatArray, rng: np.random.Generator) -> TotalsDraws:
    """`log_scales` is [D, 7]."""
    typical, cut = Scales.from_logs(log_scales.mean(axis=0)), totals.settled
    mode = find_mode(totals, typical, steps=6)
    quadratic = Quadratic(totals, mode.predictor, typical.day_sd)
    weights, kept = mode.weights, []
    for logs in log_scales[evenly(len(log_scales), _SCALE_DRAWS)]:
        scales = Scales.from_logs(logs)
        gaussian = Gaussian(quadratic, scales, weights)
        states = gaussian.state(rng.standard_normal((_CANDIDATES, gaussian.size)))
        last = totals.predictor(states, cut)
        true = np.logaddexp.reduce(totals.lateness(last, scales.day_sd), axis=1)
        misses = (last - quadratic.targets[cut:]) ** 2 @ quadratic.weights[cut:]
        ratios = true + quadratic.strength(scales.day_sd) * misses / 2
        chances = np.exp(ratios - np.logaddexp.reduce(ratios)).cumsum()
        chosen = np.searchsorted(chances[:-1], (np.arange(_KEPT) + rng.random()) / _KEPT)
        kept.append(totals.as_draws(np.tile(logs, (_KEPT, 1)), states[chosen]))
        weights = step_weights(states[rng.choice(chosen)], totals.weeks, scales.trend_sd, rng)
    return TotalsDraws(**{name: np.concatenate([one[name] for one in kept]) for name in kept[0]})
