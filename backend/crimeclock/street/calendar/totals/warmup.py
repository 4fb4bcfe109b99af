"""Finds the guide that the calendar's chains share."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.newton import climb
from crimeclock.street.calendar.totals.chain import Chain, Guide, log_height
from crimeclock.street.calendar.totals.gaussian import Gaussian, Mode, Quadratic, find_mode
from crimeclock.street.calendar.totals.model import Totals
from crimeclock.street.calendar.totals.priors import CENTRES, Scales

# Iterations. After a sudden jump in the counts, the first guess is far off and more are needed.
_PILOTS = (32, 112, 160, 240, 400, 600)
_SETTLED = 0.7  # posterior standard deviations by which a pilot may still move a scale's centre
_TRUST = 100  # moves that Laplace's covariance counts for: a sticky pilot sees too narrow a one
_STILL_SUITS = 1.2  # as _SETTLED, for an earlier fit's guide, judged by one short pilot
_LEAST_MOVING = 0.25  # of that pilot's iterations: a stuck chain would seem to agree with it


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
    for pilot, iterations in enumerate(_PILOTS):
        chain = Chain(totals, guide, log_scales, state)
        seen, states = chain.run(iterations, rng, checkpoint)
        log_scales, state = chain.log_scales, chain.state
        seen, states = seen[iterations // 4 :], states[iterations // 4 :]
        shift = np.abs(seen.mean(axis=0) - guide.centre) / seen.std(axis=0).clip(1e-9)
        moves = np.count_nonzero(np.diff(seen[:, 0]))
        share = moves / (moves + _TRUST)
        covariance = share * np.cov(seen.T) + (1 - share) * root @ root.T
        predictor = totals.predictor(states.mean(axis=0))
        guide = Guide(predictor, seen.mean(axis=0), np.linalg.cholesky(covariance))
        if pilot and shift.max() < _SETTLED:
            break
    return guide, chain


def resume(
    totals: Totals,
    centre: FloatArray,
    root: FloatArray,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[Guide, Chain]:
    """As `warm_up`, from the scales' centre and root on nearly the same days, if they suit."""
    scales = Scales.from_logs(centre)
    mode = find_mode(totals, scales)
    gaussian = Gaussian(Quadratic(totals, mode.predictor, scales.day_sd), scales, mode.weights)
    state = gaussian.state(rng.standard_normal(gaussian.size))
    chain = Chain(totals, Guide(mode.predictor, centre, root), centre, state)
    seen, states = (x[_PILOTS[0] // 4 :] for x in chain.run(_PILOTS[0], rng, checkpoint))
    shift = np.abs(seen.mean(axis=0) - centre) / np.linalg.norm(root, axis=1)
    if shift.max() > _STILL_SUITS or np.mean(np.diff(seen[:, 0]) != 0) < _LEAST_MOVING:
        return warm_up(totals, rng, checkpoint)
    return Guide(totals.predictor(states.mean(axis=0)), centre, root), chain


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
