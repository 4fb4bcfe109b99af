"""The code behind a model's record, which loads on first use."""

from collections.abc import Mapping
from importlib import import_module
from typing import Protocol, cast

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.models.assumptions import Assumptions
from crimeclock.sampling.engine import Engine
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


def implementation_of(study: Study) -> Implementation:
    return cast(Implementation, import_module(study.spec.record.module))
