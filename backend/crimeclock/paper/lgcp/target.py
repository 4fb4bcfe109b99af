"""The exact posterior, in coordinates that make all but theta nearly standard normal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Covariance, Theta
from crimeclock.models.priors import Priors
from crimeclock.paper.lgcp.algebra import SINGLE, Algebra, Factor
from crimeclock.paper.lgcp.blocks import Blocks
from crimeclock.paper.lgcp.kronecker import LATTICE, Kronecker
from crimeclock.paper.lgcp.linear import Linear, Misfit
from crimeclock.paper.lgcp.standin import Drift, Moments, StandIn
from crimeclock.paper.maths.problem import Problem
from crimeclock.sampling.hmc import squared_length

_FURTHEST = 30  # on theta's unbounded scale; no prior has mass there, and exp would overflow
FAR_FROM_SEPARABLE = 60.0  # the mismatch beyond which the slower, exact blocks mix faster
_NEGLIGIBLE = 0.05  # a mismatch that the force need not correct


class Target:
    def __init__(
        self,
        problem: Problem,
        covariance: Covariance,
        priors: Priors,
        moments: Moments,
        drift: Drift | None = None,
        lattice: float = LATTICE,
        mismatch: float = 0.0,
    ) -> None:
        """`mismatch`, from `nearness`, chooses the algebra. It has no effect on the posterior."""
        # The blocks weigh every slot alike, which is far out if some are not observed.
        self.mismatch = mismatch
        in_blocks = mismatch > FAR_FROM_SEPARABLE and bool(problem.observed.all())
        self.problem, self.offset = problem, np.log(problem.area)[:, None]
        self.stand_in = stand_in = StandIn(problem.counts, moments, in_blocks, drift)
        self.theta_priors = [priors.covariance[name] for name in covariance.parameters]
        self.linear = Linear(problem, priors)
        by_cell, by_slot = columns = self.linear.columns
        self.algebra: Algebra = (
            Blocks(covariance, problem.centres, stand_in, columns)
            if in_blocks
            else Kronecker(covariance, problem.centres, stand_in, columns, lattice)
        )
        self.single_weights = stand_in.weights.astype(SINGLE)
        self._weighted_gram = (by_cell * stand_in.cell_weights) @ by_cell.T
        self._weighted_gram *= (by_slot * stand_in.slot_weights) @ by_slot.T

    def frame(self, position: FloatArray) -> "Frame":
        """The coordinates at one theta, given on its unbounded scale. May raise LinAlgError."""
        if not np.abs(position).max() < _FURTHEST:
            raise np.linalg.LinAlgError("theta is out of range")
        pairs = list(zip(self.theta_priors, position, strict=True))
        theta = Theta(*(prior.value(x) for prior, x in pairs))
        factor = self.algebra.factor(theta)
        pseudo_data = self.stand_in.pseudo_data(theta)
        weighted = (pseudo_data - self.offset) * self.stand_in.weights
        response = factor.colour_transposed(weighted)
        misfit = Misfit(
            self.linear.columns.transposed_times(weighted) - factor.whitened @ response.ravel(),
            self._weighted_gram - factor.whitened @ factor.whitened.T,
        )
        centre, root = self.linear.laplace(misfit, theta.sigma2, self.stand_in.moments.psi)
        log_weight = sum(prior.log_density(x) for prior, x in pairs) + np.log(root.diagonal()).sum()
        return Frame(
            self, position, theta, factor, pseudo_data, response, misfit, centre, root, log_weight
        )


@dataclass(frozen=True, eq=False)
class Frame:
    """psi = centre + root xi, and f = the stand-in's mean given psi, plus R nu."""

    target: Target
    position: FloatArray
    theta: Theta
    factor: Factor
    pseudo_data: FloatArray  # y, [N, M]
    response: FloatArray  # R' W (y - offset), [N, M]
    misfit: Misfit
    centre: FloatArray
    root: FloatArray
    log_weight: float  # theta's log prior, and log det root

    @cached_property
    def single_intercept(self) -> FloatArray:
        """counts - W y: the part of a point's missed slope that does not depend on f."""
        target = self.target
        return (target.problem.counts - target.stand_in.weights * self.pseudo_data).astype(SINGLE)

    def marginal(self) -> float:
        """Laplace's approximation to theta's log density under the stand-in."""
        target = self.target
        terms = target.linear.terms(self.centre, self.theta.sigma2)
        weighted = np.vdot(target.stand_in.weights, (self.pseudo_data - target.offset) ** 2)
        of_data = (squared_length(self.response) - weighted - self.factor.log_det) / 2
        return self.log_weight + terms.log_density + self.misfit.log_density(terms.b) + of_data


class Point:
    """One place in the chain's space. Along a trajectory, where only the force is wanted,
    it is worked out in single `precision`."""

    def __init__(
        self, frame: Frame, xi: FloatArray, nu: FloatArray, precision: type = np.float64
    ) -> None:
        self.frame, self.xi, self.nu = frame, xi, nu
        target, factor = frame.target, frame.factor
        self.psi = frame.centre + frame.root @ xi
        self._terms = terms = target.linear.terms(self.psi, frame.theta.sigma2)
        coordinates = frame.response - (terms.b @ factor.whitened).reshape(nu.shape)
        coordinates += nu
        self._coordinates = coordinates
        self.z = factor.colour(coordinates.astype(precision, copy=False))
        mean = target.linear.columns.times(terms.b)
        mean += target.offset
        self.f = np.add(self.z, mean, dtype=precision)
        self.expected = np.exp(self.f)
        self.expected[:, ~target.problem.observed] = 0

    @property
    def blocks(self) -> tuple[FloatArray, FloatArray]:
        return self.xi, self.nu

    @cached_property
    def log_density(self) -> float:
        """The true posterior times the Jacobian: the stand-in has no part in it."""
        frame = self.frame
        poisson = np.vdot(frame.target.problem.counts, self.f) - self.expected.sum()
        prior = frame.log_weight + frame.factor.log_prior(self.z)
        return float(prior + self._terms.log_density + poisson)

    def _missed_slope(self) -> FloatArray:
        """The gradient in f of the log likelihood, less the stand-in's."""
        slope = self.frame.target.single_weights * self.f.astype(SINGLE, copy=False)
        slope += self.frame.single_intercept
        slope -= self.expected.astype(SINGLE, copy=False)
        return slope

    @cached_property
    def force(self) -> tuple[FloatArray, FloatArray]:
        """The gradient in xi and nu, less a standard normal's. Exact but for small errors in R."""
        frame, terms, on_f = self.frame, self._terms, self._missed_slope()
        on_nu = frame.factor.colour_transposed(on_f)
        if frame.target.mismatch * frame.theta.gamma**2 > _NEGLIGIBLE:
            on_nu += frame.factor.missed_pull(self._coordinates)
        on_b = (
            frame.target.linear.columns.transposed_times(on_f)
            - frame.factor.whitened @ on_nu.ravel()
            + frame.misfit.gradient(terms.b)
        )
        return (terms.gradient + on_b @ terms.jacobian) @ frame.root + self.xi, on_nu

    @cached_property
    def common_nu(self) -> FloatArray:
        return self.frame.factor.to_common(self.nu)

    def moved_to(self, frame: Frame) -> "Point":
        """The same coordinates at another theta."""
        return Point(frame, self.xi, frame.factor.from_common(self.common_nu))

    def relative_rate(self) -> FloatArray:
        """[N, M]: what multiplies area * exposure * kappa."""
        problem = self.frame.target.problem
        return np.exp(self.f) / np.outer(problem.area, problem.slot_totals(self.psi[-14:]))
