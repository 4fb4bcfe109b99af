import numpy as np
import pytest

from crimeclock.street.sampler.kicks import schedule


def even_steps(step, steps):
    return [step] * steps, [step / 2, *[step] * (steps - 1), step / 2]


def flow(turns, kicks, stiffness):
    """The matrix by which a path moves (position, momentum) in a normal of this precision."""
    pushes = [np.array([[1, 0], [kick * (1 - stiffness), 1]]) for kick in kicks]
    moved = pushes[0]
    for turn, push in zip(turns, pushes[1:], strict=True):
        cos, sin = np.cos(turn), np.sin(turn)
        moved = push @ np.array([[cos, sin], [-sin, cos]]) @ moved
    return moved


def mean_energy_error(turns, kicks, stiffness):
    moved, precision = flow(turns, kicks, stiffness), np.diag([stiffness, 1])
    return np.trace(moved.T @ precision @ moved @ np.linalg.inv(precision)) / 2 - 1


@pytest.mark.parametrize("steps", [1, 2, 3, 4, 9])
def test_a_path_turns_as_far_as_asked_and_comes_back_when_reversed(steps):
    turns, kicks = schedule(0.5, steps)
    assert sum(turns) == pytest.approx(0.5 * steps)
    there_and_flip = np.diag([1, -1]) @ flow(turns, kicks, stiffness=1.7)
    assert there_and_flip @ there_and_flip == pytest.approx(np.eye(2))


@pytest.mark.parametrize("stiffness", [0.8, 1.25])
@pytest.mark.parametrize("steps", [3, 4])
def test_a_nearly_standard_normal_loses_less_energy_than_by_even_steps(steps, stiffness):
    ours, even = (
        mean_energy_error(*rule(1.75 / steps, steps), stiffness) for rule in (schedule, even_steps)
    )
    assert 0 <= ours < even / 4
