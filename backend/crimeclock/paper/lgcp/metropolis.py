"""Metropolis moves of theta with (xi, nu) held fixed."""

import math
from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.paper.lgcp.target import Point
from crimeclock.sampling.chains import acceptance

_DEGREES = 10


@dataclass(frozen=True)
class Proposal:
    """A Student t drawn afresh, or else a random walk, on theta's unbounded scale."""

    centre: FloatArray
    root: FloatArray
    independent_share: float = 0.9

    def draw(self, position: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, float]:
        """A new position, and the log ratio of the way back to the way there."""
        jump = self.root @ rng.standard_normal(len(position))
        if rng.random() >= self.independent_share:
            return position + rng.uniform(0.3, 1.3) * jump, 0.0
        trial = self.centre + jump * math.sqrt(_DEGREES / rng.chisquare(_DEGREES))
        return trial, self._log_density(position) - self._log_density(trial)

    def _log_density(self, position: FloatArray) -> float:
        white = np.linalg.solve(self.root, position - self.centre)
        return -(_DEGREES + len(white)) / 2 * math.log1p(white @ white / _DEGREES)


def move(point: Point, proposal: Proposal, rng: np.random.Generator) -> tuple[Point, float]:
    """One transition, and its chance of acceptance."""
    position, proposal_ratio = proposal.draw(point.frame.position, rng)
    try:
        trial = point.moved_to(point.frame.target.frame(position))
        chance = acceptance(trial.log_density - point.log_density + proposal_ratio)
    except np.linalg.LinAlgError:
        return point, 0.0
    return (trial if rng.random() < chance else point), chance
