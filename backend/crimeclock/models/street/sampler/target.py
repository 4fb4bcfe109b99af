"""One part's exact posterior, in coordinates that make it nearly a standard normal.

Each effect x, of prior precision q, gets a Gaussian stand-in for its likelihood, of precision h
and with pull p. Its coordinate z is how far it lies from the stand-in's posterior:

    x = v p + sqrt(v) z,    v = 1 / (q + h)

When the scales move with z held, effects that the data fix stay put and the rest stretch with
their prior. That is what lets the scales mix. The best-informed effects are strongly correlated,
so for them this is done along the posterior's principal axes. The stand-in only chooses
coordinates: a poor one costs time, never accuracy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.models.street.maths.part import Part, Point


@dataclass(frozen=True, eq=False)
class Coordinates:
    """For T scales, P effects and Q noise terms."""

    centre: FloatArray  # [T] log scales
    scale_root: FloatArray  # [T, T] root of their covariance
    precision: FloatArray  # [P]
    pull: FloatArray  # [P]
    dense: IntArray  # the best-informed effects
    axes: FloatArray  # [dense, dense] their principal axes, a column each
    noise_precision: FloatArray  # [Q]
    noise_pull: FloatArray  # [Q], where the rest of the predictor is 0
    drift: FloatArray  # [T, P + Q] how the mode of z moves with each whitened scale


class _Shrunk:
    """x from z as above."""

    def __init__(self, z: FloatArray, precision: FloatArray, pull: FloatArray) -> None:
        self.v = 1 / precision
        self.sd = np.sqrt(self.v)
        self._mean = self.v * pull
        self.x = self._mean + self.sd * z

    def stretch(self, slope: FloatArray) -> FloatArray:
        """-2 d/dq of the log density and log Jacobian, with z held, from the slope in x."""
        return self.v * (slope * (self.x + self._mean) + 1)


class _Unfolded(NamedTuple):
    log_scales: FloatArray
    slopes: FloatArray  # [T, P] of the effects' log variances
    prior: FloatArray  # [P] precisions
    along_axes: _Shrunk
    effects: FloatArray
    noise_prior: FloatArray  # [Q] precisions
    noise: _Shrunk
    predictor: FloatArray


class Target:
    """Positions are the whitened log scales, then z for the effects, then z for the noise."""

    def __init__(self, part: Part, coordinates: Coordinates) -> None:
        self.part, self.coordinates = part, coordinates
        self._prior_mean = np.log([scale.median for scale in part.scales])
        self._prior_precision = np.array([scale.spread for scale in part.scales]) ** -2.0
        self._squared_axes, self._noise_precisions = coordinates.axes**2, 1 / part.noise_shares

    def __call__(self, position: FloatArray, density: bool = True) -> tuple[float, FloatArray]:
        """The log density (or 0, which is quicker) and its gradient."""
        frame, at = self.coordinates, self._unfold(position)
        along, noise, dense = at.along_axes, at.noise, frame.dense
        value, score = self.part.likelihood(at.predictor)
        restoring, noise_restoring = at.prior * at.effects, at.noise_prior * noise.x

        noisy = score[len(score) - len(noise.x) :]
        in_noise = noisy - noise_restoring
        noisy -= in_noise * noise.v * frame.noise_precision
        in_effects = self.part.pull_back(score) - restoring
        in_effects[dense] = in_effects[dense] @ frame.axes

        stretch = along.stretch(in_effects)
        stretch[dense] = self._squared_axes @ stretch[dense]
        away, noise_energy = at.log_scales - self._prior_mean, noise.x @ noise_restoring
        in_scales = at.slopes @ (stretch * at.prior + at.effects * restoring - 1) / 2
        in_scales -= away * self._prior_precision
        in_scales[-1] += noise.stretch(in_noise) @ at.noise_prior + noise_energy - len(noise.x)

        gradient = np.concatenate(
            [in_scales @ frame.scale_root, in_effects * along.sd, in_noise * noise.sd]
        )
        gradient[: len(away)] += frame.drift @ gradient[len(away) :]
        if not density:
            return 0.0, gradient
        volume = np.log(along.v * at.prior).sum() + np.log(noise.v * at.noise_prior).sum()
        energy = at.effects @ restoring + noise_energy + away**2 @ self._prior_precision
        return value + float(volume - energy) / 2, gradient

    def point(self, position: FloatArray) -> Point:
        at = self._unfold(position)
        return Point(at.log_scales, at.effects, at.predictor, self.part.likelihood(at.predictor)[1])

    def position(self, point: Point) -> FloatArray:
        """The inverse of `point`."""
        frame, prior = self.coordinates, 1 / self.part.variances(point.log_scales)[0]
        along = point.effects.copy()
        along[frame.dense] = np.linalg.solve(frame.axes, along[frame.dense])
        origin = self._along_axes(np.zeros_like(prior), prior)
        smooth = self.part.predictor(point.effects)
        noisy = slice(len(smooth) - len(frame.noise_pull), None)
        _, still = self._noise(np.zeros_like(frame.noise_pull), smooth[noisy], point.log_scales)
        noise = point.predictor[noisy] - smooth[noisy]
        free = np.concatenate([(along - origin.x) / origin.sd, (noise - still.x) / still.sd])
        whitened = np.linalg.solve(frame.scale_root, point.log_scales - frame.centre)
        return np.concatenate([whitened, free - whitened @ frame.drift])

    def _unfold(self, position: FloatArray) -> _Unfolded:
        frame, scales = self.coordinates, len(self._prior_mean)
        log_scales = frame.centre + frame.scale_root @ position[:scales]
        variance, slopes = self.part.variances(log_scales)
        free, prior = position[scales:] + position[:scales] @ frame.drift, 1 / variance
        along = self._along_axes(free[: len(prior)], prior)
        effects = along.x.copy()
        effects[frame.dense] = frame.axes @ effects[frame.dense]
        predictor = self.part.predictor(effects)
        noisy = predictor[len(predictor) - len(frame.noise_pull) :]
        noise_prior, noise = self._noise(free[len(prior) :], noisy, log_scales)
        noisy += noise.x
        return _Unfolded(log_scales, slopes, prior, along, effects, noise_prior, noise, predictor)

    def _along_axes(self, z: FloatArray, prior: FloatArray) -> _Shrunk:
        frame, precision = self.coordinates, prior.copy()
        precision[frame.dense] = prior[frame.dense] @ self._squared_axes
        return _Shrunk(z, precision + frame.precision, frame.pull)

    def _noise(
        self, z: FloatArray, smooth: FloatArray, log_scales: FloatArray
    ) -> tuple[FloatArray, _Shrunk]:
        """The noise gives way as the smooth part moves, so a busy cell does not pin that part."""
        frame, prior = self.coordinates, np.exp(-2 * log_scales[-1]) * self._noise_precisions
        pull = frame.noise_pull - frame.noise_precision * smooth
        return prior, _Shrunk(z, prior + frame.noise_precision, pull)
