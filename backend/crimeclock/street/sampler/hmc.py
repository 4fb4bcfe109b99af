"""Hamiltonian moves of one part's effects and scales together.

As in `sampling.hmc`, the standard normal's motion is an exact rotation. A path is about a quarter
turn, which makes a well-whitened effect independent of where it was. A range turns more slowly, so
part of the momentum carries over from one path to the next (Horowitz, 1991). A rejection reverses
it, and so the accept step's uniform moves slowly, to bring rejections together (Neal, 2020).
A path that fails badly is tried again with shorter steps: sparse data have stiff corners.

Positions and momenta are in single precision, and the sums that judge a path are in double.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.blas import saxpy, srot

from crimeclock.arrays import FloatArray, wide_dot
from crimeclock.sampling.chains import Checkpoint, acceptance
from crimeclock.street.maths.normals import normals
from crimeclock.street.maths.part import Point
from crimeclock.street.sampler.kicks import schedule

PATH = (1.65, 1.9)  # a quarter turn is 1.6
JITTER = 0.1
SLICE_SHIFT = 0.25
SHORT_SHARE = 0.02
MAX_STEPS = 200
FAR_OFF = 2.0  # log density by which a path must miss to be tried again
RETRY = 4  # times as many steps


class Density(Protocol):
    @property
    def persistence(self) -> FloatArray:
        """How much of its momentum each of the first few coordinates keeps from path to path."""

    def __call__(self, position: FloatArray) -> tuple[float, FloatArray, Point]: ...

    def gradient(self, position: FloatArray) -> FloatArray: ...


class State(NamedTuple):
    position: FloatArray
    log_density: float
    gradient: FloatArray
    point: Point
    momentum: FloatArray
    slice: float  # uniform on (-1, 1); a path is accepted if its ratio exceeds the size of this


def state_at(target: Density, position: FloatArray, rng: np.random.Generator) -> State:
    position = position.astype(np.float32)
    momentum = normals(len(position), rng)
    return State(position, *target(position), momentum, rng.uniform(-1, 1))


def move(
    target: Density, state: State, step: float, rng: np.random.Generator, checkpoint: Checkpoint
) -> tuple[State, float]:
    """One transition, and its chance of acceptance."""
    steps = min(max(round(rng.uniform(*PATH) / step), 1), MAX_STEPS)
    step *= rng.uniform(1 - JITTER, 1 + JITTER)
    # Occasional short steps free a chain from a corner that is stiffer than warm-up saw.
    if rng.random() < SHORT_SHARE:
        step, steps = step * 2 ** -rng.uniform(0.7, 3), steps + steps // 2
    start, kept = normals(len(state.position), rng), target.persistence
    start[: len(kept)] *= np.sqrt(1 - kept**2)
    start[: len(kept)] += kept * state.momentum[: len(kept)]
    level = (state.slice + 1 + SLICE_SHIFT) % 2 - 1
    here = state._replace(momentum=start, slice=level)
    floor = _height(here) + math.log(abs(level) or 1e-300)

    end, height = _path(target, here, step, steps, checkpoint)
    chance = acceptance(height - _height(here))
    if height < floor - FAR_OFF:
        # Shorter steps may pass. It is reversible if from their end the long ones fail too.
        end, height = _path(target, here, step / RETRY, steps * RETRY, checkpoint)
        back = end._replace(momentum=-end.momentum)
        if height > floor and _path(target, back, step, steps, checkpoint)[1] >= floor - FAR_OFF:
            height = -math.inf
    if height <= floor:
        return here._replace(momentum=-start), chance
    return end._replace(slice=math.copysign(math.exp(floor - height), level)), chance


def _height(state: State) -> float:
    height = state.log_density - wide_dot(state.momentum, state.momentum) / 2
    return height if math.isfinite(height) else -math.inf


def _path(
    target: Density, start: State, step: float, steps: int, checkpoint: Checkpoint
) -> tuple[State, float]:
    """Its end, and the log density there of the position and the momentum together."""
    position, momentum, gradient = start.position.copy(), start.momentum.copy(), start.gradient
    turns, kicks = schedule(step, steps)
    for taken, turn in enumerate(turns):
        checkpoint()
        if taken and not math.isfinite((gradient := target.gradient(position))[0]):
            return start, -math.inf
        momentum = saxpy(gradient + position, momentum, a=kicks[taken])
        position, momentum = srot(
            position, momentum, math.cos(turn), math.sin(turn), overwrite_x=True, overwrite_y=True
        )
    density, gradient, point = target(position)
    momentum = saxpy(gradient + position, momentum, a=kicks[-1])
    end = State(position, density, gradient, point, momentum, start.slice)
    return end, _height(end)
