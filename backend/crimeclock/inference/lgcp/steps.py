"""The LGCP's tasks."""

from dataclasses import replace

import numpy as np

from crimeclock.inference.chains import Checkpoint, Record, adapt_step, by_name, evenly
from crimeclock.inference.lgcp import hmc, metropolis
from crimeclock.inference.lgcp.kronecker import LATTICE
from crimeclock.inference.lgcp.metropolis import Proposal
from crimeclock.inference.lgcp.pilot import Guess, Pilot, fresh_point
from crimeclock.inference.lgcp.target import Point, Target
from crimeclock.model.covariance import Covariance
from crimeclock.model.priors import Priors
from crimeclock.model.problem import Problem
from crimeclock.model.rates import reported_rates


def _model(model: Record) -> tuple[Problem, Covariance, Priors]:
    covariance = Covariance(**model["covariance"])
    return Problem(**model["problem"]), covariance, Priors.parse(model["priors"])


_last_target: dict[str, Target] = {}


def _target(task: Record) -> Target:
    """Chains and rounds share a target, and so its decompositions. The draws cannot tell."""
    if (target := _last_target.get(task["fingerprint"])) is None:
        _last_target.clear()
        pilot = Pilot(*_model(task["model"]), checkpoint=lambda: None)
        target = _last_target[task["fingerprint"]] = pilot.target(Guess(**task["guess"]), LATTICE)
    return target


def _surface_draws(points: list[Point]) -> Record:
    return {
        "field": np.array([point.relative_rate() for point in points], np.float32),
        "rates": np.array([point.psi[-14:] for point in points]),
    }


def pilot(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Always separable: that is far cheaper, and close enough to start from."""
    problem, covariance, priors = _model(task["model"])
    guess, points = Pilot(problem, replace(covariance, separable=True), priors, checkpoint).run(rng)
    return {"guess": vars(guess), "kept": _surface_draws(points)}


def add_gamma(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Carry a separable guess over to the nonseparable model."""
    guess = Guess(**task["guess"])
    guess = replace(guess, position=np.append(guess.position, -1.0))
    return {"guess": vars(Pilot(*_model(task["model"]), checkpoint).climb(guess))}


def run_chain(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Alternate the two moves. With `tuning`, adapt the step and return means for the next guess."""
    guess, state, tuning = task["guess"], task["state"], task["tuning"]
    target = _target(task)
    proposal = Proposal(**task["proposal"])
    point, step = _resume(target, state, proposal, rng), state.get("step", guess["step"])

    iterations = task["iterations"]
    wanted = set(evenly(iterations, task["keep"]).tolist())
    fields, positions, thetas, psis, chances = [], [], [], [], []
    sum_f, sum_expected = np.zeros_like(point.f), np.zeros_like(point.f)
    for iteration in range(iterations):
        checkpoint()
        point, chance = hmc.move(point, step, rng)
        for _ in range(task["theta_moves"]):
            point, moved = metropolis.move(point, proposal, rng)
        chances.append((chance, moved))
        positions.append(point.frame.position)
        thetas.append(point.frame.theta)
        psis.append(point.psi)
        if iteration in wanted:
            fields.append(_surface_draws([point]))
        if tuning:
            step = adapt_step(step, chance, 0.75, iteration + 4)
            sum_f += point.f
            sum_expected += point.expected

    result = {
        "state": {
            "position": point.frame.position,
            "xi": point.xi,
            "nu": point.common_nu,
            "step": step,
        },
        "acceptance": np.mean(chances, axis=0),
    }
    if tuning:
        means = {"mean_f": sum_f / iterations, "mean_expected": sum_expected / iterations}
        return result | means | {"positions": np.array(positions), "psi": np.mean(psis, axis=0)}
    kept = {name: np.concatenate([draw[name] for draw in fields]) for name in fields[0]}
    parameters = _reported(task["model"], np.array(thetas), np.array(psis))
    return result | {"parameters": parameters, "kept": kept}


def _resume(target: Target, state: Record, proposal: Proposal, rng: np.random.Generator) -> Point:
    if state:
        frame = target.frame(state["position"])
        point = Point(frame, state["xi"], frame.factor.from_common(state["nu"]))
        # Under a new stand-in, the same xi may fall outside the prior's support.
        return point if np.isfinite(point.log_density) else fresh_point(frame, rng)
    # The chains start further apart than the posterior is wide, so that R-hat means something.
    jump = 1.5 * proposal.root @ rng.standard_normal(len(proposal.centre))
    try:
        return fresh_point(target.frame(proposal.centre + jump), rng)
    except np.linalg.LinAlgError:
        return fresh_point(target.frame(proposal.centre), rng)


def _reported(model: Record, thetas: np.ndarray, psis: np.ndarray) -> Record:
    theta = dict(zip(Covariance(**model["covariance"]).parameters, thetas.T, strict=False))
    return {
        **theta,
        "sigma2_phi_s": theta["sigma2"] * theta["phi_s"],
        "sigma2_phi_t": theta["sigma2"] * theta["phi_t"],
        **by_name("beta", model["landmarks"], psis[:, :-14]),
        **reported_rates(psis[:, -14:]),
    }


STEPS = {"pilot": pilot, "add_gamma": add_gamma, "chain": run_chain}
