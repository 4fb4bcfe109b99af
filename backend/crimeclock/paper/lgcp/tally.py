"""Running means over a chain's points, which are too large to keep."""

from crimeclock.arrays import FloatArray
from crimeclock.paper.lgcp.standin import Moments
from crimeclock.paper.lgcp.target import Point


class Tally:
    def __init__(self) -> None:
        self._count = 0
        self._sums: list[FloatArray] = []

    def add(self, point: Point) -> None:
        values = [point.f, point.expected, point.psi, point.frame.position]
        self._sums = [a + b for a, b in zip(self._sums, values, strict=False)] or values
        self._count += 1

    def moments(self) -> Moments:
        return Moments(*(total / self._count for total in self._sums))
