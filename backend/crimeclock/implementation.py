"""The code behind a model's record, which loads on first use."""

from collections.abc import Mapping
from importlib import import_module
from typing import Protocol, cast

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.city import City
from crimeclock.forecasting.calendar import Calendar, Replay
from crimeclock.forecasting.history import History
from crimeclock.models import model_named
from crimeclock.models.assumptions import Assumptions
from crimeclock.sampling.chains import Checkpoint
from crimeclock.sampling.engine import Engine
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.study import Study
from crimeclock.surface import Surface


class Implementation(Protocol):
    """The functions of the module that a record names."""

    def covariates(
        self, study: Study, table: pd.DataFrame, training: BoolArray
    ) -> dict[str, FloatArray]:
        """[N] values by name, from the training rows of the incidents' table."""

    def engine(self, study: Study) -> Engine: ...

    def assumptions(self, study: Study) -> Assumptions: ...

    def surface(self, arrays: dict[str, np.ndarray]) -> Surface:
        """From the arrays of a fit file, in any released format."""

    def prior_rate(
        self, study: Study, stated: Mapping[str, float], rng: np.random.Generator
    ) -> FloatArray:
        """[N, M, 7] recorded incidents per km2 per hour, drawn with the parameters stated."""

    def correlation(
        self, study: Study, draws: Mapping[str, FloatArray], km: FloatArray, angle: FloatArray
    ) -> FloatArray | None:
        """[draws, ...] of the field, at km and radians of the clock apart. None with no field."""


class Forecaster(Protocol):
    """The further functions of a model that has a calendar."""

    def history(self, study: Study) -> History: ...

    def calendar(self, arrays: dict[str, np.ndarray]) -> Calendar:
        """From the arrays of a fit file, in any released format."""

    def replay(self, history: History, start: int, seed: int, checkpoint: Checkpoint) -> Replay:
        """Learns once, on the morning of day `start`. The covariates must be of that morning."""


def forecaster(model: str) -> Forecaster:
    return cast(Forecaster, import_module(model_named(model).module))


class HasBlocks(Protocol):
    """A model that shares each cell's incidents among its blocks and corners."""

    def blocks(
        self,
        study: Study,
        city: City,
        table: pd.DataFrame,
        training: BoolArray,
        in_period: BoolArray,
    ) -> BlockShares | None: ...


def implementation_of(study: Study) -> Implementation:
    return cast(Implementation, import_module(study.spec.record.module))
