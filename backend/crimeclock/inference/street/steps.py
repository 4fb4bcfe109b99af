"""The street model's tasks. A chain's state is a draw and a step size for each part."""

from collections.abc import Callable

import numpy as np

from crimeclock.inference.chains import Checkpoint, Record, evenly
from crimeclock.inference.street import warmup
from crimeclock.inference.street.hmc import move, state_at
from crimeclock.inference.street.target import Point, Target
from crimeclock.model.street.part import Part
from crimeclock.model.street.place import Place
from crimeclock.model.street.problem import StreetProblem
from crimeclock.model.street.rhythm import Rhythm
from crimeclock.model.street.week import Week

PARTS: dict[str, Callable[[StreetProblem], Part]] = {"place": Place, "rhythm": Rhythm, "week": Week}
BURN_IN = 40
SCATTER = 1.5  # posterior standard deviations of the scales, so that R-hat means something


def settle(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """One part's coordinates, which all the chains will share, and a first draw."""
    part = PARTS[task["part"]](StreetProblem(**task["problem"]))
    target, point, step = warmup.settle(part, rng, checkpoint)
    return {
        "coordinates": {"centre": vars(target.centre), "spread": target.spread},
        "state": {"point": vars(point), "step": step},
        "kept": _kept(part, [point]),
    }


def scatter(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Sends one chain away from the shared draw, and tunes its step sizes on the way back."""
    state = {}
    for name, start in task["state"].items():
        target = _target(task, name)
        position = target.position(Point(**start["point"]))
        scales = len(target.part.scales)
        position[:scales] = SCATTER * rng.standard_normal(scales)
        point = target.point(position)
        points, step = warmup.tune(target, point, start["step"], BURN_IN, rng, checkpoint)
        state[name] = {"point": vars(points[-1]), "step": step}
    return state


def one_round(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    result: Record = {"state": {}, "parameters": {}, "kept": {}}
    wanted = set(evenly(task["iterations"], task["keep"]))
    for name, start in task["state"].items():
        target = _target(task, name)
        part, point = target.part, Point(**start["point"])
        state, draws, kept = state_at(target, target.position(point)), [], []
        for iteration in range(task["iterations"]):
            state, _ = move(target, state, start["step"], rng, checkpoint)
            point = target.point(state.position)
            draws.append(parameters(part, point))
            if iteration in wanted:
                kept.append(point)
        result["state"][name] = start | {"point": vars(point)}
        result["parameters"] |= {key: np.array([one[key] for one in draws]) for key in draws[0]}
        result["kept"] |= _kept(part, kept)
    return result


def parameters(part: Part, point: Point) -> dict[str, float]:
    scales = zip(part.scales, np.exp(point.log_scales), strict=True)
    return part.reported(point.effects) | {scale.name: value for scale, value in scales}


def _target(task: Record, name: str) -> Target:
    coordinates = task["coordinates"][name]
    part = PARTS[name](StreetProblem(**task["problem"]))
    return Target(part, Point(**coordinates["centre"]), coordinates["spread"])


def _kept(part: Part, points: list[Point]) -> Record:
    factors = [part.factors(point.effects, point.predictor) for point in points]
    return {key: np.array([one[key] for one in factors], np.float32) for key in factors[0]}


STEPS = {"settle": settle, "scatter": scatter, "round": one_round}
