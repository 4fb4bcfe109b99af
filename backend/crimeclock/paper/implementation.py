"""What the records of the paper's models stand for."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.models.covariance import Theta
from crimeclock.paper.assumptions import assumptions as assumptions
from crimeclock.paper.lgcp_engine import LgcpEngine
from crimeclock.paper.nhpp_engine import NhppEngine
from crimeclock.paper.setting import setting_of
from crimeclock.paper.simulator import complete, draw_rate
from crimeclock.sampling.engine import Engine
from crimeclock.study.study import Study
from crimeclock.surface import GridSurface


def covariates(study: Study, table: pd.DataFrame, training: BoolArray) -> dict[str, FloatArray]:
    return {}  # a landmark's kernel is part of the model, since its tilt is estimated


def engine(study: Study) -> Engine:
    if study.spec.record.has_field:
        return LgcpEngine(setting_of(study), study.spec.covariance)
    return NhppEngine(setting_of(study))


def surface(arrays: dict[str, np.ndarray]) -> GridSurface:
    return GridSurface(**arrays)


def prior_rate(study: Study, stated: Mapping[str, float], rng: np.random.Generator) -> FloatArray:
    return draw_rate(study, complete(study.spec, stated), rng)


def correlation(
    study: Study, draws: Mapping[str, FloatArray], km: FloatArray, angle: FloatArray
) -> FloatArray | None:
    if not study.spec.record.has_field:
        return None
    covariance = study.spec.covariance
    decays = zip(*(draws[name] for name in covariance.parameters[1:]), strict=True)
    return np.stack([covariance(km, angle, Theta(1, *one)) for one in decays])
