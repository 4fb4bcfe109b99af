"""The exact posterior, in coordinates that make all but theta nearly standard normal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.inference.lgcp.algebra import Algebra, Factor
from crimeclock.inference.lgcp.blocks import Blocks
from crimeclock.inference.lgcp.kronecker import LATTICE, Kronecker
from crimeclock.inference.lgcp.linear import Linear, Terms
from crimeclock.inference.lgcp.standin import StandIn
from crimeclock.model.covariance import Covariance, Theta
from crimeclock.model.priors import Priors
from crimeclock.model.problem import Problem

_FURTHEST = 30  # on theta's unbounded scale; no prior has mass there, and exp would overflow


class Target:
    """`anchor` is a typical psi, from which the search for each theta's centre begins."""

    def __init__(
        self,
        problem: Problem,
        covariance: Covariance,
        priors: Priors,
        stand_in: StandIn,
        anchor: FloatArray,
        lattice: float = LATTICE,
    ) -> None:
        self.problem, self.stand_in, self.anchor = problem, stand_in, anchor
        self.theta_priors = [priors.covariance[name] for name in covariance.parameters]
        self.linear = Linear(problem, priors)
        fields = self.linear.fields(stand_in.pseudo_data)
        self.algebra: Algebra = (
            Kronecker(covariance, problem.centres, stand_in, fields, lattice)
            if covariance.separable
            else Blocks(covariance, problem.centres, stand_in, fields)
        )
        self.fields = fields.reshape(len(fields), -1)
        self._weighted_gram = (self.fields * stand_in.weights.ravel()) @ self.fields.T

    def frame(self, position: FloatArray) -> "Frame":
        """The coordinates at one theta, given on its unbounded scale. May raise LinAlgError."""
        if not np.abs(position).max() < _FURTHEST:
            raise np.linalg.LinAlgError("theta is out of range")
        pairs = list(zip(self.theta_priors, position, strict=True))
        theta = Theta(*(prior.value(x) for prior, x in pairs))
        factor = self.algebra.factor(theta)
        gram = self._weighted_gram - factor.whitened @ factor.whitened.T
        centre, root = self.linear.laplace(gram, theta.sigma2, self.anchor)
        log_prior = sum(prior.log_density(x) for prior, x in pairs)
        log_weight = log_prior - factor.log_det / 2 + np.log(root.diagonal()).sum()
        return Frame(self, position, theta, factor, gram, centre, root, float(log_weight))


@dataclass(frozen=True, eq=False)
class Frame:
    """psi = centre + root xi, and f = the stand-in's mean given psi, plus R nu."""

    target: Target
    position: FloatArray
    theta: Theta
    factor: Factor
    gram: FloatArray
    centre: FloatArray
    root: FloatArray
    log_weight: float  # the terms of the density that depend on theta alone

    def stand_in_density(self, terms: Terms) -> float:
        """The log density of theta and xi, with f integrated out under the stand-in."""
        misfit = terms.coefficients @ self.gram @ terms.coefficients
        return self.log_weight + terms.log_density - float(misfit) / 2

    def marginal(self) -> float:
        """Laplace's approximation to theta's log density under the stand-in."""
        return self.stand_in_density(self.target.linear.terms(self.centre, self.theta.sigma2))


class Point:
    """One place in the chain's space, with what follows from it worked out on demand."""

    def __init__(self, frame: Frame, xi: FloatArray, nu: FloatArray) -> None:
        self.frame, self.xi, self.nu = frame, xi, nu
        target, factor = frame.target, frame.factor
        self.psi = frame.centre + frame.root @ xi
        self._terms = target.linear.terms(self.psi, frame.theta.sigma2)
        coefficients = self._terms.coefficients
        self._coordinates = (coefficients @ factor.whitened).reshape(nu.shape) + nu
        self.z = factor.colour(self._coordinates)
        self._gap = self.z - (coefficients @ target.fields).reshape(nu.shape)  # f - y
        self.f = self._gap + target.stand_in.pseudo_data
        self.expected = np.exp(self.f)
        self._weighted_gap = self._gap * target.stand_in.weights

    @cached_property
    def log_density(self) -> float:
        frame = self.frame
        missed = (
            np.vdot(frame.target.problem.counts, self.f)
            - self.expected.sum()
            + np.vdot(self._weighted_gap, self._gap) / 2
        )
        return float(
            frame.stand_in_density(self._terms)
            - np.vdot(self.nu, self.nu) / 2
            + missed
            + frame.factor.correction(self._coordinates, self.z)
        )

    @cached_property
    def force(self) -> tuple[FloatArray, FloatArray]:
        """The gradient in xi and nu, less a standard normal's and less the tiny correction's."""
        frame, terms = self.frame, self._terms
        on_f = frame.target.problem.counts - self.expected
        on_f += self._weighted_gap
        on_nu = frame.factor.colour_transposed(on_f)
        on_coefficients = (
            frame.factor.whitened @ on_nu.ravel()
            - frame.target.fields @ on_f.ravel()
            - frame.gram @ terms.coefficients
        )
        return (terms.gradient + on_coefficients @ terms.jacobian) @ frame.root + self.xi, on_nu

    @cached_property
    def common_nu(self) -> FloatArray:
        return self.frame.factor.to_common(self.nu)

    def relative_rate(self) -> FloatArray:
        """[N, M]: what multiplies area * exposure * kappa."""
        problem = self.frame.target.problem
        return self.expected / np.outer(problem.area, problem.slot_totals(self.psi[-14:]))
