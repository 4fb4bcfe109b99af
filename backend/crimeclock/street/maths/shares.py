"""How a cell's incidents fall among its pieces: P(piece | cell).

    shares of cell c ~ Dirichlet(a_j for its pieces j),   log a_j = terms_j . beta

so that given the counts they are Dirichlet(a_j + n_j). No other part of the model has a say.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from crimeclock.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Shares:
    """P pieces in the order of their cells, each cell's rest first."""

    cell: IntArray  # [P]
    counts: IntArray  # [P]
    terms: FloatArray  # [P, K]
    fragile: BoolArray  # [P] pieces that would not exist with one incident fewer
    prior_mean: FloatArray  # [K]
    prior_sd: FloatArray  # [K]

    def loss(self, beta: FloatArray) -> tuple[float, FloatArray]:
        """Minus the log chance of each incident's piece given all the others, and its gradient.

        Without the incident a fragile piece is a part of the rest. The usual marginal likelihood
        would not know that spots are kept for being busy, and would trust them too much.
        """
        prior = np.exp((self.terms @ beta).clip(-30, 30))
        seen = np.flatnonzero(self.counts)
        n, cell, fragile = self.counts[seen], self.cell[seen], self.fragile[seen]
        rest = np.searchsorted(self.cell, cell)
        target = np.where(fragile, rest, seen)
        part = prior[target] + (n - 1 + fragile * self.counts[rest])
        priors, totals = np.bincount(self.cell, prior), np.bincount(self.cell, self.counts)
        whole = (priors[cell] - fragile * prior[seen]).clip(1e-14) + (totals[cell] - 1)
        slope = np.bincount(cell, n / whole, len(totals))[self.cell]
        slope -= np.bincount(target, n / part, len(prior))
        slope[seen] -= fragile * n / whole
        strays = (beta - self.prior_mean) / self.prior_sd
        value = n @ np.log(whole / part) + strays @ strays / 2
        return float(value), (slope * prior) @ self.terms + strays / self.prior_sd

    def best(self) -> FloatArray:
        """[K] beta. Thousands of cells share it, so that its own doubt is slight."""
        told = np.bincount(self.cell, self.counts)[self.cell] > 0
        some = replace(
            self,
            cell=self.cell[told],
            counts=self.counts[told],
            terms=self.terms[told],
            fragile=self.fragile[told],
        )
        # The terms are much alike. In these units they are not, and the search is short.
        busy = some.terms[some.counts > 0]
        root = np.linalg.cholesky(busy.T @ busy / 4 + np.diag(self.prior_sd**-2.0))
        stretch = np.linalg.inv(root).T

        def loss(steps: FloatArray) -> tuple[float, FloatArray]:
            value, gradient = some.loss(self.prior_mean + stretch @ steps)
            return value, gradient @ stretch

        found = minimize(loss, np.zeros(len(root)), jac=True, method="L-BFGS-B", tol=1e-7)
        return self.prior_mean + stretch @ found.x
