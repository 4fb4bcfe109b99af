"""The LGCP's tasks."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from itertools import islice

import numpy as np

from crimeclock.models.covariance import Covariance
from crimeclock.models.priors import Priors
from crimeclock.models.rates import reported_rates
from crimeclock.paper.lgcp import hmc, metropolis
from crimeclock.paper.lgcp.centring import fresh_point
from crimeclock.paper.lgcp.drift import find_drift
from crimeclock.paper.lgcp.metropolis import Proposal
from crimeclock.paper.lgcp.pilot import Guess, Pilot
from crimeclock.paper.lgcp.standin import Moments
from crimeclock.paper.lgcp.tally import Tally
from crimeclock.paper.lgcp.target import Point, Target
from crimeclock.paper.maths.problem import Problem
from crimeclock.sampling.chains import Checkpoint, Record, by_name, evenly
from crimeclock.sampling.tuning import StepTuner

_BURN_IN = 6  # iterations for a chain to settle under a new stand-in


def _model(task: Record) -> tuple[Problem, Covariance, Priors]:
    model = task["model"]
    covariance = Covariance(**model["covariance"])
    return Problem(**model["problem"]), covariance, Priors.parse(model["priors"])


def _guess(task: Record) -> Guess:
    return Guess(**task["guess"] | {"moments": Moments(**task["guess"]["moments"])})


_last_target: dict[str, Target] = {}


def _target(task: Record) -> Target:
    """Chains and rounds share a target, and so its decompositions. The draws cannot tell."""
    if (target := _last_target.get(task["fingerprint"])) is None:
        _last_target.clear()
        guess = _guess(task)
        build = partial(Target, *_model(task), guess.moments, mismatch=guess.mismatch)
        target = _last_target[task["fingerprint"]] = build(find_drift(build(lattice=0)))
    return target


class _Chain:
    """Alternates the two moves, from where a task's state left off."""

    def __init__(self, task: Record, rng: np.random.Generator) -> None:
        self._proposal, self._rng, state = Proposal(**task["proposal"]), rng, task["state"]
        self.point = self._resume(_target(task), state) if state else self._start(_target(task))
        step = state.get("step", task["guess"]["step"])
        self._tuner = StepTuner(step, hmc.ACCEPTANCE, age=8, pace=3)

    def _start(self, target: Target) -> Point:
        """Further out than the posterior is wide, so that R-hat means something."""
        centre, root = self._proposal.centre, self._proposal.root
        try:
            frame = target.frame(centre + 1.5 * root @ self._rng.standard_normal(len(centre)))
            if np.isfinite((point := fresh_point(frame, self._rng)).log_density):
                return point
        except np.linalg.LinAlgError:
            pass
        return fresh_point(target.frame(centre), self._rng)

    def _resume(self, target: Target, state: Record) -> Point:
        frame = target.frame(state["position"])
        return Point(frame, state["xi"], frame.factor.from_common(state["nu"]))

    def run(self, iterations: int, checkpoint: Checkpoint, tuning: bool) -> Iterator[Point]:
        for _ in range(iterations):
            checkpoint()
            self.point, chance = hmc.move(self.point, self._tuner.step, self._rng)
            self.point, _ = metropolis.move(self.point, self._proposal, self._rng)
            if tuning:
                self._tuner.update(chance)
            yield self.point

    def state(self) -> Record:
        point = self.point
        position = point.frame.position
        return {
            "position": position,
            "xi": point.xi,
            "nu": point.common_nu,
            "step": self._tuner.step,
        }


def _surface_draw(point: Point) -> tuple[np.ndarray, np.ndarray]:
    return point.relative_rate().astype(np.float32), point.psi[-14:]


def _kept(draws: list[tuple[np.ndarray, np.ndarray]]) -> Record:
    fields, rates = zip(*draws, strict=True)
    return {"field": np.array(fields), "rates": np.array(rates)}


def first_look(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Always separable: that is far cheaper, and close enough to start from."""
    problem, covariance, priors = _model(task)
    pilot = Pilot(problem, replace(covariance, separable=True), priors, checkpoint)
    guess, points = pilot.run(rng)
    return {"guess": asdict(guess), "kept": _kept([_surface_draw(point) for point in points])}


def add_gamma(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    return {"guess": asdict(Pilot(*_model(task), checkpoint).add_gamma(_guess(task), rng))}


def tune(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Adapt the step, and report where theta went and the means for a better stand-in."""
    chain, tally, positions = _Chain(task, rng), Tally(), []
    # Under a new stand-in, the same coordinates may be a wild field or outside the prior.
    chain.point = fresh_point(chain.point.frame, rng, preferred=chain.point)
    for point in islice(chain.run(task["iterations"], checkpoint, tuning=True), _BURN_IN, None):
        tally.add(point)
        positions.append(point.frame.position)
    return {
        "state": chain.state(),
        "positions": np.array(positions),
        "moments": vars(tally.moments()),
    }


def run_round(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    chain, wanted = _Chain(task, rng), set(evenly(task["iterations"], task["keep"]).tolist())
    thetas, psis, surfaces = [], [], []
    for iteration, point in enumerate(chain.run(task["iterations"], checkpoint, tuning=False)):
        thetas.append(point.frame.theta)
        psis.append(point.psi)
        if iteration in wanted:
            surfaces.append(_surface_draw(point))
    parameters = _reported(task["model"], np.array(thetas), np.array(psis))
    return {"state": chain.state(), "parameters": parameters, "kept": _kept(surfaces)}


def _reported(model: Record, thetas: np.ndarray, psis: np.ndarray) -> Record:
    theta = dict(zip(Covariance(**model["covariance"]).parameters, thetas.T, strict=False))
    return {
        **theta,
        "sigma2_phi_s": theta["sigma2"] * theta["phi_s"],
        "sigma2_phi_t": theta["sigma2"] * theta["phi_t"],
        **by_name("beta", model["landmarks"], psis[:, :-14]),
        **reported_rates(psis[:, -14:]),
    }


STEPS = {"first_look": first_look, "add_gamma": add_gamma, "tune": tune, "round": run_round}
