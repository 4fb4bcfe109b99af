"""Ranks of the truth among posterior draws, which are uniform if the sampler is right.

A replicate draws parameters from the prior and counts from them, fits those counts, and returns
{quantity: (true value, posterior draws in the order that they were made)}.
"""

import numpy as np
from scipy.stats import kstest

from crimeclock.sampling.chains import evenly
from crimeclock.sampling.engine import CHAINS
from crimeclock.sampling.messages import unpack
from crimeclock.sampling.rounds import Rounds
from crimeclock.sampling.tasks import run_task

DRAWS = 39  # kept for a rank: few enough to be nearly independent
LEVEL = 0.01  # the chance that a right sampler fails, over all the quantities


def sample(engine, seed, max_rounds=1, one_chain=False):
    """The product's own warm-up and rounds, in this process."""
    rounds = Rounds(engine, seed, max_rounds)
    while rounds.batch:
        tasks = rounds.batch.tasks
        if one_chain and alike(tasks):  # a quarter of the cost
            firsts = [run_task(task) for task in tasks[::CHAINS]]
            rounds.advance([result for result in firsts for _ in range(CHAINS)])
        else:
            rounds.advance([run_task(task) for task in tasks])
    return rounds


def alike(tasks):
    """Whether they are the same step for every chain of each part."""
    steps = [(task["step"], task.get("problem", {}).get("part")) for task in map(unpack, tasks)]
    return steps == [step for step in steps[::CHAINS] for _ in range(CHAINS)]


def ranks(replicate, count, seed=0):
    """{quantity: [count] ranks}, spread evenly over (0, 1). `replicate` takes a generator."""
    found = {}
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        for name, (truth, draws) in replicate(rng).items():
            thinned = np.ravel(draws)[evenly(np.size(draws), DRAWS)]
            rank = (np.sum(thinned < truth) + rng.random()) / (len(thinned) + 1)
            found.setdefault(name, []).append(rank)
    return {name: np.array(values) for name, values in found.items()}


def p_value(shares):
    """Against a shift, and against a posterior too wide or too narrow."""
    tests = kstest(shares, "uniform"), kstest(np.abs(2 * shares - 1), "uniform")
    return min(2 * min(test.pvalue for test in tests), 1.0)


def is_uniform(all_ranks):
    return min(map(p_value, all_ranks.values())) > LEVEL / len(all_ranks)
