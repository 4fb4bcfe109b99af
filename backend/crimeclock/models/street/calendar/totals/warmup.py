"""Finds the guide that the calendar's chains share."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.calendar.totals.chain import Chain, Guide, log_height
from crimeclock.models.street.calendar.totals.gaussian import Gaussian, Mode, Quadratic, find_mode
from crimeclock.models.street.calendar.totals.model import Totals
from crimeclock.models.street.calendar.totals.priors import CENTRES, Scales
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.newton import climb

_PILOTS = (40, 160)  # iterations
_TRUST = 20  # the last guess of the scales' covariance counts for so many iterations


def warm_up(
    totals: Totals, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[Guide, Chain]:
    """The guide, and a chain that has reached the posterior."""
    log_scales, mode = CENTRES, None
    for _ in range(2):
        mode = find_mode(totals, Scales.from_logs(log_scales), mode)
        log_scales, root, state = _likeliest_scales(totals, mode, log_scales, rng)
    assert mode
    guide = Guide(mode.predictor, log_scales, root)
    for iterations in _PILOTS:
        chain = Chain(totals, guide, log_scales, state)
        seen, states = chain.run(iterations, rng, checkpoint)
        log_scales, state = chain.log_scales, chain.state
        share = iterations / (iterations + _TRUST)
        covariance = share * np.cov(seen.T) + (1 - share) * guide.root @ guide.root.T
        predictor = totals.predictor(states[iterations // 4 :].mean(axis=0))
        guide = Guide(predictor, seen.mean(axis=0), np.linalg.cholesky(covariance))
    return guide, chain


def _likeliest_scales(
    totals: Totals, mode: Mode, start: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Log scales by Laplace's approximation, a root of their covariance, and a state there."""
    quadratic = Quadratic(totals, mode.predictor, Scales.from_logs(start).day_sd)

    def log_density(log_scales: FloatArray) -> float:
        gaussian = Gaussian(quadratic, Scales.from_logs(log_scales), mode.weights)
        return log_height(totals, gaussian, log_scales, gaussian.state(np.zeros(gaussian.size)))

    best, root = climb(log_density, start, steps=3)
    gaussian = Gaussian(quadratic, Scales.from_logs(best), mode.weights)
    return best, root, gaussian.state(rng.standard_normal(gaussian.size))
