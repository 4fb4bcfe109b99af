"""The tasks of one part. A chain's state is a position and a step size."""

from collections.abc import Callable
from functools import partial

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


def start(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Brings the part to its posterior, for a first picture."""
    return _handover(warmup.start(part, rng, checkpoint), rng)


def settle(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Refines the coordinates, which all the chains will share."""
    target, state = Target(part, Coordinates(**task["coordinates"])), task["state"]
    so_far = warmup.Warmed(target, [target.point(state["position"])], state["step"])
    return _handover(warmup.settle(so_far, rng, checkpoint), rng)


def scatter(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Sends one chain away from the shared draw, and tunes its step size on the way back."""
    target, given = Target(part, Coordinates(**task["coordinates"])), task["state"]
    position, scales = given["position"], len(part.scales)
    position[:scales] = SCATTER * rng.standard_normal(scales)
    point = target.point(position)
    points, step = warmup.tune(target, point, given["step"], BURN_IN, rng, checkpoint)
    return {"position": target.position(points[-1]), "step": step}


def one_round(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    target, given = Target(part, Coordinates(**task["coordinates"])), task["state"]
    wanted = set(evenly(task["iterations"], task["keep"]))
    state, draws, kept = state_at(target, given["position"]), [], []
    for iteration in range(task["iterations"]):
        state, _ = move(target, state, given["step"], rng, checkpoint)
        point = target.point(state.position)
        draws.append(parameters(part, point))
        if iteration in wanted:
            kept.append(part.factors(point, rng))
    reached = given | {"position": state.position}
    return {"state": reached, "parameters": _stack(draws), "kept": _stack(kept)}


def _handover(warmed: warmup.Warmed, rng: np.random.Generator) -> Record:
    target, points, step = warmed
    state = {"position": target.position(points[-1]), "step": step}
    shown = [target.part.factors(points[i], rng) for i in evenly(len(points), PREVIEW_DRAWS)]
    return {"coordinates": vars(target.coordinates), "state": state, "preview": _stack(shown)}


def _stack(draws: list[Record]) -> Record:
    return {name: np.array([draw[name] for draw in draws]) for name in draws[0]}


def hmc_steps(make: Callable[[Record], Part]) -> dict[str, Callable[..., Record]]:
    """The STEPS that an HmcPlan calls, for the Part that `make` builds from its problem."""

    def run(step: Callable[..., Record], task: Record, *rest: object) -> Record:
        return step(make(task["problem"]), task, *rest)

    steps = {"start": start, "settle": settle, "scatter": scatter, "round": one_round}
    return {name: partial(run, step) for name, step in steps.items()}


STEPS = hmc_steps(lambda problem: PARTS[problem.pop("part")](StreetProblem(**problem)))
