"""Fits a Target's coordinates to the posterior near a point."""

import math

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.sampling.chains import Checkpoint
from crimeclock.street.maths.part import Part, Point
from crimeclock.street.maths.variances import Variances
from crimeclock.street.sampler.corrections import Corrections
from crimeclock.street.sampler.information import Information
from crimeclock.street.sampler.modes import Modes
from crimeclock.street.sampler.precision import double
from crimeclock.street.sampler.scales import PROBE, REACH, ScaleMap
from crimeclock.street.sampler.target import Coordinates, Target

# A signal is a precision from the data over that from the prior. Each limit below is where a longer
# step stops paying for a slower gradient.
TURNED, TURNED_SIGNAL = (200, 450), 0.03  # cosines, at least and at most
CANDIDATES, CANDIDATE_SIGNAL = (1, 150), 0.1  # amounts, from which the linked are chosen
MOST_LINKED, LEAST_LINK = 96, 0.08
SHEAR_ENTRIES = 100_000
MOST_SKEW = 0.5
_MARGIN = 1e-5


def whiten(
    part: Part, centre: Point, checkpoint: Checkpoint, spread: FloatArray | None = None
) -> Target:
    """With nothing loose and no drift. `spread` is the log scales' covariance, if it is known."""
    prior, centre = part.variances, double(centre)
    known, still = Information(part, centre), 0 * centre.log_scales
    turned = _largest(known.signal_of_cosines(), TURNED_SIGNAL, TURNED)
    turn, precision = known.modes(turned)
    modes = Modes(prior, centre.log_scales, turned, turn)
    spectrum, variance = modes.spectrum(still), 1 / modes.precisions(still)

    candidates = _largest(precision * variance, CANDIDATE_SIGNAL, CANDIDATES)
    block = known.among(candidates, modes, checkpoint)
    precision[candidates] = np.maximum(block.diagonal(), 0)
    among = _most_linked(block + np.diag(1 / variance[candidates]))
    linked, links = candidates[among], _safe_links(block[np.ix_(among, among)])
    amounts = modes.amounts(centre.effects, spectrum)
    pull = precision * amounts + modes.pull_back(known.gradient, spectrum)
    pull[linked] += links @ amounts[linked]

    signal = precision * variance
    alone = signal.copy()  # of each amount, with the others unknown
    covariance = np.linalg.inv(links + np.diag((precision + 1 / variance)[linked]))
    alone[linked] = variance[linked] / covariance.diagonal() - 1
    scales = _scale_map(part, centre.log_scales, spread, modes.slopes, alone, known.noise_signal)
    corrections = _following_the_range(modes, signal, scales, prior)
    noise = known.noise_precision, known.noise_pull
    return Target(
        part, Coordinates(scales, corrections, turned, turn, precision, pull, linked, links, *noise)
    )


def _largest(values: FloatArray, least: float, limits: tuple[int, int]) -> IntArray:
    """The places of those above `least`, or of as many of the largest as the limits allow."""
    wanted = np.clip(np.count_nonzero(values > least), *limits)
    return np.sort(np.argsort(-values, kind="stable")[:wanted])


def _most_linked(precision: FloatArray) -> IntArray:
    """Drops, one by one, the row whose squared partial correlations with the rest sum to least."""
    squared = precision**2 / np.outer(precision.diagonal(), precision.diagonal())
    sums, kept = squared.sum(axis=0) - 1, len(squared)
    while kept > MOST_LINKED or (kept > 1 and sums.min() < LEAST_LINK):
        weakest = sums.argmin()
        sums -= squared[weakest]
        sums[weakest], kept = np.inf, kept - 1
    return np.flatnonzero(np.isfinite(sums))


def _safe_links(block: FloatArray) -> FloatArray:
    """Its entries off the diagonal, shrunk if need be so that it has a Cholesky factor in single
    precision, however weak the prior. With many incidents, rounding alone can spoil that."""
    links, root = block - np.diag(block.diagonal()), np.sqrt(np.maximum(block.diagonal(), 1e-30))
    strongest = -np.linalg.eigvalsh(links / np.outer(root, root))[0]
    return links * (1 - _MARGIN) / max(strongest, 1 - _MARGIN)


def _following_the_range(
    modes: Modes, signal: FloatArray, scales: ScaleMap, prior: Variances
) -> Corrections:
    """Its widths and shears are exact at a probe either side of the centre."""
    count, probes = math.isqrt(SHEAR_ENTRIES // prior.fields), np.array([-PROBE, PROBE])
    away = probes * scales.sd[prior.range]
    roots = np.linalg.cholesky([modes.covariance(signal, count, one) for one in away])
    widths = roots.diagonal(axis1=2, axis2=3)
    per_term = np.linalg.inv(np.tanh(probes / REACH)[:, None] ** [1, 2])
    return Corrections(
        loose=np.zeros((0, len(signal))),
        sheared=modes.best(count),
        of_range=prior.range + np.array([0, len(scales.sd)]),
        log_widths=per_term @ np.log(widths).reshape(2, -1),
        shears=np.tensordot(per_term, np.tril(roots / widths[:, :, None], -1), 1),
        drift=np.zeros((2 * len(scales.sd), len(signal))),
    )


def _scale_map(
    part: Part,
    centre: FloatArray,
    spread: FloatArray | None,
    slopes: FloatArray,
    signal: FloatArray,
    noise_signal: FloatArray,
) -> ScaleMap:
    """From Fisher's information on the log scales. The skew keeps that information level."""
    of_noise = np.outer(np.arange(len(centre)) == len(centre) - 1, np.full(len(noise_signal), 2))
    slopes, signal = np.hstack([slopes, of_noise]), np.concatenate([signal, noise_signal])
    learnt = slopes * signal / (1 + signal)
    fisher = learnt @ learnt.T / 2 + np.diag([scale.spread**-2 for scale in part.scales])
    spread = np.linalg.inv(fisher) if spread is None else spread
    growth = (learnt**2 * slopes / (1 + signal)).sum(axis=1) / fisher.diagonal()
    skew = np.clip(growth * np.sqrt(spread.diagonal()) / 2, 0, MOST_SKEW)
    skew[part.variances.range] = 0
    return ScaleMap.of(centre, spread, skew)
