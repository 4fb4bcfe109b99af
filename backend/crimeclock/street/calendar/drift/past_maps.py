"""The map as it would have been fitted on an earlier date, in hundredths of a second.

How much recent weeks matter must be learnt on weeks that the map has not seen. Sampling a map for
each past date would be slow, so these are posterior modes of the place part, with gamma noise in
place of log-normal so that the noise integrates out.
"""

import numpy as np
from scipy.special import gammaln

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.street.maths.basis import Cosines

_NOISE_SDS = np.geomspace(0.08, 2, 40)
_FIELD_SD, _NOISE_SD, _DETAIL_SD = 0.6, 0.4, 0.12  # where the search starts
_LEVEL_SD, _BETA_SD = 3.0, 2.0


class PastMaps:
    """Each call starts from the last one's answer, so go through the dates in order."""

    def __init__(
        self, row: IntArray, column: IntArray, area: FloatArray, main: FloatArray, minor: FloatArray
    ) -> None:
        """`main` and `minor` are [covariates, N]. The minor ones share a learnt scale."""
        box = (row.max() + 1) * (column.max() + 1)
        self._waves = Cosines.over(row, column, max(round(min(0.4 * box, 2 * len(row))), 16))
        covariates = np.vstack([main, minor])
        covariates = covariates - covariates.mean(axis=1, keepdims=True)
        self._design, self._even = np.vstack([np.ones(len(area)), covariates]), area / area.sum()
        linear = len(self._design)
        self._groups = slice(1 + len(main), linear), slice(linear, None)
        self._variances = np.concatenate(
            [
                [_LEVEL_SD**2] + [_BETA_SD**2] * len(main) + [_DETAIL_SD**2] * len(minor),
                _FIELD_SD**2 * self._waves.matern(1.5 * len(row) ** 0.25)[0],
            ]
        )
        self._effects, self._size = np.zeros(len(self._variances)), _NOISE_SD**-2

    def learn_scales(self, counts: FloatArray, steps: int = 8) -> None:
        """Set the scales near where Laplace's approximation puts the evidence of [N] counts."""
        self.shares(counts)
        for _ in range(steps):
            mean = self._mean(counts)
            weights = mean / (1 + mean / self._size)
            spread = np.r_[self._design**2 @ weights, self._waves.project(weights, 2)]
            gains = spread * self._variances
            for group in self._groups:  # MacKay's update, held back by one pseudo-observation
                squares = (self._effects[group] ** 2 / self._variances[group]).sum()
                self._variances[group] *= (squares + 1) / ((1 - 1 / (1 + gains[group])).sum() + 1)
            self._size = _likeliest_size(counts, mean, gains / weights.sum())
            self._newton(counts)

    def shares(self, counts: FloatArray) -> FloatArray:
        """[N] each cell's expected share of incidents, given [N] counts."""
        for _ in range(12):
            if self._newton(counts) < 0.1:
                break
        mean = self._mean(counts)
        expected = mean * (self._size + counts) / (self._size + mean)
        return expected / expected.sum()

    def _predictor(self, effects: FloatArray) -> FloatArray:
        linear = len(self._design)
        return effects[:linear] @ self._design + self._waves.field(effects[linear:])

    def _pull_back(self, values: FloatArray) -> FloatArray:
        return np.concatenate([self._design @ values, self._waves.project(values)])

    def _mean(self, counts: FloatArray) -> FloatArray:
        return max(counts.sum(), 1) * self._even * np.exp(self._predictor(self._effects))

    def _newton(self, counts: FloatArray) -> float:
        """One step, by conjugate gradients. Returns the largest change in a log rate."""
        mean, size, linear = self._mean(counts), self._size, len(self._design)
        weights = size * mean * (size + counts) / (size + mean) ** 2
        residual = self._pull_back(size * (counts - mean) / (size + mean))
        residual -= self._effects / self._variances
        corner = (self._design * weights) @ self._design.T + np.diag(1 / self._variances[:linear])
        inverse = np.linalg.inv(corner)
        diagonal = self._waves.project(weights, 2) + 1 / self._variances[linear:]
        step, direction, last = np.zeros_like(residual), np.zeros_like(residual), np.inf
        for _ in range(15):
            eased = np.concatenate([inverse @ residual[:linear], residual[linear:] / diagonal])
            if (left := eased @ residual) < 0.01:
                break
            direction, last = eased + left / last * direction, left
            bent = self._pull_back(weights * self._predictor(direction))
            bent += direction / self._variances
            length = left / (direction @ bent)
            step, residual = step + length * direction, residual - length * bent
        change = float(np.abs(self._predictor(step)).max())
        self._effects += step / max(change / 2, 1)
        return change


def _likeliest_size(counts: FloatArray, mean: FloatArray, gains: FloatArray) -> float:
    """The gamma noise's shape. `gains` times the cells' total weight is what the field explains."""
    values, times = np.unique(counts, return_counts=True)

    def evidence(sd: float) -> float:
        size = sd**-2
        fit = times @ (gammaln(values + size) - gammaln(size) - values * np.log(size))
        fit -= (counts + size) @ np.log1p(mean / size)
        fit -= np.log1p(gains * (mean / (1 + mean / size)).sum()).sum() / 2
        return float(fit - np.log(sd / _NOISE_SD) ** 2)

    return float(max(_NOISE_SDS, key=evidence) ** -2)
