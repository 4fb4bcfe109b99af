"""The prior variances of a part's effects, as a function of its scales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crimeclock.arrays import FloatArray
from crimeclock.street.maths.basis import Cosines


@dataclass(frozen=True)
class Scale:
    """A positive hyperparameter with a log-normal prior."""

    name: str
    median: float
    spread: float = 1.0  # the standard deviation of its log


class Variances:
    """Blocks of effects, each with its variances over the square of a named scale, or of none.

    After them come the coefficients of `fields` Matern fields on the same `waves`, whose scales
    are `field`_sd and `field`_range (in km).
    """

    def __init__(
        self,
        scales: Sequence[Scale],
        blocks: Sequence[tuple[str | None, ArrayLike]],
        field: str,
        fields: int,
        waves: Cosines,
        side: float,
    ) -> None:
        names = [scale.name for scale in scales]
        blocks = [*blocks, (f"{field}_sd", np.ones(fields * waves.size))]
        self.relative = np.concatenate([np.ravel(block) for _, block in blocks]).astype(float)
        owners = [[name == owner for name in names] for owner, _ in blocks]
        # [T, P] of the log variances in the log scales, the range's aside.
        self.slopes = 2.0 * np.repeat(owners, [np.size(block) for _, block in blocks], 0).T.copy()
        self.range, self.fields, self.waves = names.index(f"{field}_range"), fields, waves
        self.terms = fields * len(waves.places)  # the last of the predictor, which they add to
        self._log_side = math.log(side)

    def __call__(self, log_scales: FloatArray) -> FloatArray:
        """[P]."""
        variances = self.relative * np.exp(log_scales @ self.slopes)
        self.of_fields(variances)[:] *= self.spectrum(log_scales)[0]
        return variances

    def spectrum(self, log_scales: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each wave's share of a field's variance, and its log's slope in the log range."""
        return self.waves.matern(np.exp(log_scales[self.range] - self._log_side))

    def of_fields(self, values: np.ndarray) -> np.ndarray:
        """A [..., fields, K] view of [..., P] values."""
        shape = self.fields, self.waves.size
        return values[..., -shape[0] * shape[1] :].reshape(*values.shape[:-1], *shape)
