"""The tasks of one part. A chain's state is a position and a step size."""

from collections.abc import Callable
from functools import partial

import numpy as np

from crimeclock.sampling.chains import Checkpoint, Record, evenly
from crimeclock.street.maths.part import Part, Point, parameters
from crimeclock.street.maths.parts import PARTS
from crimeclock.street.maths.problem import StreetProblem
from crimeclock.street.sampler import warmup
from crimeclock.street.sampler.hmc import move, state_at
from crimeclock.street.sampler.precision import single
from crimeclock.street.sampler.probing import corrected
from crimeclock.street.sampler.target import Coordinates, Target
from crimeclock.street.sampler.whitening import whiten

PREVIEW_DRAWS = 20
SCATTER = 1.5  # posterior standard deviations of the scales, so that R-hat means something
FIRST_STEP = 0.3
BURN_IN = 36


def start(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Finds the mode, for a first picture."""
    known = _known(part, task)
    log_scales = known.get("centre", np.log([scale.median for scale in part.scales]))
    target = warmup.start(part, log_scales, checkpoint, known.get("spread"))
    return _handover(target, [warmup.near_centre(target, rng) for _ in range(PREVIEW_DRAWS)], rng)


def settle(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Reaches the bulk of the posterior, and fits the coordinates there."""
    known = _known(part, task)
    step = known["step"] / 2 if known else FIRST_STEP
    target, points, step = warmup.settle(
        _target(part, task), step, rng, checkpoint, known.get("spread")
    )
    state = {"position": single(target.position(points[-1])), "step": step}
    return _handover(target, points, rng) | {"state": state}


def scatter(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Sends one chain away from the shared draw, and tunes its step size on the way back."""
    target, given = _target(part, task), task["state"]
    position = given["position"]
    position[target.of_scales] = SCATTER * rng.standard_normal(len(part.scales))
    point = target.point(position)
    points, step = warmup.tune(target, point, given["step"], BURN_IN, rng, checkpoint)
    seen = points[BURN_IN // 6 :]
    return {
        "last": vars(points[-1]),
        "average": vars(warmup.average(seen)),
        "log_scales": np.array([point.log_scales for point in seen]),
        "step": step,
    }


def gather(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Fits the coordinates for the last time, to what all the chains have seen."""
    chains = task["chains"]
    centre = warmup.average([Point(**chain["average"]) for chain in chains])
    target = corrected(whiten(part, centre, checkpoint, task["spread"]), checkpoint)
    positions = np.array([target.position(Point(**chain["last"])) for chain in chains], np.float32)
    names = [scale.name for scale in part.scales]
    return {"coordinates": target.coordinates.message(), "positions": positions, "scales": names}


def one_round(part: Part, task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    target, given = _target(part, task).quick, task["state"]
    wanted = set(evenly(task["iterations"], task["keep"]))
    state, draws, kept = state_at(target, given["position"], rng), [], []
    for iteration in range(task["iterations"]):
        state, _ = move(target, state, given["step"], rng, checkpoint)
        point = state.point
        draws.append(parameters(part, point))
        if iteration in wanted:
            kept.append(target.part.factors(point, rng))
    reached = given | {"position": state.position}
    return {"state": reached, "parameters": _stack(draws), "kept": _stack(kept)}


def _target(part: Part, task: Record) -> Target:
    return Target(part, Coordinates.from_message(task["coordinates"]))


def _known(part: Part, task: Record) -> Record:
    """What an earlier fit learnt, if it had the same scales."""
    learnt = task["learnt"]
    return learnt if learnt.get("scales") == [scale.name for scale in part.scales] else {}


def _handover(target: Target, points: list[Point], rng: np.random.Generator) -> Record:
    shown = [target.part.factors(points[i], rng) for i in evenly(len(points), PREVIEW_DRAWS)]
    return {"coordinates": target.coordinates.message(), "preview": _stack(shown)}


def _stack(draws: list[Record]) -> Record:
    return {name: np.array([draw[name] for draw in draws]) for name in draws[0]}


def hmc_steps(make: Callable[[Record], Part]) -> dict[str, Callable[..., Record]]:
    """The STEPS that an HmcEngine calls, for the Part that `make` builds from its problem."""

    def run(step: Callable[..., Record], task: Record, *rest: object) -> Record:
        return step(make(task["problem"]), task, *rest)

    warm_up = {"start": start, "settle": settle, "scatter": scatter, "gather": gather}
    return {name: partial(run, step) for name, step in (warm_up | {"round": one_round}).items()}


STEPS = hmc_steps(lambda problem: PARTS[problem.pop("part")](StreetProblem(**problem)))
