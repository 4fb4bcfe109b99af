"""The prior variances of a part's effects, as a function of its scales."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.basis import Cosines
from crimeclock.models.street.maths.part import Scale


class Variances:
    """Blocks of effects, each with its variances over the square of a named scale, or of none.

    After them come Matern fields, whose scales are `field`_sd and `field`_range (in km).
    """

    def __init__(
        self,
        scales: Sequence[Scale],
        blocks: Sequence[tuple[str | None, ArrayLike]],
        field: str,
        field_shares: FloatArray,
        waves: Cosines,
        side: float,
    ) -> None:
        names, of_fields = [scale.name for scale in scales], field_shares.repeat(waves.size)
        blocks = [*blocks, (f"{field}_sd", of_fields)]
        self._relative = np.concatenate([np.ravel(block) for _, block in blocks]).astype(float)
        owners = [[name == owner for name in names] for owner, _ in blocks]
        self._slopes = 2.0 * np.repeat(owners, [np.size(block) for _, block in blocks], 0).T.copy()
        self._range, self._fields = names.index(f"{field}_range"), slice(-len(of_fields), None)
        self._waves, self._side = waves, side

    def __call__(self, log_scales: FloatArray) -> tuple[FloatArray, FloatArray]:
        """[P] variances, and the [T, P] slopes of their logs."""
        variances, slopes = self._relative * np.exp(log_scales @ self._slopes), self._slopes.copy()
        reach = np.exp(log_scales[self._range] - math.log(self._side))
        share, slope = self._waves.matern(reach)
        variances[self._fields].reshape(-1, len(share))[:] *= share
        slopes[self._range, self._fields].reshape(-1, len(share))[:] = slope
        return variances, slopes
