"""The NHPP's tasks."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.landmarks import kernel
from crimeclock.models.priors import Priors
from crimeclock.models.rates import reported_rates
from crimeclock.paper.maths.problem import Problem
from crimeclock.paper.nhpp import hmc
from crimeclock.paper.nhpp.target import Target
from crimeclock.sampling.chains import Checkpoint, Record, by_name, evenly
from crimeclock.sampling.tuning import StepTuner

ROUND = 250
_WARM_UP = 60


def _target(task: Record) -> Target:
    priors = Priors.parse(task["priors"])
    return Target(Problem(**task["problem"]), priors, task["offsets"], task["rho"])


def _root_at(target: Target, state: hmc.State) -> FloatArray:
    """A root of the inverse curvature, from differences of the gradient."""
    nudges = 1e-6 * np.eye(len(state.point))
    hessian = np.array([target(state.point + nudge)[1] - state.gradient for nudge in nudges]) / 1e-6
    curvatures, axes = np.linalg.eigh(-(hessian + hessian.T) / 2)
    return axes / np.sqrt(np.maximum(np.abs(curvatures), 0.01))


def _mode(target: Target, point: FloatArray, checkpoint: Checkpoint) -> hmc.State:
    state = hmc.state_at(target, point)
    for _ in range(50):
        checkpoint()
        root = _root_at(target, state)
        move = root @ (state.gradient @ root)
        move /= max(np.abs(move).max(), 1)
        trials = (hmc.state_at(target, state.point + move / 2**halving) for halving in range(12))
        better = next((one for one in trials if one.log_density > state.log_density + 1e-3), None)
        if better is None:
            break
        state = better
    return state


def _best_mode(target: Target, checkpoint: Checkpoint) -> hmc.State:
    """Climb from no tilt, then again from any one tilt that does better."""
    best = _mode(target, target.crude_point(), checkpoint)
    for which in range(target.count, target.spatial):
        points = np.tile(best.point, (25, 1))
        points[:, which] = np.linspace(-3, 3, 25)
        rival = max((hmc.state_at(target, point) for point in points), key=lambda s: s.log_density)
        if rival.log_density > best.log_density + 1:
            best = _mode(target, rival.point, checkpoint)
    return best


def warm_up(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    target = _target(task)
    state = _best_mode(target, checkpoint)
    root, tuner = _root_at(target, state), StepTuner(0.7, 0.85)
    spread = hmc.state_at(target, state.point + 1.5 * root @ rng.standard_normal(len(root)))
    if spread.log_density > state.log_density - 5 * len(root):
        state = spread
    for _ in range(_WARM_UP):
        checkpoint()
        state, chance = hmc.move(target, hmc.retilt(target, state, rng), root, tuner.step, rng)
        tuner.update(chance)
    return {"point": state.point, "root": root, "step": tuner.step}


def run_round(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    target, chain = _target(task), task["state"]
    state, states = hmc.state_at(target, chain["point"]), []
    for _ in range(ROUND):
        checkpoint()
        # An occasional short step gets a chain out of a narrow place.
        step = chain["step"] * (0.2 if rng.random() < 0.05 else 1)
        state, _ = hmc.move(target, hmc.retilt(target, state, rng), chain["root"], step, rng)
        states.append(state)
    rates = np.array([s.rates for s in states])
    beta, rho = map(np.array, zip(*(target.landmarks(s.point)[:2] for s in states), strict=True))
    names = task["landmarks"]
    tilted = [name for name, given in zip(names, task["rho"], strict=True) if np.isnan(given)]
    kept = evenly(ROUND, task["keep"])
    effects = [kernel(task["offsets"], rho[draw]) @ beta[draw] for draw in kept]
    fields = np.exp(effects).astype(np.float32)
    return {
        "state": chain | {"point": state.point},
        "parameters": by_name("beta", names, beta)
        | by_name("rho", tilted, rho[:, target.tilted])
        | reported_rates(rates),
        "kept": {"field": fields[:, :, None], "rates": rates[kept]},
    }


def estimate_rho(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """One whole chain, for the posterior mean of each unknown rho."""
    chain = task | {"state": warm_up(task, rng, checkpoint), "keep": 1}
    draws = run_round(chain, rng, checkpoint)["parameters"]
    return {"rho": np.array([x.mean() for name, x in draws.items() if name.startswith("rho[")])}


STEPS = {"warm_up": warm_up, "round": run_round, "estimate_rho": estimate_rho}
