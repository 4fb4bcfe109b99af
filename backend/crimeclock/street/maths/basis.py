"""Waves over the grid and round the clock, in which every effect's prior is diagonal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray

MARGIN = 0.05  # of each side; cosines double the variance at their edge, so keep it off the map


@dataclass(frozen=True, eq=False)
class Cosines:
    """Products of a north-south and an east-west cosine, on a box round the grid.

    Each has mean square 1 over the box. The constant is left out. A field is two small matrix
    products away from its coefficients, so no cells x waves matrix is needed.
    """

    north: FloatArray  # [rows in use, waves northwards]
    east: FloatArray  # [columns in use, waves eastwards]
    places: IntArray  # [N] positions in the flattened rows x columns
    squared_frequency: FloatArray  # [K], (radians a cell)^2

    @classmethod
    def over(cls, row: IntArray, column: IntArray, most: int) -> "Cosines":
        """The longest waves, up to about `most`, and none finer than the cells."""
        spans = np.array([row.max() + 1, column.max() + 1])
        margins = np.ceil(MARGIN * spans).astype(int)
        lengths = spans + 2 * margins
        waves = np.ceil(lengths * min(1, np.sqrt(most / lengths.prod()))).astype(int)
        frequencies = [np.pi * np.arange(n) / size for n, size in zip(waves, lengths, strict=True)]
        axes, positions = [], []
        for steps, margin, frequency in zip((row, column), margins, frequencies, strict=True):
            used, position = np.unique(steps, return_inverse=True)
            height = np.where(frequency > 0, np.sqrt(2), 1)
            axes.append(height * np.cos(np.outer(used + margin + 0.5, frequency)))
            positions.append(position)
        squared = np.add.outer(frequencies[0] ** 2, frequencies[1] ** 2).ravel()[1:]
        return cls(axes[0], axes[1], positions[0] * len(axes[1]) + positions[1], squared)

    @property
    def size(self) -> int:
        return len(self.squared_frequency)

    def at(self, cells: BoolArray) -> "Cosines":
        return Cosines(self.north, self.east, self.places[cells], self.squared_frequency)

    def values(self, waves: IntArray) -> FloatArray:
        """[waves, N] of a few of them."""
        row, column = np.divmod(self.places, len(self.east))
        northwards, eastwards = np.divmod(waves + 1, self.east.shape[1])
        return self.north[row].T[northwards] * self.east[column].T[eastwards]

    def field(self, coefficients: FloatArray) -> FloatArray:
        """[..., N] from [..., K]."""
        stack = coefficients.shape[:-1]
        table = np.concatenate([np.zeros((*stack, 1), self.north.dtype), coefficients], axis=-1)
        box = self.north @ table.reshape(*stack, self.north.shape[1], -1) @ self._east_transposed
        return box.reshape(*stack, -1).take(self.places, axis=-1)

    def project(self, values: FloatArray, power: int = 1) -> FloatArray:
        """[..., K] sums over the cells of [..., N] values times each wave to a power."""
        stack = values.shape[:-1]
        north, east = (x if power == 1 else x**power for x in (self.north, self.east))
        rows = values.reshape(-1, values.shape[-1])
        box = np.zeros((len(rows), len(north) * len(east)), north.dtype)
        for plane, row in zip(box, rows, strict=True):  # twice as fast as one assignment
            plane[self.places] = row
        return (north.T @ box.reshape(*stack, len(north), -1) @ east).reshape(*stack, -1)[..., 1:]

    def matern(self, reach: float) -> tuple[FloatArray, FloatArray]:
        """Each wave's share of a Matern field's variance, and its log's slope in log `reach`.

        The smoothness is 1, and `reach` is in cells: the correlation there is about 0.14.
        """
        corner = 8 / reach**2
        response = corner / (corner + self.squared_frequency)
        share = response**2
        share /= share.sum()
        return share, 4 * (response - share @ response)

    @cached_property
    def _east_transposed(self) -> FloatArray:
        return np.ascontiguousarray(self.east.T)


def harmonics(steps: int, orders: IntArray) -> tuple[FloatArray, IntArray]:
    """[steps, J] cosines and sines on a circle, of mean square 1, and each one's cycles a turn.

    Orders that so few steps cannot tell apart from lower ones are left out.
    """
    order = np.concatenate([orders[2 * orders <= steps], orders[2 * orders < steps]])
    is_sine = np.arange(len(order)) >= np.count_nonzero(2 * orders <= steps)
    waves = np.cos(2 * np.pi * np.outer(np.arange(steps), order) / steps - is_sine * np.pi / 2)
    return waves / np.sqrt((waves**2).mean(axis=0)), order
