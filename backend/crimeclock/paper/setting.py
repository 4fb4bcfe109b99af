"""A study as the arrays and priors of the paper's models."""

from dataclasses import dataclass, replace

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.landmarks import kernel
from crimeclock.models.priors import PAPER_PRIORS, default_priors
from crimeclock.models.rates import kappa
from crimeclock.paper.maths.problem import Problem
from crimeclock.sampling.messages import Message
from crimeclock.study.study import Study
from crimeclock.surface import GridSurface


@dataclass(frozen=True)
class Setting:
    problem: Problem
    priors: dict[str, str]
    landmarks: tuple[str, ...]
    offsets: FloatArray  # [N, K, 2]
    rho: FloatArray  # [K], NaN where it is to be estimated
    to_rate: float = 1.0  # from the problem's units to incidents per km2 per hour

    @property
    def tilted(self) -> list[str]:
        """The landmarks whose rho is to be estimated."""
        return [name for name, rho in zip(self.landmarks, self.rho, strict=True) if np.isnan(rho)]

    def with_rho(self, estimates: FloatArray) -> "Setting":
        rho = self.rho.copy()
        rho[np.isnan(rho)] = estimates
        problem = replace(self.problem, covariates=kernel(self.offsets, rho))
        return replace(self, problem=problem, rho=rho)

    def message(self) -> Message:
        return {"problem": vars(self.problem), "priors": self.priors, "landmarks": self.landmarks}

    def constants(self) -> dict[str, float]:
        pairs = zip(self.landmarks, self.rho, strict=True)
        return {f"rho[{name}]": float(rho) for name, rho in pairs if not np.isnan(rho)}

    def surface(self, kept: dict[str, FloatArray]) -> GridSurface:
        """From draws of the 14 `rates` and of the `field` that multiplies kappa."""
        weekly = kappa(kept["rates"], self.problem.evening)
        # Scaled so, the stored field is itself a rate, averaged over the week.
        level = weekly.mean(axis=(1, 2), keepdims=True)
        rate = kept["field"] * (level * self.to_rate).astype(np.float32)
        return GridSurface(rate.astype(np.float32), weekly / level)


def setting_of(study: Study) -> Setting:
    spec, grid, clock = study.spec, study.grid, study.clock
    area, exposure, to_rate = grid.area * study.in_counts, study.exposure, 1.0
    priors = default_priors(grid.diameter, study.counts.sum() / (area.sum() * exposure.sum()))
    if spec.preset == "paper":
        # The paper's units: the region has area 1, and each weekday is a circle of length 2 pi.
        time_unit = exposure[study.counted].mean() * clock.slots / (2 * np.pi)
        area, exposure, to_rate = (
            area / area.sum(),
            exposure / time_unit,
            1 / area.sum() / time_unit,
        )
        priors = PAPER_PRIORS
    offsets = study.landmark_offsets()
    rho = np.array([np.nan if mark.rho is None else mark.rho for mark in spec.landmarks])
    problem = Problem(
        counts=study.counts.sum(axis=2, dtype=float),
        weekday_counts=study.counts.sum(axis=0, dtype=float),
        area=area,
        exposure=exposure,
        evening=clock.evening,
        centres=grid.centres,
        covariates=kernel(offsets, np.nan_to_num(rho)),
    )
    names = tuple(mark.name for mark in spec.landmarks)
    return Setting(problem, priors | spec.priors, names, offsets, rho, float(to_rate))
