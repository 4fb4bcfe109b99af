"""The street model's tasks. A chain's state is a position and a step size for each part."""

from collections.abc import Callable

import numpy as np

from crimeclock.inference.chains import Checkpoint, Record, evenly
from crimeclock.inference.street import warmup
from crimeclock.inference.street.hmc import move, state_at
from crimeclock.inference.street.target import Coordinates, Target
from crimeclock.model.street.part import Part, parameters
from crimeclock.model.street.place import Place
from crimeclock.model.street.problem import StreetProblem
from crimeclock.model.street.rhythm import Rhythm
from crimeclock.model.street.week import Week

PARTS: dict[str, Callable[[StreetProblem], Part]] = {"place": Place, "rhythm": Rhythm, "week": Week}
PREVIEW_DRAWS = 20
BURN_IN = 40
SCATTER = 1.5  # posterior standard deviations of the scales, so that R-hat means something


def settle(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """One part's coordinates, which all the chains will share, and its first draws."""
    part = PARTS[task["part"]](StreetProblem(**task["problem"]))
    target, points, step = warmup.settle(part, rng, checkpoint)
    return {
        "coordinates": vars(target.coordinates),
        "state": {"position": target.position(points[-1]), "step": step},
        "kept": _stack([part.factors(points[i], rng) for i in evenly(len(points), PREVIEW_DRAWS)]),
    }


def scatter(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Sends one chain away from the shared draw, and tunes its step sizes on the way back."""
    state = {}
    for name, start in task["state"].items():
        target, position = _target(task, name), start["position"]
        scales = len(target.part.scales)
        position[:scales] = SCATTER * rng.standard_normal(scales)
        point = target.point(position)
        points, step = warmup.tune(target, point, start["step"], BURN_IN, rng, checkpoint)
        state[name] = {"position": target.position(points[-1]), "step": step}
    return state


def one_round(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    result: Record = {"state": {}, "parameters": {}, "kept": {}}
    wanted = set(evenly(task["iterations"], task["keep"]))
    for name, start in task["state"].items():
        target = _target(task, name)
        state, draws, kept = state_at(target, start["position"]), [], []
        for iteration in range(task["iterations"]):
            state, _ = move(target, state, start["step"], rng, checkpoint)
            point = target.point(state.position)
            draws.append(parameters(target.part, point))
            if iteration in wanted:
                kept.append(target.part.factors(point, rng))
        result["state"][name] = start | {"position": state.position}
        result["parameters"] |= _stack(draws)
        result["kept"] |= _stack(kept)
    return result


def _target(task: Record, name: str) -> Target:
    part = PARTS[name](StreetProblem(**task["problem"]))
    return Target(part, Coordinates(**task["coordinates"][name]))


def _stack(draws: list[Record]) -> Record:
    return {name: np.array([draw[name] for draw in draws]) for name in draws[0]}


STEPS = {"settle": settle, "scatter": scatter, "round": one_round}
