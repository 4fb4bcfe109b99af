"""Where nu's posterior lies once the likelihood's true curvature replaces the stand-in's.

The two differ most where a few cells and slots hold most of the events. Warm-up needs this to
start in the right place; the chains themselves never use it.
"""

from itertools import chain

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.paper.lgcp.algebra import SINGLE
from crimeclock.paper.lgcp.target import Frame, Point

_MOST_STEPS = 60


def newton_step(frame: Frame, slope: FloatArray) -> FloatArray:
    """The move of nu that a further slope in f would cause, by conjugate gradients."""
    factor, missed = frame.factor, frame.target.stand_in.missed_curvature
    direction = residual = factor.colour_transposed(slope)
    move, size = np.zeros_like(slope), np.vdot(residual, residual)
    for _ in range(_MOST_STEPS):
        if not size > 1e-3 * np.vdot(move, move) + 1e-12:
            break
        bent = direction + factor.colour_transposed(missed * factor.colour(direction))
        length = size / np.vdot(direction, bent)
        move, residual = move + length * direction, residual - length * bent
        size, before = np.vdot(residual, residual), size
        direction = residual + size / before * direction
    return move


def central_point(frame: Frame) -> Point:
    """The mode of the posterior with the likelihood taken as quadratic about the moments."""
    stand_in, xi = frame.target.stand_in, np.zeros_like(frame.centre)
    f, moments = Point(frame, xi, np.zeros_like(frame.response)).f, stand_in.moments
    slope = stand_in.counts - moments.expected * (1 + f - moments.f)
    nu = newton_step(frame, slope + stand_in.weights * (f - frame.pseudo_data))
    return Point(frame, xi, nu.astype(SINGLE))


def fresh_point(frame: Frame, rng: np.random.Generator, preferred: Point | None = None) -> Point:
    """The preferred point, or else a standard normal draw about the centre, shrunk for as long
    as the true density finds it absurd."""
    centre, noise = central_point(frame), rng.standard_normal(frame.response.shape, SINGLE)
    draws = (Point(frame, centre.xi, centre.nu + shrink * noise) for shrink in (1, 0.7, 0.4, 0.1))
    lowest = centre.log_density - noise.size  # twice the usual fall
    candidates = chain([preferred] if preferred else [], draws)
    return next((point for point in candidates if point.log_density > lowest), centre)
