"""A whole model from outside the package: one rate for every place and hour."""

from dataclasses import dataclass

import numpy as np

from crimeclock.models import Model
from crimeclock.models.assumptions import Assumptions
from crimeclock.models.terms import LEVEL, RATE, Term
from crimeclock.sampling.engine import CHAINS, Stage
from crimeclock.surface import GridSurface

FLAT = Model(
    name="flat",
    label="Flat",
    note="No pattern at all",
    description="One rate everywhere, at all hours.",
    colour="#123456",
    max_cells=300,
    module=__name__,
    steps={"flat": __name__},
    has_field=False,
    terms={"rate": Term(LEVEL, "The one rate", RATE)},
)


def one_round(task, rng, checkpoint):
    rate = rng.gamma(task["events"], 1 / task["exposure"], 500)
    return {"state": {}, "parameters": {"rate": rate}, "kept": {"rate": rate[: task["keep"]]}}


STEPS = {"start": lambda task, rng, checkpoint: {}, "round": one_round}


@dataclass
class FlatEngine:
    study: object
    notes, surface_draws, cost, warm_up_stages = (), 200, (0.1, 0.1), 1

    def warm_up(self):
        return (yield Stage("Starting", [{"step": "flat.start"}] * CHAINS))

    def round_task(self, state, keep):
        exposure = self.study.grid.area.sum() * self.study.exposure.sum()
        data = {"events": self.study.events, "exposure": exposure}
        return {"step": "flat.round", "keep": keep, **data}

    def surface(self, kept):
        rate = kept["rate"][:, None, None] * np.ones((self.study.grid.size, 1))
        return GridSurface(rate, np.ones((len(rate), self.study.clock.slots, 7)))

    def constants(self):
        return {}


engine = FlatEngine


def covariates(study, table, training):
    return {}


def assumptions(study):
    return Assumptions("None.")


def surface(arrays):
    return GridSurface(**arrays)


def prior_rate(study, stated, rng):
    return np.full(study.counts.shape, stated.get("rate", 0.01))


def correlation(study, draws, km, angle):
    return None
