"""How many incidents each cell has: covariates, a Matern field and noise."""

import numpy as np

from crimeclock.arrays import FloatArray, wide_dot
from crimeclock.street.maths.basis import Cosines
from crimeclock.street.maths.part import Curvature, Point
from crimeclock.street.maths.problem import StreetProblem, centred
from crimeclock.street.maths.variances import Scale, Variances

# The shortest waves span about four cells. Finer ones predict no better than the noise does.
WAVES_PER_BOX_CELL = 0.4
MOST_WAVES_PER_CELL = 2  # binds only where the region fills little of its box
LEAST_WAVES = 16


class Place:
    """total[s] ~ Poisson(exposure[s] * usual rate * exp(level + x[s] beta + field[s] + noise[s])).

    The effects are the level, beta (the details' last), and the field's cosine coefficients.
    """

    def __init__(self, problem: StreetProblem) -> None:
        self.problem, cells = problem, len(problem.area)
        detail_sd = [Scale("detail_sd", 0.12, 0.7)] if len(problem.details) else []
        self.scales = (
            Scale("place_sd", 0.6),
            # Where covariates explain most of the map, the data hardly bound the range.
            Scale("place_range", 1.5 * np.sqrt(problem.extent * problem.side), 0.35),
            *detail_sd,
            Scale("noise_sd", 0.4, 0.7),
        )
        box = (problem.row.max() + 1) * (problem.column.max() + 1)
        most = min(WAVES_PER_BOX_CELL * box, MOST_WAVES_PER_CELL * cells)
        self.waves = Cosines.over(problem.row, problem.column, max(round(most), LEAST_WAVES))
        self.design = np.vstack(
            [np.ones(cells), problem.centred_covariates, centred(problem.details)]
        )
        blocks = [
            (None, [problem.level_sd**2]),
            (None, [problem.beta_sd**2] * len(problem.covariates)),
            ("detail_sd", [1.0] * len(problem.details)),
        ]
        self.variances = Variances(self.scales, blocks, "place", 1, self.waves, problem.side)
        self._totals = problem.by_cell.sum(axis=1, dtype=float) + problem.untimed
        self._usual_totals = problem.usual_rate * problem.area * problem.exposure.sum()
        self._usual_totals *= problem.seen

    def predictor(self, effects: FloatArray) -> FloatArray:
        linear = len(self.design)
        return effects[:linear] @ self.design + self.waves.field(effects[linear:])

    def pull_back(self, values: FloatArray, power: int = 1) -> FloatArray:
        design = self.design if power == 1 else self.design**power
        return np.concatenate([design @ values, self.waves.project(values, power)])

    def likelihood(self, predictor: FloatArray, value: bool = True) -> tuple[float, FloatArray]:
        expected = self._usual_totals * np.exp(predictor)
        found = wide_dot(self._totals, predictor) - expected.sum(dtype=float) if value else 0
        return float(found), self._totals - expected

    def curvature(self, point: Point) -> Curvature:
        expected = np.maximum(self._totals - point.score, 0)
        return Curvature(expected, lambda direction: expected * direction)

    def reported(self, effects: FloatArray) -> dict[str, float]:
        betas = zip(self.problem.covariates, effects[1:], strict=False)
        level = {"level": self.problem.usual_rate * np.exp(effects[0])}
        return level | {f"beta[{name}]": beta for name, beta in betas}

    def factors(self, point: Point, rng: np.random.Generator) -> dict[str, np.ndarray]:
        return {"level": (self.problem.usual_rate * np.exp(point.predictor)).astype(np.float32)}
