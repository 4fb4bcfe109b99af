"""Stationary covariances over the plane and the circle of the day."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.errors import InputError

SpaceFamily: TypeAlias = Literal["exponential", "matern32"]
TimeFamily: TypeAlias = Literal["cauchy", "powered-exponential"]


class Theta(NamedTuple):
    """The variance, the decay per km, the decay per radian, and the nonseparability."""

    sigma2: float
    phi_s: float
    phi_t: float
    gamma: float = 0.0


@dataclass(frozen=True)
class Covariance:
    """sigma2 T(u) psi^-gamma S(phi_s h / psi^(gamma/2)), with psi = 1 + (phi_t u)^alpha.

    h is the distance in km and u the lag round the clock, in [0, pi]. T is psi^(-tau/alpha)
    (generalised Cauchy) or exp(1 - psi) (powered exponential). gamma = 0 is separable.
    """

    separable: bool = True
    space: SpaceFamily = "exponential"
    time: TimeFamily = "cauchy"
    alpha: float = 1.0
    tau: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.alpha <= 1:
            raise InputError(
                f"alpha is {self.alpha:g}, but must be above 0 and at most 1: beyond 1 the "
                "correlation is not positive definite on a circle."
            )
        if not 0 < self.tau < math.inf:
            raise InputError(
                f"tau is {self.tau:g}, but must be above 0 for the correlation to fall with lag."
            )
        if self.time != "cauchy" and not self.separable:
            raise InputError(
                "The nonseparable covariance is known to be valid only with the Cauchy family in "
                "time. Choose cauchy, or the separable model."
            )

    @property
    def parameters(self) -> tuple[str, ...]:
        return Theta._fields[:3] if self.separable else Theta._fields

    @property
    def ridge_power(self) -> int:
        """The data fix sigma2 * phi_s**ridge_power far better than either factor."""
        return 1 if self.space == "exponential" else 3

    def in_space(self, scaled_distance: FloatArray) -> FloatArray:
        if self.space == "exponential":
            return np.exp(-scaled_distance)
        reach = math.sqrt(3) * scaled_distance
        return (1 + reach) * np.exp(-reach)

    def in_time(self, scaled_lag: FloatArray) -> FloatArray:
        if self.time == "cauchy":
            return (1 + scaled_lag**self.alpha) ** (-self.tau / self.alpha)
        return np.exp(-(scaled_lag**self.alpha))

    def nearest_separable(self, theta: Theta) -> tuple["Covariance", Theta]:
        """The separable covariance that is as rough in space as this one at every lag, and
        whose variance falls as fast over short lags. Itself, when gamma is 0."""
        power, fall = self.ridge_power, self.tau / self.alpha + theta.gamma
        steeper = 1 + theta.gamma * power / 2 / fall
        tau = self.tau + self.alpha * theta.gamma * (1 + power / 2)
        near = Theta(theta.sigma2 / steeper, theta.phi_s * steeper ** (1 / power), theta.phi_t)
        return replace(self, separable=True, tau=tau), near

    def __call__(self, distance: FloatArray, lag: FloatArray, theta: Theta) -> FloatArray:
        stretch = (1 + (theta.phi_t * lag) ** self.alpha) ** theta.gamma
        in_space = self.in_space(theta.phi_s * distance / np.sqrt(stretch))
        return theta.sigma2 * self.in_time(theta.phi_t * lag) / stretch * in_space


def circular_lags(slots: int) -> FloatArray:
    """[M, M] angles between slots, the short way round."""
    steps = np.abs(np.subtract.outer(np.arange(slots), np.arange(slots)))
    return np.minimum(steps, slots - steps) * (2 * np.pi / slots)


def distinct_distances(centres: FloatArray) -> tuple[FloatArray, IntArray]:
    """The few distinct distances of a grid, and the [N, N] index that spreads them out."""
    east, north = (np.subtract.outer(axis, axis) for axis in centres.T)
    rounded = np.hypot(east, north).round(9)
    distances = np.unique(rounded)
    return distances, np.searchsorted(distances, rounded)
