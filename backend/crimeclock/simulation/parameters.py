"""A model's rate, drawn from parameters that the user states."""

import math
from collections.abc import Mapping

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.errors import InputError
from crimeclock.model.covariance import Theta
from crimeclock.model.field import draw_field
from crimeclock.model.landmarks import kernel
from crimeclock.model.rates import WEEKDAYS
from crimeclock.spec import FitSpec
from crimeclock.study.study import Study

_THETA = Theta(sigma2=1.0, phi_s=0.6, phi_t=0.3, gamma=0.5)

# Each family's open range. gamma alone may sit on its ends.
_RANGES = {"delta": (-1, math.inf), "rho": (-1, 1), "beta": (-math.inf, math.inf)}


def complete(spec: FitSpec, stated: Mapping[str, float]) -> dict[str, float]:
    """Every parameter of the model, under the names that a fit reports."""
    values = {"mu0": 0.01, "delta0": 0.5}
    values |= {f"beta[{mark.name}]": 2.0 for mark in spec.landmarks}
    values |= {f"rho[{mark.name}]": mark.rho or 0.0 for mark in spec.landmarks}
    if spec.model != "nhpp":
        values |= {name: getattr(_THETA, name) for name in spec.covariance.parameters}
    for family in ("mu", "delta"):
        common = stated.get(f"{family}0", values[f"{family}0"])
        values |= {f"{family}[{day}]": common for day in WEEKDAYS}
    return overridden(spec.model, values, stated)


def overridden(
    model: str, usual: dict[str, float], stated: Mapping[str, float]
) -> dict[str, float]:
    for name, value in stated.items():
        if name not in usual:
            raise InputError(
                f"The {model} model has no parameter {name!r} to set. It has {', '.join(usual)}."
            )
        _check(name, value)
    return usual | dict(stated)


def _check(name: str, value: float) -> None:
    low, high = _RANGES.get(name.partition("[")[0].removesuffix("0"), (0, math.inf))
    if name == "gamma":
        if not 0 <= value <= 1:
            raise InputError(f"gamma is {value:g}, but the covariance is valid only from 0 to 1.")
    elif not low < value < high:
        raise InputError(f"{name} is {value:g}, but must lie between {low} and {high}, exclusive.")


def draw_rate(study: Study, values: Mapping[str, float], rng: np.random.Generator) -> FloatArray:
    """[N, M, 7] incidents per km2 per hour: exp(beta . g + Z) mu (1 + delta [evening])."""
    spec, clock = study.spec, study.clock
    beta, rho = (
        np.array([values[f"{family}[{mark.name}]"] for mark in spec.landmarks])
        for family in ("beta", "rho")
    )
    log_rate = (kernel(study.landmark_offsets(), rho) @ beta)[:, None]
    if spec.model != "nhpp":
        theta = Theta(*(values[name] for name in spec.covariance.parameters))
        field = draw_field(spec.covariance, theta, study.grid.centres, clock.slots, rng)
        log_rate = log_rate + field
    mu, delta = ([values[f"{family}[{day}]"] for day in WEEKDAYS] for family in ("mu", "delta"))
    return np.exp(log_rate)[..., None] * (mu * (1 + np.outer(clock.evening, delta)))
