"""The start of warm-up, which the chains share: a first stand-in and a first guess at theta."""

import math
from dataclasses import dataclass, replace

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.chains import Checkpoint, adapt_step
from crimeclock.inference.lgcp import hmc
from crimeclock.inference.lgcp.algebra import SINGLE
from crimeclock.inference.lgcp.centring import central_point, fresh_point
from crimeclock.inference.lgcp.linear import Linear
from crimeclock.inference.lgcp.moments import Tally, measure_drift
from crimeclock.inference.lgcp.standin import Moments, features
from crimeclock.inference.lgcp.target import Point, Target
from crimeclock.inference.newton import climb
from crimeclock.model.covariance import Covariance, Theta
from crimeclock.model.priors import Priors
from crimeclock.model.problem import Problem

_PASSES = 3
_DRAWS = 12


@dataclass(frozen=True)
class Guess:
    """Rough posterior means, and a root of theta's covariance on its unbounded scale."""

    moments: Moments
    position: FloatArray
    root: FloatArray
    step: float = 0.5


@dataclass(frozen=True)
class Pilot:
    problem: Problem
    covariance: Covariance
    priors: Priors
    checkpoint: Checkpoint

    def run(self, rng: np.random.Generator) -> tuple[Guess, list[Point]]:
        """A guess from nothing, and the last draws behind it."""
        guess = self._settle(self._crude(), 4)
        for _ in range(_PASSES):
            guess, points = self.improve(guess, rng)
        return guess, points

    def improve(self, guess: Guess, rng: np.random.Generator) -> tuple[Guess, list[Point]]:
        """Move theta to the mode of the stand-in's marginal, and refit the means there."""
        target = self._target(guess)

        def marginal(position: FloatArray) -> float:
            self.checkpoint()
            try:
                return target.frame(position).marginal()
            except np.linalg.LinAlgError:
                return -math.inf

        position, root = climb(marginal, guess.position, steps=2)
        point = fresh_point(target.frame(position), rng)
        points, step = self._wander(point, guess.step, _DRAWS + 4, rng)
        tally = Tally()
        for point in points[-_DRAWS:]:
            tally.add(point)
        return Guess(tally.moments(guess.moments.drift), position, root, step), points[-_DRAWS:]

    def drift(self, guess: Guess, point: Point, rng: np.random.Generator) -> FloatArray:
        """The stand-in's drift, measured near a point."""
        start = point.moved_to(self._target(guess).frame(point.frame.position))
        return measure_drift(self._wander(start, guess.step, 5, rng)[0])

    def _target(self, guess: Guess) -> Target:
        """With no lattice, as finite differences need smooth coordinates."""
        return Target(self.problem, self.covariance, self.priors, guess.moments, lattice=0)

    def _crude(self) -> Guess:
        problem = self.problem
        by_cell = problem.counts.sum(axis=1) + 0.5 * problem.area / problem.area.max()
        by_slot = problem.counts.sum(axis=0) + problem.counts.sum() / problem.counts.shape[1] + 1
        expected = (np.outer(by_cell, by_slot / by_slot.sum()) + problem.counts) / 2
        span = float(np.linalg.norm(np.ptp(problem.centres, axis=0)))
        theta = Theta(sigma2=3.0, phi_s=6 / span, phi_t=0.15)
        priors = self.priors.covariance
        position = [priors[name].coordinate(getattr(theta, name)) for name in Theta._fields[:3]]
        psi, no_drift = Linear(problem, self.priors).crude(), np.zeros((4, *expected.shape), SINGLE)
        moments = Moments(np.log(expected), expected, psi, features(theta), no_drift)
        return Guess(moments, np.array(position), np.eye(3))

    def _settle(self, guess: Guess, steps: int) -> Guess:
        """Damped Newton steps of f towards its mode at the guess's theta."""
        for _ in range(steps):
            self.checkpoint()
            frame, old = self._target(guess).frame(guess.position), guess.moments
            f = old.f + np.clip(central_point(frame).f - old.f, -2, 1)
            guess = replace(guess, moments=replace(old, f=f, expected=np.exp(f), psi=frame.centre))
        return guess

    def _wander(
        self, point: Point, step: float, moves: int, rng: np.random.Generator
    ) -> tuple[list[Point], float]:
        """A short chain at one theta, and the step size that it came to."""
        points = []
        for iteration in range(moves):
            self.checkpoint()
            point, chance = hmc.move(point, step, rng)
            step = adapt_step(step, chance, hmc.ACCEPTANCE, iteration // 4)
            points.append(point)
        return points, step
