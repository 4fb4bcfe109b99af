"""How many incidents each cell has: covariates, a Matern field and noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.street.maths.basis import Cosines
from crimeclock.models.street.maths.part import Curvature, Point, Scale
from crimeclock.models.street.maths.problem import StreetProblem

# The shortest waves span about four cells. Finer ones predict no better than the noise does.
WAVES_PER_BOX_CELL = 0.4
MOST_WAVES_PER_CELL = 2  # binds only where the region fills little of its box
LEAST_WAVES = 16


@dataclass(frozen=True, eq=False)
class Place:
    """total[s] ~ Poisson(exposure[s] * usual rate * exp(level + x[s] beta + field[s] + noise[s])).

    The effects are the level, beta (the details' last), and the field's cosine coefficients.
    """

    problem: StreetProblem

    @cached_property
    def scales(self) -> tuple[Scale, ...]:
        reach = 1.5 * np.sqrt(self.problem.extent * self.problem.side)
        detail_sd = [Scale("detail_sd", 0.12, 0.7)] if len(self.problem.details) else []
        return (
            Scale("place_sd", 0.6),
            # Where covariates explain most of the map, the data hardly bound the range.
            Scale("place_range", reach, 0.35),
            *detail_sd,
            Scale("noise_sd", 0.4, 0.7),
        )

    @cached_property
    def waves(self) -> Cosines:
        row, column = self.problem.row, self.problem.column
        box = (row.max() + 1) * (column.max() + 1)
        most = min(WAVES_PER_BOX_CELL * box, MOST_WAVES_PER_CELL * len(row))
        return Cosines.over(row, column, max(round(most), LEAST_WAVES))

    @cached_property
    def noise_shares(self) -> FloatArray:
        return np.ones(len(self.problem.area))

    @cached_property
    def design(self) -> FloatArray:
        """[1 + covariates + details, N]."""
        details = self.problem.details - self.problem.details.mean(axis=1, keepdims=True)
        return np.vstack(
            [np.ones(len(self.problem.area)), self.problem.centred_covariates, details]
        )

    @cached_property
    def _totals(self) -> FloatArray:
        return self.problem.by_cell.sum(axis=1, dtype=float)

    @cached_property
    def _usual_totals(self) -> FloatArray:
        return self.problem.usual_rate * self.problem.area * self.problem.exposure.sum()

    def variances(self, log_scales: FloatArray) -> tuple[FloatArray, FloatArray]:
        sd, reach, *detail_sd, _ = np.exp(log_scales)
        share, slope = self.waves.matern(reach / self.problem.side)
        linear = len(self.design)
        variances = np.empty(linear + len(share))
        variances[0], variances[1:linear] = self.problem.level_sd**2, self.problem.beta_sd**2
        variances[linear:] = sd**2 * share
        slopes = np.zeros((len(log_scales), len(variances)))
        slopes[0, linear:], slopes[1, linear:] = 2, slope
        if detail_sd:
            details = slice(1 + len(self.problem.covariates), linear)
            variances[details], slopes[2, details] = detail_sd[0] ** 2, 2
        return variances, slopes

    def predictor(self, effects: FloatArray) -> FloatArray:
        linear = len(self.design)
        return effects[:linear] @ self.design + self.waves.field(effects[linear:])

    def pull_back(self, values: FloatArray, power: int = 1) -> FloatArray:
        design = self.design if power == 1 else self.design**power
        return np.concatenate([design @ values, self.waves.project(values, power)])

    def likelihood(self, predictor: FloatArray) -> tuple[float, FloatArray]:
        expected = self._usual_totals * np.exp(predictor)
        return float(self._totals @ predictor - expected.sum()), self._totals - expected

    def curvature(self, point: Point) -> Curvature:
        expected = np.maximum(self._totals - point.score, 0)
        return Curvature(expected, lambda direction: expected * direction)

    def reported(self, effects: FloatArray) -> dict[str, float]:
        betas = zip(self.problem.covariates, effects[1:], strict=False)
        level = {"level": self.problem.usual_rate * np.exp(effects[0])}
        return level | {f"beta[{name}]": beta for name, beta in betas}

    def factors(self, point: Point, rng: np.random.Generator) -> dict[str, np.ndarray]:
        return {"level": (self.problem.usual_rate * np.exp(point.predictor)).astype(np.float32)}
