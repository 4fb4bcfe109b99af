"""The paper's scheme: elliptical slice sampling of the field, and adaptive Metropolis for the rest.

It gets Kronecker factors, a likelihood collapsed over weekdays, and a start near the data.
"""

import numpy as np
from scipy.linalg import solve_triangular

from benchmarks.peers.shared import START, distances, reported, smoothed_counts
from crimeclock.models.covariance import circular_lags
from crimeclock.models.priors import Priors
from crimeclock.models.rates import kappa

CHAINS, ITERATIONS, THINNING = 2, 10_000, 10  # the first half of each chain is warm-up


class Walk:
    """A random walk that learns its covariance and scale (Andrieu and Thoms, algorithm 4)."""

    def __init__(self, start, sd):
        self.mean, self.covariance, self.log_scale = start.copy(), np.eye(len(start)) * sd**2, 0.0

    def propose(self, point, rng):
        jump = np.linalg.cholesky(self.covariance) @ rng.standard_normal(len(point))
        return point + np.exp(self.log_scale) * jump

    def learn(self, point, log_ratio, iteration):
        gain, gap = (iteration + 100) ** -0.8, point - self.mean
        self.log_scale += 5 * gain * (np.exp(min(log_ratio, 0)) - 0.25)
        self.mean += gain * gap
        self.covariance += gain * (np.outer(gap, gap) - self.covariance)


class Chain:
    def __init__(self, setting, rng):
        self.problem, self.priors, self.rng = setting.problem, Priors.parse(setting.priors), rng
        self.distances, self.lags = distances(self.problem), circular_lags(48)
        self.decays = [self.priors.covariance[name] for name in ("sigma2", "phi_s", "phi_t")]
        pairs = zip(self.decays, START.values(), strict=False)
        self.x = np.array([prior.coordinate(value) for prior, value in pairs])
        self.psi = np.repeat([0, np.log(START["mu"]), np.log1p(START["delta"])], [2, 7, 7])
        self.theta, self.space, self.time = self.factors(self.x)
        mean = np.log(self.problem.slot_totals(self.psi[2:])) - self.theta[0] / 2
        self.z = np.log(smoothed_counts(self.problem)) - mean
        half = solve_triangular(self.space, self.z, lower=True)
        self.nu = solve_triangular(self.time, half.T, lower=True).T
        self.walks = Walk(self.x, 0.003), Walk(self.psi, 0.01)

    def factors(self, x):
        sigma2, phi_s, phi_t = theta = [p.value(v) for p, v in zip(self.decays, x, strict=True)]
        space = np.linalg.cholesky(np.exp(-phi_s * self.distances))
        return theta, space, np.linalg.cholesky(sigma2 / (1 + phi_t * self.lags))

    def log_density(self, x, psi, z):
        """Without the standard normal prior of nu."""
        problem, rates = self.problem, psi[2:]
        log_field = z + (problem.covariates @ psi[:2] - self.decays[0].value(x[0]) / 2)[:, None]
        return (
            np.vdot(problem.counts, log_field)
            + np.vdot(problem.weekday_counts, np.log(kappa(rates, problem.evening)))
            - np.exp(log_field).sum(axis=0) @ problem.slot_totals(rates)
            + sum(prior.log_density(value) for prior, value in zip(self.decays, x, strict=True))
            + self.priors.rates.log_density(rates)[0]
            - psi[:2] @ psi[:2] / (2 * self.priors.beta_sd**2)
        )

    def slice_field(self, height):
        eta = self.rng.standard_normal(self.nu.shape)
        other, floor = self.space @ eta @ self.time.T, height - self.rng.exponential()
        high = angle = self.rng.uniform(0, 2 * np.pi)
        low = high - 2 * np.pi
        while True:
            z = self.z * np.cos(angle) + other * np.sin(angle)
            if (height := self.log_density(self.x, self.psi, z)) > floor:
                self.z, self.nu = z, self.nu * np.cos(angle) + eta * np.sin(angle)
                return height
            low, high = (angle, high) if angle < 0 else (low, angle)
            angle = self.rng.uniform(low, high)

    def run(self, iterations):
        height = self.log_density(self.x, self.psi, self.z)
        for iteration in range(iterations):
            height = self.slice_field(height)
            x = self.walks[0].propose(self.x, self.rng)
            theta, space, time = self.factors(x)
            z = space @ self.nu @ time.T
            if (on_x := self.log_density(x, self.psi, z) - height) > -self.rng.exponential():
                self.x, self.theta, self.space, self.time, self.z = x, theta, space, time, z
                height += on_x
            psi = self.walks[1].propose(self.psi, self.rng)
            if (on_psi := self.log_density(self.x, psi, self.z) - height) > -self.rng.exponential():
                self.psi, height = psi, height + on_psi
            if iteration < iterations // 2:
                self.walks[0].learn(self.x, on_x, iteration)
                self.walks[1].learn(self.psi, on_psi, iteration)
            elif iteration % THINNING == 0:
                yield [*self.theta, *self.psi]


def sample(setting, effort):
    chains = (Chain(setting, np.random.default_rng(seed)) for seed in range(CHAINS))
    draws = np.array([list(chain.run(int(ITERATIONS * effort))) for chain in chains])
    theta, beta, log_mu, log_lift = np.split(draws, [3, 5, 12], axis=-1)
    return reported(*np.moveaxis(theta, -1, 0), beta, np.exp(log_mu), np.expm1(log_lift))
