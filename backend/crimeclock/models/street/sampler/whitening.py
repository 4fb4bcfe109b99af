"""Fits a Target's coordinates to the posterior near a point."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.models.street.maths.part import Curvature, Part, Point
from crimeclock.models.street.sampler.precision import single
from crimeclock.models.street.sampler.target import Coordinates, Target
from crimeclock.sampling.chains import Checkpoint, Record

DENSE = 300  # effects that are turned to their principal axes
LEAST_SIGNAL = 0.5  # S h below which an effect is mostly its prior, and is better left alone
SHEARS = 3  # directions of the scales in which those axes are followed
_NUDGE = 0.1  # for differences of gradients in single precision


def whiten(
    part: Part, centre: Point, checkpoint: Checkpoint, spread: FloatArray | None = None
) -> Target:
    """With no drift or shear. `spread` is the covariance of the log scales, if it is known."""
    variance, slopes = part.variances(centre.log_scales)
    rough = single(part)
    curvature, smooth = rough.curvature(single(centre)), part.predictor(centre.effects)
    noisy = slice(len(smooth) - len(part.noise_shares), None)
    noise_precision = curvature.diagonal[noisy].astype(float)
    noise_pull = noise_precision * centre.predictor[noisy] + centre.score[noisy]
    # The share of a move in the smooth part that the noise does not take back.
    passed = np.ones(len(smooth))
    passed[noisy] /= 1 + noise_precision * part.noise_shares * np.exp(2 * centre.log_scales[-1])
    score = centre.score.copy()
    score[noisy] = (noise_pull - noise_precision * smooth[noisy]) * passed[noisy]

    precision = part.pull_back(curvature.diagonal * passed, power=2)
    signal = precision * variance
    wanted = np.clip(np.count_nonzero(signal > LEAST_SIGNAL), 1, DENSE)
    dense = np.sort(np.argsort(-signal, kind="stable")[:wanted])
    block = _information(rough, curvature, single(passed), dense, len(variance), checkpoint)
    sd = np.sqrt(variance[dense])
    strengths, turn = np.linalg.eigh(block * np.outer(sd, sd))
    axes = sd[:, None] * turn  # along each, the prior variance is 1
    precision[dense] = signal[dense] = np.maximum(strengths, 0)
    along, pull = centre.effects.copy(), part.pull_back(score)
    along[dense], pull[dense] = (along[dense] / sd) @ turn, pull[dense] @ axes

    if spread is None:
        slopes[:, dense] = slopes[:, dense] @ turn**2
        learnt = slopes * signal / (1 + signal)
        fisher = learnt @ learnt.T / 2 + np.diag([scale.spread**-2 for scale in part.scales])
        fisher[-1, -1] += 2 * ((1 - passed) ** 2).sum()
        spread = np.linalg.inv(fisher)
    coordinates = Coordinates(
        centre=centre.log_scales,
        scale_root=np.linalg.cholesky(spread),
        precision=precision,
        pull=precision * along + pull,
        dense=dense,
        axes=axes,
        noise_precision=noise_precision,
        noise_pull=noise_pull,
        drift=np.zeros((len(spread), len(variance) + len(noise_pull))),
        shear_along=np.zeros((0, len(spread))),
        shear_axes=np.zeros((0, len(dense), len(dense))),
        shear_rates=np.zeros((0, len(dense))),
    )
    return Target(part, coordinates)


def _information(
    part: Part,
    curvature: Curvature,
    passed: FloatArray,
    chosen: IntArray,
    effects: int,
    checkpoint: Checkpoint,
) -> FloatArray:
    """The curvature among a few effects, of the likelihood and of the noise that gives way."""
    resistance = curvature.diagonal * passed * (1 - passed)
    rows = []
    for effect in chosen:
        checkpoint()
        change = part.predictor(np.eye(1, effects, effect, passed.dtype)[0])
        response = passed * curvature.times(passed * change) + resistance * change
        rows.append(part.pull_back(response)[chosen])
    return np.array(rows)


def with_drift(target: Target, centre: Point, checkpoint: Checkpoint) -> Target:
    """Makes z keep its mode and its covariance, to first order, as the scales move."""
    drift = _drift(target, centre, checkpoint)
    return Target(target.part, replace(target.coordinates, drift=drift, **_shear(target)))


def _drift(target: Target, centre: Point, checkpoint: Checkpoint) -> FloatArray:
    """-H_zz^-1 H_z,scale, by conjugate gradients."""
    middle, (scales, size) = target.position(centre), target.coordinates.drift.shape
    level = target.rough_gradient(middle)

    def curvature(direction: FloatArray) -> FloatArray:
        checkpoint()
        nudge = _NUDGE / max(float(np.linalg.norm(direction)), 1e-30)
        return (level - target.rough_gradient(middle + nudge * direction))[scales:] / nudge

    held = np.zeros(scales)
    hessian = LinearOperator((size, size), lambda z: curvature(np.r_[held, z]), dtype=float)
    mixed = [curvature(axis).astype(float) for axis in np.eye(scales, scales + size)]
    drift = np.array([cg(hessian, -side, rtol=0.05, maxiter=20)[0] for side in mixed])
    return np.linalg.solve(target.coordinates.scale_root.T, drift)


def _shear(target: Target) -> Record:
    """The precision among the axes gains G off its diagonal as the scales move, and z = exp(-G / 2)
    u undoes that. A few directions of the scales account for nearly all of G."""
    frame = target.coordinates
    variance, slopes = (x[..., frame.dense] for x in target.part.variances(frame.centre))
    root = frame.axes / np.sqrt(variance[:, None] * (1 + frame.precision[frame.dense]))
    gains = np.array([-(root.T * slope) @ root for slope in frame.scale_root.T @ slopes])
    gains *= 1 - np.eye(len(root))
    worst = np.linalg.eigh(np.tensordot(gains, gains, ((1, 2), (1, 2))))[1][:, -SHEARS:]
    rates, axes = np.linalg.eigh(np.tensordot(worst.T, gains, 1) / -2)
    axes[:-1] = axes[1:].transpose(0, 2, 1) @ axes[:-1]
    along = np.linalg.solve(frame.scale_root.T, worst).T
    return {"shear_along": along, "shear_axes": axes, "shear_rates": rates}
