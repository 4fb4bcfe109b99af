"""One part's exact posterior, in coordinates that make it nearly a standard normal.

Each effect x, of prior variance S, gets a Gaussian stand-in for its likelihood, of precision h
and with pull p. Its coordinate z is how far it lies from the stand-in's posterior:

    x = v p + sqrt(v) z,    v = 1 / (1/S + h)

When the scales move with z held, effects that the data fix stay put and the rest stretch with
their prior. That is what lets the scales mix. The best-informed effects are also correlated with
each other, and a small dense factor undoes that. The stand-in only chooses coordinates: a poor
one costs time, never accuracy.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from crimeclock.arrays import FloatArray
from crimeclock.model.street.part import Part

DENSE = 300  # effects that share the dense factor
LEAST_SIGNAL = 0.05  # S h below which an effect is nearly its prior, and needs no factor


@dataclass(frozen=True, eq=False)
class Point:
    """A draw in the model's own terms, with what the likelihood makes of it."""

    log_scales: FloatArray  # [T]
    effects: FloatArray  # [P]
    predictor: FloatArray  # with any noise
    score: FloatArray


class _Shrunk:
    """x from z as above, with the prior's density in z and the way back for gradients."""

    def __init__(
        self, z: FloatArray, variance: FloatArray, precision: FloatArray, pull: FloatArray
    ) -> None:
        self._variance = variance
        self._prior_share = 1 / (1 + variance * precision)
        self.v = variance * self._prior_share
        self.sd = np.sqrt(self.v)
        self._offset = self.sd * z
        self.x = self.v * pull + self._offset

    def log_prior(self) -> float:
        return float(np.log(self._prior_share).sum() - self.x @ (self.x / self._variance)) / 2

    def gradients(self, slope: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The posterior's gradients in x and in log S (with z held), from the likelihood's in x."""
        restoring = self.x / self._variance
        slope = slope - restoring
        stretch = slope * (2 * self.x - self._offset) + 1
        return slope, (stretch * self._prior_share + self.x * restoring - 1) / 2


class Target:
    """Positions are the whitened log scales, then z for the effects, then z for any noise.

    `centre` is an average of draws. `spread` is the covariance of the log scales, if known.
    """

    def __init__(self, part: Part, centre: Point, spread: FloatArray | None = None, follow: bool = True) -> None:
        self.part, self.centre = part, centre
        self._prior_mean = np.log([scale.median for scale in part.scales])
        self._prior_precision = np.array([scale.spread for scale in part.scales]) ** -2.0
        variance, slopes = part.variances(centre.log_scales)
        self._scales = slice(len(part.scales))
        self._effects = slice(len(part.scales), len(part.scales) + len(variance))
        self._whiten_effects(variance)

        smooth, score = part.predictor(centre.effects), centre.score
        self._weights = part.noise_weights(score)
        learnt = slopes * (1 - 1 / (1 + variance * self._precision))
        fisher = learnt @ learnt.T / 2 + np.diag(self._prior_precision)
        if self._weights is not None:
            self._noise_pull = self._weights * centre.predictor + score
            prior_share = 1 / (1 + self._weights * np.exp(2 * centre.log_scales[-1]))
            score = (self._noise_pull - self._weights * smooth) * prior_share
            fisher[-1, -1] += 2 * ((1 - prior_share) ** 2).sum()
        self._pull = self._precision * centre.effects + part.pull_back(score)
        self.spread = np.linalg.inv(fisher) if spread is None else spread
        self._scale_root = np.linalg.cholesky(self.spread)
        noise_terms = 0 if self._weights is None else len(smooth)
        self._free = slice(len(part.scales), None)
        self._drift = np.zeros((len(part.scales), len(variance) + noise_terms))
        if follow:
            self._drift = self._measure_drift()

    def _measure_drift(self) -> FloatArray:
        """How the mode of z moves with each scale: -H_zz^-1 H_z,scale, by conjugate gradients."""
        middle, (scales, size) = self.position(self.centre), self._drift.shape
        level = self(middle, False)[1]

        def curvature(direction: FloatArray) -> FloatArray:
            nudge = 1e-4 / max(float(np.linalg.norm(direction)), 1e-30)
            return (level - self(middle + nudge * direction, False)[1])[self._free] / nudge

        hessian = LinearOperator((size, size), lambda z: curvature(np.r_[np.zeros(scales), z]), dtype=float)
        mixed = [curvature(axis) for axis in np.eye(scales, scales + size)]
        return np.array([cg(hessian, -side, rtol=0.03, maxiter=25)[0] for side in mixed])

    def _whiten_effects(self, variance: FloatArray) -> None:
        centre = self.centre
        information = self.part.information(centre.predictor, centre.score, centre.log_scales)
        signal = information.diagonal * variance
        strongest = np.argsort(-signal, kind="stable")[:DENSE]
        dense = np.sort(strongest[: max(1, np.count_nonzero(signal > LEAST_SIGNAL))])
        sd = np.sqrt(variance[dense])
        identity = np.eye(len(dense))
        factor = linalg.cholesky(identity + information.block(dense) * np.outer(sd, sd))
        root = linalg.solve_triangular(factor, identity)
        remaining = (root**2).sum(axis=1)  # share of each prior variance that the data leave
        self._precision = information.diagonal.copy()
        self._precision[dense] = np.maximum(1 / remaining - 1, 0) / variance[dense]
        self._dense, self._root = dense, root / np.sqrt(remaining)[:, None]

    def __call__(self, position: FloatArray, density: bool = True) -> tuple[float, FloatArray]:
        """The log density (or 0, which is quicker) and its gradient."""
        log_scales, slopes, effects, noise, predictor = self._unfold(position)
        value, score = self.part.likelihood(predictor)
        gradient = np.empty_like(position)
        away = log_scales - self._prior_mean
        in_scales = -away * self._prior_precision
        if noise is not None:
            in_noise, in_variance = noise.gradients(score)
            gradient[self._effects.stop :] = in_noise * noise.sd
            in_scales[-1] += 2 * in_variance.sum()
            score = score - in_noise * noise.v * self._weights
        in_effects, in_variance = effects.gradients(self.part.pull_back(score))
        in_effects *= effects.sd
        in_effects[self._dense] = in_effects[self._dense] @ self._root
        gradient[self._effects] = in_effects
        gradient[self._scales] = (in_scales + slopes @ in_variance) @ self._scale_root
        gradient[self._scales] += self._drift @ gradient[self._free]
        if not density:
            return 0.0, gradient
        value += effects.log_prior() + (noise.log_prior() if noise else 0)
        return value - float(away**2 @ self._prior_precision) / 2, gradient

    def point(self, position: FloatArray) -> Point:
        log_scales, _, effects, _, predictor = self._unfold(position)
        return Point(log_scales, effects.x, predictor, self.part.likelihood(predictor)[1])

    def position(self, point: Point) -> FloatArray:
        """The inverse of `point`."""
        variance = self.part.variances(point.log_scales)[0]
        origin = _Shrunk(np.zeros_like(variance), variance, self._precision, self._pull)
        z = (point.effects - origin.x) / origin.sd
        z[self._dense] = linalg.solve_triangular(self._root, z[self._dense])
        pieces = [np.linalg.solve(self._scale_root, point.log_scales - self.centre.log_scales), z]
        smooth = self.part.predictor(point.effects)
        if noise := self._noise(np.zeros_like(smooth), smooth, point.log_scales):
            pieces.append((point.predictor - smooth - noise.x) / noise.sd)
        position = np.concatenate(pieces)
        position[self._free] -= position[self._scales] @ self._drift
        return position

    def _unfold(
        self, position: FloatArray
    ) -> tuple[FloatArray, FloatArray, _Shrunk, _Shrunk | None, FloatArray]:
        log_scales = self.centre.log_scales + self._scale_root @ position[self._scales]
        variance, slopes = self.part.variances(log_scales)
        free = position[self._free] + position[self._scales] @ self._drift
        z = free[: len(variance)]
        z[self._dense] = self._root @ z[self._dense]
        effects = _Shrunk(z, variance, self._precision, self._pull)
        smooth = self.part.predictor(effects.x)
        noise = self._noise(free[len(variance) :], smooth, log_scales)
        return log_scales, slopes, effects, noise, smooth + noise.x if noise else smooth

    def _noise(self, z: FloatArray, smooth: FloatArray, log_scales: FloatArray) -> _Shrunk | None:
        """The noise gives way as the smooth part moves, so a busy cell does not pin that part."""
        if self._weights is None:
            return None
        pull = self._noise_pull - self._weights * smooth
        return _Shrunk(z, np.exp(2 * log_scales[-1]), self._weights, pull)
