"""One part's exact posterior, in coordinates that make it nearly a standard normal.

A position unfolds in steps, each with a file of its own:

    the scales' coordinates -> log scales         scales
    the effects' coordinates -> their z           corrections
    those z -> amounts of modes                   standins
    amounts -> effects                            modes
    the noise's z, given the effects -> noise     standins

The steps only choose coordinates: a poor choice costs time, never accuracy.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crimeclock.arrays import FloatArray, IntArray, wide_dot
from crimeclock.sampling.messages import Message
from crimeclock.street.maths.part import Part, Point
from crimeclock.street.sampler.corrections import Corrected, Corrections
from crimeclock.street.sampler.modes import Modes, Spectrum
from crimeclock.street.sampler.precision import double, single
from crimeclock.street.sampler.scales import ScaleMap, ScalesAt
from crimeclock.street.sampler.standins import Independent, Linked

PERSISTENCE, RANGE_PERSISTENCE = 0.45, 0.8  # of the momentum: a range turns most slowly


@dataclass(frozen=True, eq=False)
class Coordinates:
    """For P effects and Q noise terms."""

    scales: ScaleMap
    corrections: Corrections
    turned: IntArray  # the cosines that are turned to modes
    turn: FloatArray  # [turned, turned] a mode in each column
    precision: FloatArray  # [P] of the amounts' stand-in
    pull: FloatArray  # [P]
    linked: IntArray  # the amounts whose posteriors are most correlated
    links: FloatArray  # [linked, linked] their precision, off its diagonal
    noise_precision: FloatArray  # [Q]
    noise_pull: FloatArray  # [Q], where the rest of the predictor is 0

    def message(self) -> Message:
        """Any coordinates are valid, so they lose nothing by travelling in single precision."""
        sent = single(self)
        return vars(sent) | {"scales": vars(sent.scales), "corrections": vars(sent.corrections)}

    @classmethod
    def from_message(cls, sent: Message) -> "Coordinates":
        rest = dict(sent)
        return cls(ScaleMap(**rest.pop("scales")), Corrections(**rest.pop("corrections")), **rest)


class _Unfolded(NamedTuple):
    scales: ScalesAt
    log_scales: FloatArray
    corrected: Corrected
    prior: FloatArray  # [P] precisions of the amounts
    amounts: Linked
    spectrum: Spectrum
    effects: FloatArray
    noise_prior: float  # precision
    noise: Independent
    predictor: FloatArray


class Target:
    """A position is the scales' coordinates, the effects', then z for the noise."""

    def __init__(self, part: Part, coordinates: Coordinates) -> None:
        self.part, self.coordinates = part, double(coordinates)
        frame = self.coordinates
        self.modes = Modes(part.variances, frame.scales.centre, frame.turned, frame.turn)
        self.of_scales = slice(len(part.scales))
        self.of_effects = slice(len(part.scales), len(part.scales) + len(frame.pull))
        self.size = self.of_effects.stop + len(frame.noise_pull)
        self.persistence = np.full(self.of_effects.stop, PERSISTENCE)
        self.persistence[part.variances.range] = RANGE_PERSISTENCE
        self._prior_mean = np.log([scale.median for scale in part.scales])
        self._prior_precision = np.array([scale.spread for scale in part.scales]) ** -2.0

    @cached_property
    def quick(self) -> "Target":
        """The same in single precision, for positions in single precision."""
        return single(self)

    def __call__(self, position: FloatArray) -> tuple[float, FloatArray, Point]:
        """The log density, its gradient, and the draw that the position stands for."""
        at = self._unfold(position)
        value, score = self.part.likelihood(at.predictor)
        off, noise = at.log_scales - self._prior_mean, at.noise
        energy = wide_dot(at.amounts.x**2, at.prior) + float(off**2 @ self._prior_precision)
        energy += wide_dot(noise.x, noise.x) * float(at.noise_prior)
        shrunk = np.concatenate([at.amounts.v * at.prior, noise.v * at.noise_prior])
        volume = np.log(at.scales.slope).sum() + at.corrected.log_jacobian
        value += (np.log(shrunk).sum(dtype=float) - energy) / 2 + float(volume)
        point = Point(at.log_scales, at.effects, at.predictor, score.copy())
        return value, self._gradient(at, score), point

    def gradient(self, position: FloatArray) -> FloatArray:
        at = self._unfold(position)
        return self._gradient(at, self.part.likelihood(at.predictor, value=False)[1])

    def point(self, position: FloatArray) -> Point:
        at = self._unfold(position)
        return Point(at.log_scales, at.effects, at.predictor, self.part.likelihood(at.predictor)[1])

    def position(self, point: Point) -> FloatArray:
        """The inverse of `point`."""
        frame, point = self.coordinates, double(point)
        of_scales = frame.scales.position(point.log_scales)
        scales = frame.scales(of_scales)
        amounts = self.modes.amounts(point.effects, self.modes.spectrum(scales.away))
        z = self._amounts(0 * amounts, self.modes.precisions(scales.away)).z(amounts)
        smooth = self._noisy(self.part.predictor(point.effects))
        noise = self._noisy(point.predictor) - smooth
        of_noise = self._noise(0 * noise, smooth, point.log_scales)[1].z(noise)
        return np.concatenate([of_scales, frame.corrections.free(z, scales.terms), of_noise])

    def _unfold(self, position: FloatArray) -> _Unfolded:
        frame = self.coordinates
        scales = frame.scales(position[self.of_scales])
        log_scales = frame.scales.centre + scales.away
        prior, spectrum = self.modes.precisions(scales.away), self.modes.spectrum(scales.away)
        corrected = frame.corrections(position[self.of_effects], scales.terms)
        amounts = self._amounts(corrected.z, prior)
        effects = self.modes.effects(amounts.x, spectrum)
        predictor = self.part.predictor(effects)
        noisy = self._noisy(predictor)
        noise_prior, noise = self._noise(position[self.of_effects.stop :], noisy, log_scales)
        noisy += noise.x
        return _Unfolded(
            scales,
            log_scales,
            corrected,
            prior,
            amounts,
            spectrum,
            effects,
            noise_prior,
            noise,
            predictor,
        )

    def _gradient(self, at: _Unfolded, score: FloatArray) -> FloatArray:
        """Back through `_unfold`, step by step. It overwrites `score`."""
        frame, amounts, noise = self.coordinates, at.amounts.x, at.noise
        in_scales = (self._prior_mean - at.log_scales) * self._prior_precision

        noisy = self._noisy(score)
        in_noise = noisy - at.noise_prior * noise.x
        noisy -= in_noise * noise.v * frame.noise_precision
        in_noise_z, stretch = noise.pull_back(in_noise)
        in_scales[-1] += (stretch.sum() + noise.x @ noise.x) * at.noise_prior - len(noise.x)

        in_effects = self.part.pull_back(score)
        in_amounts = self.modes.pull_back(in_effects, at.spectrum)
        in_scales[self.part.variances.range] += self.modes.in_range(
            in_effects * at.effects, in_amounts * amounts, at.spectrum
        )
        in_z, stretch = at.amounts.pull_back(in_amounts - at.prior * amounts)
        in_scales += self.modes.slopes @ ((stretch + amounts**2) * at.prior - 1) / 2

        in_free, in_terms = frame.corrections.pull_back(in_z, at.scales.terms, at.corrected)
        in_position = frame.scales.pull_back(in_scales, in_terms, at.scales)
        return np.concatenate([in_position, in_free, in_noise_z])

    def _amounts(self, z: FloatArray, prior: FloatArray) -> Linked:
        frame = self.coordinates
        return Linked(z, prior + frame.precision, frame.pull, frame.linked, frame.links)

    def _noisy(self, terms: FloatArray) -> FloatArray:
        return terms[len(terms) - self.part.variances.terms :]

    def _noise(
        self, z: FloatArray, smooth: FloatArray, log_scales: FloatArray
    ) -> tuple[float, Independent]:
        """The noise gives way as the smooth part moves, so a busy cell does not pin that part."""
        frame, prior = self.coordinates, np.exp(-2 * log_scales[-1])
        pull = frame.noise_pull - frame.noise_precision * smooth
        return prior, Independent(z, prior + frame.noise_precision, pull)
