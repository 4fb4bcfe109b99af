"""The start of warm-up, which the chains share: a first stand-in and a first guess at theta."""

import math
from dataclasses import dataclass, replace

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.chains import Checkpoint, adapt_step
from crimeclock.inference.lgcp import hmc
from crimeclock.inference.lgcp.linear import Linear
from crimeclock.inference.lgcp.standin import StandIn
from crimeclock.inference.lgcp.target import Frame, Point, Target
from crimeclock.inference.newton import climb
from crimeclock.model.covariance import Covariance, Theta
from crimeclock.model.priors import Priors
from crimeclock.model.problem import Problem

_PASSES = 4
_DRAWS = 16


@dataclass(frozen=True)
class Guess:
    """Rough posterior means, and a root of theta's covariance on its unbounded scale."""

    mean_f: FloatArray
    mean_expected: FloatArray
    psi: FloatArray
    position: FloatArray
    root: FloatArray
    step: float = 0.5


@dataclass(frozen=True)
class Pilot:
    problem: Problem
    covariance: Covariance
    priors: Priors
    checkpoint: Checkpoint

    def target(self, guess: Guess, lattice: float = 0) -> Target:
        """By default with no lattice, as finite differences need a smooth density."""
        counts, even_slots = self.problem.counts, not self.covariance.separable
        stand_in = StandIn.fit(counts, guess.mean_f, guess.mean_expected, even_slots)
        return Target(self.problem, self.covariance, self.priors, stand_in, guess.psi, lattice)

    def run(self, rng: np.random.Generator) -> tuple[Guess, list[Point]]:
        """The guess, and the last draws behind it."""
        guess = self._settle(self._crude(), 6)
        for _ in range(_PASSES):
            guess, points = self._average(self.climb(guess), rng)
        return guess, points

    def _crude(self) -> Guess:
        problem = self.problem
        by_cell = problem.counts.sum(axis=1) + 0.5 * problem.area / problem.area.max()
        by_slot = problem.counts.sum(axis=0) + problem.counts.sum() / problem.counts.shape[1] + 1
        expected = np.outer(by_cell, by_slot / by_slot.sum())
        span = float(np.linalg.norm(np.ptp(problem.centres, axis=0)))
        theta = Theta(sigma2=2.0, phi_s=8 / span, phi_t=0.3)
        priors = self.priors.covariance
        position = [priors[name].coordinate(getattr(theta, name)) for name in Theta._fields[:3]]
        psi = Linear(problem, self.priors).crude()
        return Guess(np.log(expected), expected, psi, np.array(position), np.eye(3))

    def _settle(self, guess: Guess, steps: int) -> Guess:
        """Damped Newton steps of f towards its mode at the guess's theta."""
        for _ in range(steps):
            self.checkpoint()
            frame = self.target(guess).frame(guess.position)
            point = Point(frame, np.zeros_like(guess.psi), np.zeros_like(guess.mean_f))
            f = guess.mean_f + 0.6 * np.clip(point.f - guess.mean_f, -1.5, 1.5)
            guess = replace(guess, mean_f=f, mean_expected=np.exp(f), psi=frame.centre)
        return guess

    def climb(self, guess: Guess) -> Guess:
        """Move theta to the mode of the stand-in's marginal."""
        target = self.target(guess)

        def marginal(position: FloatArray) -> float:
            self.checkpoint()
            try:
                return target.frame(position).marginal()
            except np.linalg.LinAlgError:
                return -math.inf

        position, root = climb(marginal, guess.position, steps=3)
        return replace(guess, position=position, root=root, psi=target.frame(position).centre)

    def _average(self, guess: Guess, rng: np.random.Generator) -> tuple[Guess, list[Point]]:
        """Means of f and exp(f) over a short run at the guess's theta."""
        frame = self.target(guess).frame(guess.position)
        point, step, points = fresh_point(frame, rng), guess.step, []
        for iteration in range(_DRAWS + 6):
            self.checkpoint()
            point, chance = hmc.move(point, step, rng)
            step = adapt_step(step, chance, 0.75, iteration // 4)
            points.append(point)
        points = points[-_DRAWS:]
        mean_f = np.mean([one.f for one in points], axis=0)
        mean_expected = np.mean([one.expected for one in points], axis=0)
        return replace(guess, mean_f=mean_f, mean_expected=mean_expected, step=step), points


def fresh_point(frame: Frame, rng: np.random.Generator) -> Point:
    """A draw from the stand-in's posterior, shrunk if the true density finds it absurd."""
    xi, nu = np.zeros_like(frame.centre), rng.standard_normal(frame.target.problem.counts.shape)
    points = [Point(frame, xi, shrink * nu) for shrink in (1, 0.7, 0.4, 0)]
    events = frame.target.problem.counts.sum()
    return next((one for one in points if one.expected.sum() < 2 * events + 50), points[-1])
