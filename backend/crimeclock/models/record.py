"""What the rest of the product may know of a model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias, cast

from crimeclock.models.terms import Term

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from crimeclock.arrays import BoolArray, FloatArray
    from crimeclock.models.assumptions import Assumptions
    from crimeclock.sampling.engine import Engine
    from crimeclock.study.study import Study
    from crimeclock.surface import Surface

# "priors" takes in the paper's preset, and "layers" the other crime types.
Choice: TypeAlias = Literal["priors", "covariance", "layers"]


class Workings(Protocol):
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


@dataclass(frozen=True, eq=False)
class Model:
    """Plain facts, cheap to import. The code that is not is named, and loaded on first use."""

    name: str  # in specs and files
    label: str
    note: str  # a few words beside its tick box
    description: str
    colour: str
    max_cells: int
    module: str  # has the functions of Workings
    steps: Mapping[str, str]  # a task's family, and the module whose STEPS run it
    side: float | None = None  # km, its usual cell; by default, about 236 cover the region
    choices: frozenset[Choice] = frozenset()
    recommended: bool = False  # the dashboard starts from it
    from_paper: bool = False  # one of Shirota and Gelfand's
    has_field: bool = True
    has_calendar: bool = False  # its studies count by day, and its engine has `calendar`
    separable: bool = True  # of its covariance, where that is a choice
    terms: Mapping[str, Term] = field(default_factory=dict)  # "beta[]" stands for any beta

    @property
    def workings(self) -> Workings:
        return cast(Workings, import_module(self.module))
