import numpy as np
import pytest

import crimeclock
from crimeclock.fitting.build import build_study
from crimeclock.fitting.run import FitRun
from crimeclock.sampling.messages import pack, unpack
from crimeclock.sampling.tasks import run_task
from crimeclock.spec import make_spec
from tests.support.town import SMALL, STATION, town

SPEC = make_spec(**SMALL, landmarks=[STATION], max_rounds=1)


@pytest.fixture(scope="module")
def history():
    """A run in this process, with each batch's tasks, results, and the fit after it."""
    run, steps = FitRun(build_study(town(), SPEC)), []
    while run.batch:
        tasks = run.batch.tasks
        run.advance(results := [run_task(task) for task in tasks])
        steps.append((tasks, results, run.fit(), run.progress))
    return steps


def same_draws(one, other):
    return (one.surface.rate == other.surface.rate).all() and all(
        (draws == other.posterior[name]).all() for name, draws in one.posterior.items()
    )


def test_the_seed_fixes_the_draws_however_many_processes_run(history):
    final = history[-1][2]
    assert same_draws(final, crimeclock.fit(town(), SPEC, workers=2))
    assert not same_draws(final, crimeclock.fit(town(), SPEC, workers=1, seed=1))


def test_replaying_the_results_restores_a_run(history):
    run = FitRun(build_study(town(), SPEC))
    for tasks, results, *_ in history:
        assert run.batch.tasks == tasks
        run.advance(results)
    assert same_draws(run.fit(), history[-1][2])


def test_a_task_gives_the_same_bytes_whatever_ran_before_it(history):
    for tasks, results, *_ in reversed(history):
        assert run_task(tasks[-1]) == results[-1]


def test_a_first_look_comes_from_warm_up_and_is_marked(history):
    first, final = next(fit for _, _, fit, _ in history if fit), history[-1][2]
    assert first.provisional and not first.converged and not first.posterior
    assert np.corrcoef(first.mean_rate.ravel(), final.mean_rate.ravel())[0, 1] > 0.98
    fractions = [progress.fraction for *_, progress in history]
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_a_fit_stopped_at_the_cap_says_so(history):
    final = history[-1][2]
    assert not final.converged and not final.provisional
    assert "Not converged at the cap on rounds (1)" in final.notes[-1]


def test_a_checkpoint_can_stop_any_task(history):
    def stop():
        raise InterruptedError

    for tasks, *_ in history:
        with pytest.raises(InterruptedError):
            run_task(tasks[0], stop)


def test_messages_carry_arrays_exactly_and_no_objects():
    arrays = [np.arange(6, dtype=np.float32).reshape(2, 3).T, np.zeros((3, 0)), np.array([True])]
    for sent, got in zip(arrays, unpack(pack({"all": arrays}))["all"], strict=True):
        np.testing.assert_array_equal(got, sent, strict=True)
    with pytest.raises(TypeError):
        pack({"bad": np.array([object()])})
