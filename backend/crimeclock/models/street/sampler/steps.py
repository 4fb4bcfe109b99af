"""The street model's tasks. A chain's state is a position and a step size for each part."""

from collections.abc import Callable

import numpy as np

from crimeclock.models.street.maths.part import Part, parameters
from crimeclock.models.street.maths.place import Place
from crimeclock.models.street.maths.problem import StreetProblem
from crimeclock.models.street.maths.rhythm import Rhythm
from crimeclock.models.street.maths.week import Week
from crimeclock.models.street.sampler import warmup
from crimeclock.models.street.sampler.hmc import move, state_at
from crimeclock.models.street.sampler.target import Coordinates, Target
from crimeclock.sampling.chains import Checkpoint, Record, evenly

PARTS: dict[str, Callable[[StreetProblem], Part]] = {"place": Place, "rhythm": Rhythm, "week": Week}
PREVIEW_DRAWS = 20
BURN_IN = 40
SCATTER = 1.5  # posterior standard deviations of the scales, so that R-hat means something


def start(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Brings one part to its posterior, for a first picture."""
    part = PARTS[task["part"]](StreetProblem(**task["problem"]))
    return _handover(task["part"], warmup.start(part, rng, checkpoint), rng)


def settle(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Refines one part's coordinates, which all the chains will share."""
    target, state = _target(task, task["part"], task["coordinates"]), task["state"]
    so_far = warmup.Warmed(target, [target.point(state["position"])], state["step"])
    return _handover(task["part"], warmup.settle(so_far, rng, checkpoint), rng)


def scatter(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Sends one chain away from the shared draw, and tunes its step sizes on the way back."""
    state = {}
    for name, given in task["state"].items():
        target, position = _target(task, name, task["coordinates"][name]), given["position"]
        scales = len(target.part.scales)
        position[:scales] = SCATTER * rng.standard_normal(scales)
        point = target.point(position)
        points, step = warmup.tune(target, point, given["step"], BURN_IN, rng, checkpoint)
        state[name] = {"position": target.position(points[-1]), "step": step}
    return state


def one_round(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    result: Record = {"state": {}, "parameters": {}, "kept": {}}
    wanted = set(evenly(task["iterations"], task["keep"]))
    for name, given in task["state"].items():
        target = _target(task, name, task["coordinates"][name])
        state, draws, kept = state_at(target, given["position"]), [], []
        for iteration in range(task["iterations"]):
            state, _ = move(target, state, given["step"], rng, checkpoint)
            point = target.point(state.position)
            draws.append(parameters(target.part, point))
            if iteration in wanted:
                kept.append(target.part.factors(point, rng))
        result["state"][name] = given | {"position": state.position}
        result["parameters"] |= _stack(draws)
        result["kept"] |= _stack(kept)
    return result


def _target(task: Record, name: str, coordinates: Record) -> Target:
    return Target(PARTS[name](StreetProblem(**task["problem"])), Coordinates(**coordinates))


def _handover(name: str, warmed: warmup.Warmed, rng: np.random.Generator) -> Record:
    target, points, step = warmed
    state = {"position": target.position(points[-1]), "step": step}
    shown = [target.part.factors(points[i], rng) for i in evenly(len(points), PREVIEW_DRAWS)]
    chain = {"part": name, "coordinates": vars(target.coordinates), "state": state}
    return {"chain": chain, "kept": _stack(shown)}


def _stack(draws: list[Record]) -> Record:
    return {name: np.array([draw[name] for draw in draws]) for name in draws[0]}


STEPS = {"start": start, "settle": settle, "scatter": scatter, "round": one_round}
