"""What a part's likelihood says of its effects near a point, once the noise has given way."""

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.sampling.chains import Checkpoint
from crimeclock.street.maths.part import Part, Point
from crimeclock.street.sampler.modes import Modes
from crimeclock.street.sampler.precision import double, single


class Information:
    """The likelihood is taken as a Gaussian in the predictor, and the noise is integrated out."""

    def __init__(self, part: Part, centre: Point) -> None:
        self._part, self._rough, self._log_scales = part, single(part), centre.log_scales
        self._curvature, smooth = (
            self._rough.curvature(single(centre)),
            part.predictor(centre.effects),
        )
        self._noisy = noisy = slice(len(smooth) - part.variances.terms, None)
        self.noise_precision = self._curvature.diagonal[noisy].astype(float)
        self.noise_pull = self.noise_precision * centre.predictor[noisy] + centre.score[noisy]
        self.noise_signal = self.noise_precision * np.exp(2 * centre.log_scales[-1])
        # The share of a move in the smooth part that the noise does not take back.
        self._passed = np.ones(len(smooth))
        self._passed[noisy] /= 1 + self.noise_signal
        score = centre.score.copy()
        score[noisy] = self.noise_pull - self.noise_precision * smooth[noisy]
        self.gradient = part.pull_back(score * self._passed)  # [P] in the effects
        self._weights = self._curvature.diagonal * self._passed
        self._diagonal = part.pull_back(self._weights, power=2)

    def signal_of_cosines(self) -> FloatArray:
        """[K] their precisions over their priors', summed over the fields."""
        prior = self._part.variances
        return prior.of_fields(self._diagonal * prior(self._log_scales)).sum(axis=0)

    def modes(self, turned: IntArray) -> tuple[FloatArray, FloatArray]:
        """The turn of these cosines, its best-informed mode last, and [P] amounts' precisions."""
        prior, precision = self._rough.variances, self._diagonal.copy()
        share = prior.spectrum(self._log_scales)[0]
        weights = single(self._weights[self._noisy].reshape(prior.fields, -1))
        waves = prior.waves.values(turned) * single(np.sqrt(share[turned, None]))
        weighted = waves * np.sqrt(weights.sum(axis=0))
        turn = np.linalg.eigh(double(weighted @ weighted.T))[1]
        prior.of_fields(precision)[:] *= share
        prior.of_fields(precision)[:, turned] = weights @ (waves.T @ single(turn)) ** 2
        return turn, precision

    def among(self, chosen: IntArray, modes: Modes, checkpoint: Checkpoint) -> FloatArray:
        """[chosen, chosen] the precision matrix of a few amounts."""
        part, curvature, passed, modes = (
            self._rough,
            self._curvature,
            single(self._passed),
            single(modes),
        )
        resistance = curvature.diagonal * passed * (1 - passed)
        spectrum = modes.spectrum(single(0 * self._log_scales))
        units = np.equal.outer(chosen, np.arange(len(self.gradient))).astype(np.float32)
        rows = modes.effects(units, spectrum)
        for row in rows:
            checkpoint()
            change = part.predictor(row)
            row[:] = part.pull_back(passed * curvature.times(passed * change) + resistance * change)
        block = double(modes.pull_back(rows, spectrum)[:, chosen])
        return (block + block.T) / 2
