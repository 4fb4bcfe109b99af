import numpy as np
import pytest

from crimeclock.sampling.diagnostics import Estimate, converged
from crimeclock.sampling.engine import CHAINS, PART_DRAWS, Stage
from crimeclock.sampling.messages import pack, unpack
from crimeclock.sampling.parts import one_stage_later, side_by_side
from crimeclock.sampling.rounds import Rounds

MEMORY = {"quick": 0.0, "slow": 0.8}


class TwoParts:
    """Each is an autoregression with a memory of its own."""

    surface_draws, cost, warm_up_stages = 100, (1, 1), 1

    def warm_up(self):
        yield Stage("Starting", [])
        return [{"part": name, "x": 0.0} for name in MEMORY for _ in range(CHAINS)]

    def round_task(self, state, keep):
        return {"state": state, "keep": keep}


def one_round(task):
    state, draws = task["state"], []
    for shock in np.random.default_rng(task["seed"]).normal(size=PART_DRAWS):
        state["x"] = MEMORY[state["part"]] * state["x"] + shock
        draws.append(state["x"])
    name, draws = state["part"], np.array(draws)
    return {"state": state, "parameters": {name: draws}, "kept": {name: draws[: task["keep"]]}}


@pytest.mark.parametrize("cap", [2, 40])
def test_each_part_stops_by_itself_and_the_verdict_is_that_of_the_draws_reported(cap):
    rounds, asked = Rounds(TwoParts(), 0, cap), []
    while rounds.batch:
        tasks = [unpack(task) for task in rounds.batch.tasks]
        asked += [task["state"]["part"] for task in tasks]
        rounds.advance([pack(one_round(task)) for task in tasks])
    assert asked.count("quick") == CHAINS < asked.count("slow") == CHAINS * rounds.rounds
    assert {x.shape for x in rounds.posterior.values()} == {(CHAINS, PART_DRAWS)}
    assert {name: len(x) for name, x in rounds.kept().items()} == dict.fromkeys(MEMORY, 100)
    assert rounds.converged == converged(map(Estimate.of, rounds.posterior.values())) == (cap > 2)


def test_warm_ups_of_unequal_length_each_get_their_own_results():
    def adding(*stages):
        total = 0
        for tasks in stages:
            total += sum((yield tasks))
        return [total]

    late = one_stage_later(adding([6]))
    together = side_by_side(
        {"a": adding([1, 2]), "b": adding(), "c": adding([3], [4, 5]), "d": late}
    )
    assert next(together) == [1, 2, 3]
    assert together.send([10, 20, 30]) == [4, 5, 6]
    with pytest.raises(StopIteration) as warmed:
        together.send([40, 50, 60])
    assert warmed.value.value == [30, 0, 120, 60]
