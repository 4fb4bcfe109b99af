"""A model's rate, drawn from parameters that the user states."""

from collections.abc import Mapping

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Theta
from crimeclock.models.landmarks import kernel
from crimeclock.models.rates import WEEKDAYS
from crimeclock.models.stated import overridden
from crimeclock.paper.maths.field import draw_field
from crimeclock.spec import FitSpec
from crimeclock.study.study import Study

_THETA = Theta(sigma2=1.0, phi_s=0.6, phi_t=0.3, gamma=0.5)


def complete(spec: FitSpec, stated: Mapping[str, float]) -> dict[str, float]:
    """Every parameter of the model, under the names that a fit reports."""
    values = {"mu0": 0.01, "delta0": 0.5}
    values |= {f"beta[{mark.name}]": 2.0 for mark in spec.landmarks}
    values |= {f"rho[{mark.name}]": mark.rho or 0.0 for mark in spec.landmarks}
    if spec.record.has_field:
        values |= {name: getattr(_THETA, name) for name in spec.covariance.parameters}
    for family in ("mu", "delta"):
        common = stated.get(f"{family}0", values[f"{family}0"])
        values |= {f"{family}[{day}]": common for day in WEEKDAYS}
    return overridden(spec.model, values, stated)


def draw_rate(study: Study, values: Mapping[str, float], rng: np.random.Generator) -> FloatArray:
    """[N, M, 7] incidents per km2 per hour: exp(beta . g + Z) mu (1 + delta [evening])."""
    spec, clock = study.spec, study.clock
    beta, rho = (
        np.array([values[f"{family}[{mark.name}]"] for mark in spec.landmarks])
        for family in ("beta", "rho")
    )
    log_rate = (kernel(study.landmark_offsets(), rho) @ beta)[:, None]
    if spec.record.has_field:
        theta = Theta(*(values[name] for name in spec.covariance.parameters))
        field = draw_field(spec.covariance, theta, study.grid.centres, clock.slots, rng)
        log_rate = log_rate + field
    mu, delta = ([values[f"{family}[{day}]"] for day in WEEKDAYS] for family in ("mu", "delta"))
    return np.exp(log_rate)[..., None] * (mu * (1 + np.outer(clock.evening, delta)))
