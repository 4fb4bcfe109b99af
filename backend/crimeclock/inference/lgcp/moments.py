"""Warm-up's estimates of the means from which the stand-in is made."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.lgcp.centring import newton_step
from crimeclock.inference.lgcp.standin import Moments, features
from crimeclock.inference.lgcp.target import Point

_NUDGE = 0.05  # on theta's unbounded scale


class Tally:
    """Running means over a chain's points, which are too large to keep."""

    def __init__(self) -> None:
        self._count = 0
        self._sums: list[FloatArray] = []

    def add(self, point: Point) -> None:
        values = [point.f, point.expected, point.psi, features(point.frame.theta)]
        self._sums = [a + b for a, b in zip(self._sums, values, strict=False)] or values
        self._count += 1

    def moments(self, drift: FloatArray) -> Moments:
        f, expected, psi, typical = (total / self._count for total in self._sums)
        return Moments(f, expected, psi, typical, drift)


def measure_drift(points: list[Point]) -> FloatArray:
    """The drift of the pseudo-data that leaves the mean force on nu unchanged as theta moves.

    The points share one frame. A handful is enough, as their noise cancels in the differences.
    """
    frame = points[0].frame
    stand_in = frame.target.stand_in
    drift = stand_in.moments.drift.copy()
    here = np.mean([one.missed_slope for one in points], axis=0)
    for which, nudge in enumerate(_NUDGE * np.eye(len(frame.position))):
        try:
            there = frame.target.frame(frame.position + nudge)
        except np.linalg.LinAlgError:
            continue
        gap = (features(there.theta) - features(frame.theta))[which]
        moved = np.mean([one.moved_to(there).missed_slope for one in points], axis=0)
        slope = (moved - here) / gap
        slope -= stand_in.missed_curvature * frame.factor.colour(newton_step(frame, slope))
        drift[which] += slope / stand_in.weights
    return np.nan_to_num(drift, posinf=0, neginf=0)
