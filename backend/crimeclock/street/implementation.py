"""What the street model's record stands for. SciPy loads late: opening a fit needs none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.city import City
from crimeclock.forecasting.calendar import Calendar, Replay
from crimeclock.forecasting.history import History
from crimeclock.models.assumptions import Assumptions
from crimeclock.models.stated import overridden
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.engine import Engine
from crimeclock.street.calendar.fitted import StreetCalendar
from crimeclock.street.engine import StreetEngine
from crimeclock.street.surface import StreetSurface, WeekendSurface
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.study import Study
from crimeclock.surface import recorded_rate

if TYPE_CHECKING:
    from crimeclock.street.update import Earlier


def covariates(study: Study, table: pd.DataFrame, training: BoolArray) -> dict[str, FloatArray]:
    from crimeclock.street.covariates import build_covariates

    return build_covariates(study, table, training)


def blocks(
    study: Study, city: City, table: pd.DataFrame, training: BoolArray, in_period: BoolArray
) -> BlockShares | None:
    from crimeclock.street.blocks import block_shares

    found, sites = city.blocks
    rows = city.table.assign(cell=table["cell"], site=sites)  # at their recorded times
    return block_shares(study, found, rows, training, in_period)


def engine(study: Study) -> Engine:
    from crimeclock.street.calendar.setting import calendar_engines
    from crimeclock.street.setting import problem_of

    return StreetEngine(problem_of(study), calendar_engines(study))


def update_engine(study: Study, old: "Earlier") -> Engine:
    from crimeclock.street.calendar.setting import calendar_engines
    from crimeclock.street.setting import problem_of
    from crimeclock.street.update import UpdateEngine, unseen

    if (changes := unseen(study, old)) is None:
        return engine(study)
    return UpdateEngine(problem_of(study), calendar_engines(study, old.posterior), old, changes)


def assumptions(study: Study) -> Assumptions:
    from crimeclock.street import assumptions

    return assumptions.assumptions(study)


def surface(arrays: dict[str, np.ndarray]) -> StreetSurface:
    return (WeekendSurface if "weekend" in arrays else StreetSurface)(**arrays)


def history(study: Study) -> History:
    from crimeclock.street.calendar.setting import history_of

    return history_of(study)


def calendar(arrays: dict[str, np.ndarray]) -> Calendar:
    return StreetCalendar.of(arrays)


def replay(history: History, start: int, seed: int, checkpoint: Checkpoint) -> Replay:
    from crimeclock.street.calendar.replay import StreetReplay

    return StreetReplay(history, start, seed, checkpoint)


def prior_rate(study: Study, stated: Mapping[str, float], rng: np.random.Generator) -> FloatArray:
    from crimeclock.street.simulator import prior_surface

    alone = replace(study, spec=study.spec.model_copy(update={"other_crimes": False}))
    study = replace(study, covariates=covariates(alone, pd.DataFrame(), np.zeros(0, bool)))
    drawn = prior_surface(study, lambda usual: overridden(study.spec.model, usual, stated), rng)
    return recorded_rate(drawn, 0)


def correlation(
    study: Study, draws: Mapping[str, FloatArray], km: FloatArray, angle: FloatArray
) -> FloatArray:
    from crimeclock.street.maths import prior

    return prior.correlation(draws, study.grid.side, km, angle)
