"""The start of warm-up, which the chains share: a first stand-in and a first guess at theta."""

import math
from dataclasses import dataclass, replace

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Covariance, Theta
from crimeclock.models.priors import Priors
from crimeclock.paper.lgcp import hmc
from crimeclock.paper.lgcp.centring import central_point, fresh_point
from crimeclock.paper.lgcp.linear import Linear
from crimeclock.paper.lgcp.nearness import mismatch
from crimeclock.paper.lgcp.standin import Moments
from crimeclock.paper.lgcp.tally import Tally
from crimeclock.paper.lgcp.target import Point, Target
from crimeclock.paper.maths.problem import Problem
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.newton import climb
from crimeclock.sampling.tuning import StepTuner

_PASSES = 3
_BURN_IN, _DRAWS = 4, 12
_FIRST_GAMMA = -0.8  # on its unbounded scale: a fifth of the way up its prior


@dataclass(frozen=True)
class Guess:
    """Rough posterior means, and a root of theta's covariance on its unbounded scale."""

    moments: Moments
    root: FloatArray
    step: float = 0.5
    mismatch: float = 0.0  # of the nearest separable covariance, were gamma 1


@dataclass(frozen=True)
class Pilot:
    problem: Problem
    covariance: Covariance
    priors: Priors
    checkpoint: Checkpoint

    def run(self, rng: np.random.Generator) -> tuple[Guess, list[Point]]:
        """A guess from nothing, and the last draws behind it."""
        guess = Guess(self._settle(self._crude()), np.eye(3))
        for _ in range(_PASSES):
            guess, points = self.improve(guess, rng)
        return guess, points

    def add_gamma(self, guess: Guess, rng: np.random.Generator) -> Guess:
        """Carry a separable guess over to the nonseparable model."""
        position = guess.moments.position
        priors = (self.priors.covariance[name] for name in self.covariance.parameters)
        theta = Theta(*(prior.value(x) for prior, x in zip(priors, position, strict=False)))
        slots = self.problem.counts.shape[1]
        apart = mismatch(self.covariance, theta._replace(gamma=1), self.problem.centres, slots)
        moments = replace(guess.moments, position=np.append(position, _FIRST_GAMMA))
        return self.improve(replace(guess, moments=moments, mismatch=apart), rng)[0]

    def improve(self, guess: Guess, rng: np.random.Generator) -> tuple[Guess, list[Point]]:
        """Move theta to the mode of the stand-in's marginal, and refit the means there."""
        target = self._target(guess.moments, guess.mismatch)

        def marginal(position: FloatArray) -> float:
            self.checkpoint()
            try:
                return target.frame(position).marginal()
            except np.linalg.LinAlgError:
                return -math.inf

        position, root = climb(marginal, guess.moments.position, steps=2)
        point = fresh_point(target.frame(position), rng)
        tuner = StepTuner(guess.step, hmc.ACCEPTANCE, pace=0.25)
        points, tally = [], Tally()
        for iteration in range(_BURN_IN + _DRAWS):
            self.checkpoint()
            point, chance = hmc.move(point, tuner.step, rng)
            tuner.update(chance)
            if iteration >= _BURN_IN:
                points.append(point)
                tally.add(point)
        return Guess(tally.moments(), root, tuner.step, guess.mismatch), points

    def _target(self, moments: Moments, mismatch: float = 0.0) -> Target:
        """With no lattice, as finite differences need smooth coordinates."""
        return Target(self.problem, self.covariance, self.priors, moments, None, 0, mismatch)

    def _crude(self) -> Moments:
        problem = self.problem
        by_cell = problem.counts.sum(axis=1) + 0.5 * problem.area / problem.area.max()
        by_slot = problem.counts.sum(axis=0) + problem.counts.sum() / problem.counts.shape[1] + 1
        expected = (np.outer(by_cell, by_slot / by_slot.sum()) + problem.counts) / 2
        span = float(np.linalg.norm(np.ptp(problem.centres, axis=0)))
        theta = Theta(sigma2=3.0, phi_s=6 / span, phi_t=0.15)
        priors = self.priors.covariance
        position = [priors[name].coordinate(getattr(theta, name)) for name in Theta._fields[:3]]
        psi = Linear(problem, self.priors).crude()
        return Moments(np.log(expected), expected * problem.observed, psi, np.array(position))

    def _settle(self, moments: Moments) -> Moments:
        """Newton steps of f towards its mode at one theta."""
        for _ in range(4):
            self.checkpoint()
            frame = self._target(moments).frame(moments.position)
            f = moments.f + np.clip(central_point(frame).f - moments.f, -2, 1)
            moments = Moments(f, np.exp(f) * self.problem.observed, frame.centre, frame.position)
        return moments
