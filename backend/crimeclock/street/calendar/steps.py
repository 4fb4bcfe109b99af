"""The calendar's tasks."""

import numpy as np

from crimeclock.forecasting.history import History
from crimeclock.sampling.chains import Checkpoint, Record, evenly
from crimeclock.street.calendar.drift.learning import learn
from crimeclock.street.calendar.totals.chain import Chain, Guide, warm_up
from crimeclock.street.calendar.totals.model import Totals
from crimeclock.street.calendar.totals.other_types import as_exported
from crimeclock.street.calendar.totals.priors import Scales
from crimeclock.street.calendar.totals.updating import updated

BURN_IN = 15
SCATTER = 1.5  # posterior standard deviations of the scales, so that R-hat means something


def start(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    totals = as_exported(History.from_message(task["history"]), rng)
    plain = dict(vars(totals))  # before it caches anything
    guide, chain = warm_up(totals, rng, checkpoint)
    return {"totals": plain, "guide": vars(guide), "state": _state(chain)}


def drift(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    return learn(History.from_message(task["history"]), rng, checkpoint).arrays()


def follow(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    totals = as_exported(History.from_message(task["history"]), rng)
    return vars(updated(totals, task["log_scales"], rng))


def one_round(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    totals, guide, given = Totals(**task["totals"]), Guide(**task["guide"]), task["state"]
    chain = Chain(totals, guide, given["log_scales"], given["state"])
    if not given["made"]:
        chain.scatter(SCATTER, rng)
        chain.run(BURN_IN, rng, checkpoint)
    log_scales, states = chain.run(task["iterations"], rng, checkpoint)
    wanted = evenly(task["iterations"], task["keep"])
    kept = totals.as_draws(log_scales[wanted], states[wanted])
    return {
        "state": given | _state(chain) | {"made": given["made"] + task["iterations"]},
        "parameters": dict(zip(Scales._fields, np.exp(log_scales.T), strict=True)),
        "kept": {task["prefix"] + name: x for name, x in kept.items()},
    }


def _state(chain: Chain) -> Record:
    return {"log_scales": chain.log_scales, "state": chain.state}


STEPS = {"start": start, "drift": drift, "follow": follow, "round": one_round}
