"""One part's exact posterior, in coordinates that make it nearly a standard normal.

Each effect x, of prior precision q, gets a Gaussian stand-in for its likelihood, of precision h
and with pull p. Its coordinate z is how far it lies from the stand-in's posterior:

    x = v p + sqrt(v) z,    v = 1 / (q + h)

When the scales move with z held, effects that the data fix stay put and the rest stretch with
their prior. That is what lets the scales mix. The best-informed effects are strongly correlated,
so for them this is done along the posterior's principal axes. Those axes shift with the scales,
so their z are first sheared to follow. Every z also drifts with the scales, by an amount that
levels off as the true one does. The stand-in only chooses coordinates: a poor one costs time,
never accuracy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.models.street.maths.part import Part, Point
from crimeclock.models.street.sampler.precision import double, single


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
    drift: FloatArray  # [T, P + Q] how the mode of z moves with each log scale, near the centre
    shear_along: FloatArray  # [S, T] the direction of the log scales that each shear follows
    shear_axes: FloatArray  # [S, dense, dense] from one shear's axes to the next's, or to z
    shear_rates: FloatArray  # [S, dense] of the log of the stretch along each axis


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
    shear: FloatArray  # [S, dense] stretches
    stretched: FloatArray  # [S, dense] what each gave


class Target:
    """Positions are the whitened log scales, then z for the effects, then z for the noise."""

    def __init__(self, part: Part, coordinates: Coordinates) -> None:
        self.part, self.coordinates = part, double(coordinates)
        self._prior_mean = np.log([scale.median for scale in part.scales])
        self._prior_precision = np.array([scale.spread for scale in part.scales]) ** -2.0
        self._squared_axes = self.coordinates.axes**2
        self._noise_precisions = 1 / part.noise_shares
        self._single = single(self)

    def __call__(self, position: FloatArray) -> tuple[float, FloatArray, Point]:
        """The log density, its gradient, and the draw that the position stands for."""
        at = self._unfold(position)
        value, score = self.part.likelihood(at.predictor)
        along, noise, away = at.along_axes, at.noise, at.log_scales - self._prior_mean
        volume = np.log(along.v * at.prior).sum() + np.log(noise.v * at.noise_prior).sum()
        energy = at.effects**2 @ at.prior + noise.x**2 @ at.noise_prior
        value += float(volume - energy - away**2 @ self._prior_precision) / 2
        point = Point(at.log_scales, at.effects, at.predictor, score.copy())
        return value + float(np.log(at.shear).sum()), self._gradient(at, score), point

    def rough_gradient(self, position: FloatArray) -> FloatArray:
        """In single precision. A path may follow it, since its end is judged by the density."""
        twin, position = self._single, position.astype(np.float32)
        at = twin._unfold(position)
        return twin._gradient(at, twin.part.likelihood(at.predictor, value=False)[1])

    def _gradient(self, at: _Unfolded, score: FloatArray) -> FloatArray:
        frame, along, noise, dense = (
            self.coordinates,
            at.along_axes,
            at.noise,
            self.coordinates.dense,
        )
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

        gradient = np.concatenate([in_scales, in_effects * along.sd, in_noise * noise.sd])
        in_free = gradient[len(away) :]
        in_scales += frame.drift @ in_free / np.cosh(at.log_scales - frame.centre) ** 2
        slope, in_stretched = in_free[dense], np.empty_like(at.stretched)
        for k in reversed(range(len(at.shear))):
            in_stretched[k] = slope @ frame.shear_axes[k]
            slope = in_stretched[k] * at.shear[k]
        in_free[dense] = slope
        in_shears = (frame.shear_rates * (at.stretched * in_stretched + 1)).sum(axis=1)
        in_scales += in_shears @ frame.shear_along
        gradient[: len(away)] = in_scales @ frame.scale_root
        return gradient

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
        away = point.log_scales - frame.centre
        free -= np.tanh(away) @ frame.drift
        for axes, shear in zip(frame.shear_axes[::-1], self._shear(away)[::-1], strict=True):
            free[frame.dense] = np.linalg.solve(axes, free[frame.dense]) / shear
        return np.concatenate([np.linalg.solve(frame.scale_root, away), free])

    def _shear(self, away: FloatArray) -> FloatArray:
        return np.exp((self.coordinates.shear_along @ away)[:, None] * self.coordinates.shear_rates)

    def _unfold(self, position: FloatArray) -> _Unfolded:
        frame, scales = self.coordinates, len(self._prior_mean)
        away, free = frame.scale_root @ position[:scales], position[scales:].copy()
        log_scales, shear = frame.centre + away, self._shear(away)
        variance, slopes = self.part.variances(log_scales)
        z, stretched = free[frame.dense], np.empty_like(shear)
        for k, axes in enumerate(frame.shear_axes):
            z = axes @ np.multiply(z, shear[k], out=stretched[k])
        free[frame.dense] = z
        free += np.tanh(away) @ frame.drift
        prior = 1 / variance
        along = self._along_axes(free[: len(prior)], prior)
        effects = along.x.copy()
        effects[frame.dense] = frame.axes @ effects[frame.dense]
        predictor = self.part.predictor(effects)
        noisy = predictor[len(predictor) - len(frame.noise_pull) :]
        noise_prior, noise = self._noise(free[len(prior) :], noisy, log_scales)
        noisy += noise.x
        return _Unfolded(
            log_scales,
            slopes,
            prior,
            along,
            effects,
            noise_prior,
            noise,
            predictor,
            shear,
            stretched,
        )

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
