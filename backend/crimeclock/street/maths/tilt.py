"""How cells depart from the region in a few shapes of time: covariates, fields and noise."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.street.maths.basis import Cosines
from crimeclock.street.maths.day import TILT_UNIT
from crimeclock.street.maths.normals import normals


@dataclass(frozen=True, eq=False)
class Tilt:
    """J tilts without their noise. The effects are [C] coefficients of the covariates that have a
    value for each shape, [J, L] of those that have one for all, and [J, K] of the cosines."""

    timed: FloatArray  # [C, J, cells]
    covariates: FloatArray  # [L, cells]
    waves: Cosines

    def at(self, cells: BoolArray) -> "Tilt":
        timed, covariates = (x.compress(cells, axis=-1) for x in (self.timed, self.covariates))
        return Tilt(timed, covariates, self.waves.at(cells))

    def values(self, effects: FloatArray) -> FloatArray:
        """[J, cells]."""
        timed, shapes, _ = self.timed.shape
        fields = timed + shapes * len(self.covariates)
        tilt = self.waves.field(effects[fields:].reshape(shapes, -1))
        tilt += effects[timed:fields].reshape(shapes, -1) @ self.covariates
        for beta, covariate in zip(effects, self.timed, strict=False):
            tilt += beta * covariate
        return tilt

    def pull_back(self, values: FloatArray, power: int) -> FloatArray:
        timed, covariates = (x if power == 1 else x**power for x in (self.timed, self.covariates))
        betas, crossed = timed.reshape(-1, values.size) @ values.ravel(), values @ covariates.T
        return np.concatenate([betas, crossed.ravel(), self.waves.project(values, power).ravel()])

    def noisy(
        self,
        effects: FloatArray,
        noise_sd: float,
        occupied: BoolArray,
        sampled: FloatArray,
        rng: np.random.Generator,
    ) -> FloatArray:
        """[J, cells] with the noise. In an empty cell, the noise's posterior is its prior; the
        others' tilts were `sampled`."""
        tilt = self.values(effects)
        tilt += noise_sd * normals(tilt.size, rng).reshape(tilt.shape)
        tilt[:, occupied] = sampled
        return tilt


def stored(tilt: FloatArray) -> IntArray:
    """In TILT_UNITs."""
    return np.rint(tilt / TILT_UNIT).clip(-32767, 32767).astype(np.int16)
