"""A part's fields as amounts of the modes that its data tell apart.

Incidents gather in a few districts. What they reveal of a field is spread thinly over all its
cosines, where nothing done to one cosine at a time can follow it. A few modes hold most of it.

    coefficients = sqrt(spectrum) * turn @ (amounts / spreads)

The turn is orthogonal, so under the prior the amounts are independent at every range. A mode's
spread follows the range as its cosines do on average, so that the field changes little while the
range moves and the amounts are held. The effects that are not of a field are their own amounts.
"""

from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.street.maths.variances import Variances


class Spectrum(NamedTuple):
    """[K] each, at one range."""

    root: FloatArray  # of each cosine's share of the variance
    rate: FloatArray  # of its log, in the log range
    spread: FloatArray  # of each mode


class Modes:
    """Near the log scales `centre`. The cosines that are not `turned` are modes themselves."""

    def __init__(
        self, prior: Variances, centre: FloatArray, turned: IntArray, turn: FloatArray
    ) -> None:
        self._prior, self._centre, self._turn = prior, centre, turn
        self._rate = prior.spectrum(centre)[1] / 2
        self._rate[turned] = self._rate[turned] @ turn**2
        self._turned = turned
        self.slopes = prior.slopes.copy()  # [T, P] of the amounts' log variances
        prior.of_fields(self.slopes[prior.range])[:] = 2 * self._rate
        self._places: IntArray = prior.of_fields(np.arange(len(prior.relative)))[:, turned]
        self._log_variances = np.log(prior.relative) + centre @ prior.slopes

    def precisions(self, away: FloatArray) -> FloatArray:
        """[P] of the amounts under the prior, with the log scales so far from the centre."""
        return np.exp(-away @ self.slopes - self._log_variances)

    def spectrum(self, away: FloatArray) -> Spectrum:
        share, slope = self._prior.spectrum(self._centre + away)
        return Spectrum(np.sqrt(share), slope / 2, np.exp(away[self._prior.range] * self._rate))

    def effects(self, amounts: FloatArray, at: Spectrum) -> FloatArray:
        """[..., P] from [..., P]."""
        return self._through(amounts, 1 / at.spread, self._turn.T, at.root)

    def amounts(self, effects: FloatArray, at: Spectrum) -> FloatArray:
        """The inverse of `effects`."""
        return self._through(effects, 1 / at.root, self._turn, at.spread)

    def pull_back(self, in_effects: FloatArray, at: Spectrum) -> FloatArray:
        """The transpose of `effects`."""
        return self._through(in_effects, at.root, self._turn, 1 / at.spread)

    def in_range(self, by_effect: FloatArray, by_amount: FloatArray, at: Spectrum) -> float:
        """A function's slope in the log range with the amounts held, from [P] slopes in the log of
        each effect and of each amount."""
        fields = self._prior.of_fields
        return (fields(by_effect) @ at.rate - fields(by_amount) @ self._rate).sum()

    def best(self, count: int) -> IntArray:
        """[J, up to count] the places of each field's best-informed modes."""
        return self._places[:, -count:]

    def covariance(self, signal: FloatArray, count: int, log_range: float) -> FloatArray:
        """[J, count, count] of the `best` modes' z, with the range so far from its centre, given
        each amount's signal at the centre. It is the identity there."""
        away = log_range * (np.arange(len(self._centre)) == self._prior.range)
        there, turn = self.spectrum(away), self._turn
        growth = (there.root / self.spectrum(0 * away).root)[self._turned]
        mixing, signal = (turn[:, -count:].T * growth) @ turn, signal[self._places]
        precision = np.eye(len(mixing)) + (mixing * signal[:, None]) @ mixing.T
        assumed = np.sqrt(1 + signal * there.spread[self._turned] ** 2)[:, -count:]
        return np.linalg.inv(precision) * assumed[:, None] * assumed[:, :, None]

    def _through(
        self, values: FloatArray, before: FloatArray, turn: FloatArray, after: FloatArray
    ) -> FloatArray:
        values = values.copy()
        fields = self._prior.of_fields(values)
        fields *= before
        # So few fields are quicker one by one than as a matrix.
        values.T[self._places.T] = np.vecmat(values.take(self._places, axis=-1), turn).T
        fields *= after
        return values
