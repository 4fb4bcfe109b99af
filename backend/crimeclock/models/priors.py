"""The two presets of priors, and the text form in which any prior is chosen, sent and stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from crimeclock.errors import InputError
from crimeclock.models.distributions import (
    POSITIVE_FAMILIES,
    Distribution,
    UniformShare,
    split_call,
)
from crimeclock.models.rates import GammaRates, NormalRates, RatePrior

PAPER_PRIORS = {
    "sigma2": "invgamma(2, 0.05)",
    "phi_s": "uniform(0, 3)",  # its U[0, 0.3], read as per 100 m
    "phi_t": "uniform(0, 6)",
    "gamma": "uniform(0, 1)",
    "beta": "normal(10)",
    "rates": "gamma(2, 0.05)",
}


def default_priors(diameter_km: float, typical_rate: float) -> dict[str, str]:
    """Weak priors that do not depend on the units: ranges scale with the region."""
    return PAPER_PRIORS | {
        "sigma2": "rootexponential(1)",
        "phi_s": f"lognormal({0.6 * 15 / diameter_km:.4g}, 1.2)",
        "phi_t": "lognormal(0.5, 1.5)",
        "rates": f"normal(0.3, 5, {typical_rate:.4g})",
    }


def _normal_sd(sd: float) -> float:
    if sd <= 0:
        raise InputError("normal(sd) needs an sd above 0")
    return sd


def _within_unit(low: float, high: float) -> UniformShare:
    if high > 1:
        raise InputError("the covariance is valid only for gamma up to 1")
    return UniformShare(low, high)


_FAMILIES: dict[str, Mapping[str, Callable[..., Any]]] = {
    "sigma2": POSITIVE_FAMILIES,
    "phi_s": POSITIVE_FAMILIES,
    "phi_t": POSITIVE_FAMILIES,
    "gamma": {"uniform": _within_unit},
    "beta": {"normal": _normal_sd},
    "rates": {"normal": NormalRates, "gamma": GammaRates},
}


def parse_prior(name: str, text: str) -> Any:
    if name not in _FAMILIES:
        raise InputError(f"There is no prior named {name!r}. Choose from {', '.join(_FAMILIES)}.")
    try:
        family, numbers = split_call(text)
        if family not in _FAMILIES[name]:
            raise InputError(f"its family must be {' or '.join(_FAMILIES[name])}")
        return _FAMILIES[name][family](*numbers)
    except TypeError:
        reason = f"it has the wrong count of numbers for {family}"
    except InputError as error:
        reason = str(error)
    raise InputError(f"The prior {name}={text} cannot be used: {reason}.")


@dataclass(frozen=True)
class Priors:
    covariance: dict[str, Distribution]
    beta_sd: float
    rates: RatePrior

    @classmethod
    def parse(cls, texts: Mapping[str, str]) -> "Priors":
        parsed = {name: parse_prior(name, text) for name, text in texts.items()}
        return cls(beta_sd=parsed.pop("beta"), rates=parsed.pop("rates"), covariance=parsed)
