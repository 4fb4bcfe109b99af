"""The tasks of one part. A chain's state is a position and a step size."""

from collections.abc import Callable
from functools import partial

import numpy as np

from crimeclock.models.street.maths.part import Part, Point, parameters
from crimeclock.models.street.maths.parts import PARTS
from crimeclock.models.street.maths.problem import StreetProblem
from crimeclock.models.street.sampler import warmup
from crimeclock.models.street.sampler.hmc import move, state_at
from crimeclock.models.street.sampler.precision import single
from crimeclock.models.street.sampler.target import Coordinates, Target
from crimeclock.sampling.chains import Checkpoint, Record, evenly

PREVIEW_DRAWS = 20
SCATTER = 1.5  # posterior standard deviations of the scales, so that R-hat means something
FIRST_STEP = 0.15
# Iterations from nothing, and with the scales' posterior and the step size of an earlier fit.
WINDOWS, SHORT_WINDOWS = (15, 25, 60), (15, 35)
BURN_IN = 35


def start(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Finds the mode, for a first picture."""
    known = _known(part, task)
    log_scales = known.get("centre", np.log([scale.median for scale in part.scales]))
    target = warmup.start(part, log_scales, checkpoint, known.get("spread"))
    return _handover(target, [warmup.near_centre(target, rng) for _ in range(PREVIEW_DRAWS)], rng)


def settle(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Refines the coordinates, which all the chains will share."""
    known, target = _known(part, task), Target(part, Coordinates(**task["coordinates"]))
    step, windows = (known["step"] / 2, SHORT_WINDOWS) if known else (FIRST_STEP, WINDOWS)
    target, points, step = warmup.settle(
        target, step, windows, rng, checkpoint, known.get("spread")
    )
    state = {"position": target.position(points[-1]), "step": step}
    return _handover(target, points, rng) | {"state": state}


def scatter(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Sends one chain away from the shared draw, and tunes its step size on the way back."""
    target, given = Target(part, Coordinates(**task["coordinates"])), task["state"]
    position, scales = given["position"], len(part.scales)
    position[:scales] = SCATTER * rng.standard_normal(scales)
    point = target.point(position)
    points, step = warmup.tune(target, point, given["step"], BURN_IN, rng, checkpoint)
    seen = np.array([point.log_scales for point in points[BURN_IN // 5 :]])
    return {"position": target.position(points[-1]), "step": step, "log_scales": seen}


def one_round(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    target, given = Target(part, Coordinates(**task["coordinates"])), task["state"]
    wanted = set(evenly(task["iterations"], task["keep"]))
    state, draws, kept = state_at(target, given["position"], rng), [], []
    for iteration in range(task["iterations"]):
        state, _ = move(target, state, given["step"], rng, checkpoint)
        point = state.point
        draws.append(parameters(part, point))
        if iteration in wanted:
            kept.append(part.factors(point, rng))
    reached = given | {"position": state.position}
    return {"state": reached, "parameters": _stack(draws), "kept": _stack(kept)}


def _known(part: Part, task: Record) -> Record:
    """What an earlier fit learnt, if it had the same scales."""
    learnt = task["learnt"]
    return learnt if learnt.get("scales") == [scale.name for scale in part.scales] else {}


def _handover(target: Target, points: list[Point], rng: np.random.Generator) -> Record:
    """Any coordinates are valid, so they lose nothing by travelling in single precision."""
    shown = [target.part.factors(points[i], rng) for i in evenly(len(points), PREVIEW_DRAWS)]
    names = [scale.name for scale in target.part.scales]
    return {
        "coordinates": vars(single(target.coordinates)),
        "scales": names,
        "preview": _stack(shown),
    }


def _stack(draws: list[Record]) -> Record:
    return {name: np.array([draw[name] for draw in draws]) for name in draws[0]}


def hmc_steps(make: Callable[[Record], Part]) -> dict[str, Callable[..., Record]]:
    """The STEPS that an HmcPlan calls, for the Part that `make` builds from its problem."""

    def run(step: Callable[..., Record], task: Record, *rest: object) -> Record:
        return step(make(task["problem"]), task, *rest)

    steps = {"start": start, "settle": settle, "scatter": scatter, "round": one_round}
    return {name: partial(run, step) for name, step in steps.items()}


STEPS = hmc_steps(lambda problem: PARTS[problem.pop("part")](StreetProblem(**problem)))
