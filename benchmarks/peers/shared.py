"""What every peer is given: a sensible start, and the names of what it reports."""

import numpy as np

START = {"sigma2": 5.0, "phi_s": 0.2, "phi_t": 0.15, "mu": 40.0, "delta": 1.0}


def smoothed_counts(problem):
    """[N, M]: each cell's total, spread by the city's daily profile."""
    by_cell, by_slot = problem.counts.sum(axis=1) + 0.5, problem.counts.sum(axis=0)
    return np.outer(by_cell, by_slot / by_slot.sum())


def distances(problem):
    return np.linalg.norm(problem.centres[:, None] - problem.centres, axis=-1)


def reported(sigma2, phi_s, phi_t, beta, mu, delta):
    """From [chains, draws, ...] arrays."""
    return {
        "sigma2": sigma2,
        "phi_s": phi_s,
        "phi_t": phi_t,
        "sigma2_phi_s": sigma2 * phi_s,
        "sigma2_phi_t": sigma2 * phi_t,
        "beta[0]": beta[..., 0],
        "beta[1]": beta[..., 1],
        "mu0": mu.mean(axis=-1),
        "delta0": delta.mean(axis=-1),
    }
