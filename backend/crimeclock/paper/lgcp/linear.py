"""The linear parameters psi: beta (K), then the 14 weekday rates.

Summing over weekdays leaves a Poisson likelihood in f, the log expected count of each cell and
slot, times a multinomial for the weekdays' shares. A priori f = offset + X b + Z, where b holds
beta and the log of sum_w exposure * kappa for each group of slots that are alike.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from crimeclock.arrays import FloatArray
from crimeclock.models.priors import Priors
from crimeclock.paper.maths.problem import Problem


class Terms(NamedTuple):
    """What psi contributes before the field is seen."""

    log_density: float  # the prior and the multinomial
    gradient: FloatArray
    b: FloatArray
    jacobian: FloatArray  # d b / d psi


class Misfit(NamedTuple):
    """The stand-in's log likelihood of b, with f integrated out: slope . b - b' curvature b / 2."""

    slope: FloatArray
    curvature: FloatArray

    def log_density(self, b: FloatArray) -> float:
        return float((self.slope - self.curvature @ b / 2) @ b)

    def gradient(self, b: FloatArray) -> FloatArray:
        return self.slope - self.curvature @ b


class Columns(NamedTuple):
    """X: each of its P columns is the outer product of a row of each of these."""

    by_cell: FloatArray  # [P, N]
    by_slot: FloatArray  # [P, M]

    def times(self, b: FloatArray) -> FloatArray:
        return (self.by_cell.T * b) @ self.by_slot

    def transposed_times(self, field: FloatArray) -> FloatArray:
        return np.einsum("pm,pm->p", self.by_cell @ field, self.by_slot)


class Linear:
    def __init__(self, problem: Problem, priors: Priors) -> None:
        self.problem, self._priors = problem, priors
        self.landmarks = landmarks = problem.covariates.shape[1]
        kinds = np.column_stack([problem.evening, problem.nominal_exposure])
        groups, group = np.unique(kinds, axis=0, return_inverse=True)
        members = np.eye(len(groups))[group.ravel()].T
        cells, slots = problem.counts.shape
        self.columns = Columns(
            np.vstack([problem.covariates.T, np.ones((len(groups), cells))]),
            np.vstack([np.ones((landmarks, slots)), members]),
        )
        self._exposure = groups[:, 1:]
        # log kappa[group, weekday] = design @ rates
        self._design = np.array([np.hstack([np.eye(7), lit * np.eye(7)]) for lit in groups[:, 0]])
        counts = members @ problem.weekday_counts
        self._totals, self._pull = counts.sum(axis=1), np.tensordot(counts, self._design)
        self._jacobian = np.zeros((landmarks + len(groups), landmarks + 14))
        self._jacobian[:landmarks, :landmarks] = np.eye(landmarks)

    def _shares(self, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
        expected = self._exposure * np.exp(self._design @ rates)
        totals = expected.sum(axis=1)
        return expected / totals[:, None], np.log(totals)

    def terms(self, psi: FloatArray, sigma2: float) -> Terms:
        beta, rates = psi[: self.landmarks], psi[self.landmarks :]
        shares, log_totals = self._shares(rates)
        slopes = (shares[:, None] @ self._design)[:, 0]
        log_prior, prior_pull = self._priors.rates.log_density(rates)
        beta_pull = beta * -(self._priors.beta_sd**-2)
        value = log_prior + beta_pull @ beta / 2 + self._pull @ rates - self._totals @ log_totals
        gradient = np.concatenate([beta_pull, prior_pull + self._pull - self._totals @ slopes])
        levels = log_totals - self._priors.rates.variance_share * sigma2
        jacobian = self._jacobian.copy()
        jacobian[self.landmarks :, self.landmarks :] = slopes
        return Terms(float(value), gradient, np.concatenate([beta, levels]), jacobian)

    def curvature(self, psi: FloatArray) -> FloatArray:
        """Minus the Hessian of the prior and the multinomial."""
        rates = psi[self.landmarks :]
        shares, _ = self._shares(rates)
        centred = self._design - shares[:, None] @ self._design
        rows = (centred * np.sqrt(shares * self._totals[:, None])[:, :, None]).reshape(-1, 14)
        curvature = np.eye(len(psi)) * self._priors.beta_sd**-2
        rest = slice(self.landmarks, None)
        curvature[rest, rest] = rows.T @ rows + self._priors.rates.curvature(rates)
        return curvature

    def crude(self) -> FloatArray:
        rates = self._priors.rates.feasible(self.problem.crude_rates())
        return np.concatenate([np.zeros(self.landmarks), rates])

    def laplace(
        self, misfit: Misfit, sigma2: float, start: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The centre and a covariance root of psi under the stand-in, by Gauss-Newton.

        The result depends on nothing but the arguments, as a change of coordinates must.
        """

        def height(terms: Terms) -> float:
            return terms.log_density + misfit.log_density(terms.b)

        psi, terms = start, self.terms(start, sigma2)
        for _ in range(50):
            weighted = terms.jacobian.T @ misfit.curvature
            lower, failed = lapack.dpotrf(self.curvature(psi) + weighted @ terms.jacobian, lower=1)
            if failed:
                raise np.linalg.LinAlgError("The linear parameters have no finite curvature")
            root = lapack.dtrtri(lower, lower=1)[0].T
            whitened_move = (terms.gradient + misfit.gradient(terms.b) @ terms.jacobian) @ root
            move = root @ whitened_move
            if whitened_move @ whitened_move < 0.3:  # what is left after this move is negligible
                return psi + move, root
            for halving in range(20):
                trial = self.terms(psi + move / 2**halving, sigma2)
                if height(trial) > height(terms):
                    psi, terms = psi + move / 2**halving, trial
                    break
            else:
                break
        return psi, root
