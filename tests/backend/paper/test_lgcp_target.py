"""The structured algebra and the whitened target, against dense matrices and the plain model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.toy import DEFAULT_FAMILIES, PAPER_FAMILIES, dense_covariance, draw_toy
from crimeclock.models.covariance import Covariance, Theta
from crimeclock.models.priors import Priors
from crimeclock.models.rates import kappa
from crimeclock.paper.lgcp import hmc
from crimeclock.paper.lgcp.centring import fresh_point
from crimeclock.paper.lgcp.drift import find_drift
from crimeclock.paper.lgcp.nearness import mismatch
from crimeclock.paper.lgcp.pilot import Pilot
from crimeclock.paper.lgcp.standin import Drift, Moments
from crimeclock.paper.lgcp.target import FAR_FROM_SEPARABLE, Point, Target
from tests.support.calculus import slopes

COVARIANCES = {
    "kronecker": Covariance(),
    "kronecker, other families": Covariance(True, "matern32", "powered-exponential", 0.7),
    "fourier": Covariance(False),
    "fourier, other families": Covariance(False, "matern32", "cauchy", 0.6, 1.4),
}
each_covariance = pytest.mark.parametrize("covariance", COVARIANCES.values(), ids=COVARIANCES)
# A nonseparable covariance has two algebras, between which the mismatch chooses.
NEAR, FAR = FAR_FROM_SEPARABLE, 2 * FAR_FROM_SEPARABLE
each_algebra = pytest.mark.parametrize(
    ("covariance", "apart"),
    [
        pytest.param(covariance, apart, id=name + ", near" * (apart == NEAR))
        for name, covariance in COVARIANCES.items()
        for apart in ([0] if covariance.separable else [NEAR, FAR])
    ],
)
odd_and_even = pytest.mark.parametrize("slots", [5, 6])
each_prior = pytest.mark.parametrize(
    "priors", [DEFAULT_FAMILIES, PAPER_FAMILIES], ids=["default", "paper"]
)


def make(covariance, slots=6, priors=DEFAULT_FAMILIES, lattice=0, apart=0):
    """A target whose stand-in is rough: no result may depend on its being good."""
    rng = np.random.default_rng(3)
    toy = draw_toy(Covariance(), rng, PAPER_FAMILIES, slots)
    expected = toy.setting.problem.counts + 0.5
    psi = np.concatenate([np.zeros(8), np.full(7, 0.5)])
    drift = Drift(Theta(1, 1, 1), rng.normal(0, 0.1, (4, *expected.shape)))
    moments = Moments(np.log(expected), expected, psi, np.zeros(len(covariance.parameters)))
    return toy, Target(
        toy.setting.problem, covariance, Priors.parse(priors), moments, drift, lattice, apart
    )


def some_point(target, seed):
    rng = np.random.default_rng(seed)
    frame = target.frame(rng.normal(0, 0.4, len(target.theta_priors)))
    return Point(frame, rng.normal(0, 0.3, 15), rng.normal(size=target.problem.counts.shape))


def matrix_of(linear_map, shape):
    units = np.eye(np.prod(shape)).reshape(-1, *shape)
    return np.array([linear_map(unit).ravel() for unit in units]).T


@each_covariance
@odd_and_even
def test_factor_matches_dense_matrices(covariance, slots):
    _, target = make(covariance, slots, apart=0 if covariance.separable else FAR)
    frame, shape = some_point(target, 0).frame, target.problem.counts.shape
    factor, weights = frame.factor, target.stand_in.weights.ravel()
    dense = dense_covariance(covariance, frame.theta, target.problem.centres, slots)
    root = matrix_of(factor.colour, shape)
    posterior = np.linalg.inv(np.linalg.inv(dense) + np.diag(weights))
    np.testing.assert_allclose(root @ root.T, posterior, atol=1e-7)
    np.testing.assert_allclose(factor.variances().ravel(), posterior.diagonal(), atol=1e-7)
    np.testing.assert_allclose(matrix_of(factor.colour_transposed, shape), root.T, atol=1e-10)
    assert factor.log_det == pytest.approx(
        np.linalg.slogdet(np.eye(len(dense)) + dense * weights)[1]
    )
    columns = np.array(
        [np.outer(*pair).ravel() for pair in zip(*target.linear.columns, strict=True)]
    )
    np.testing.assert_allclose(factor.whitened, (columns * weights) @ root, atol=1e-9)
    turn = matrix_of(factor.to_common, shape)
    np.testing.assert_allclose(
        matrix_of(factor.from_common, shape) @ turn, np.eye(len(turn)), atol=1e-10
    )


def plain_log_posterior(toy, covariance, priors, point):
    """Over every cell, slot and weekday, with dense matrices and the Jacobian by brute force."""
    problem, frame, priors = toy.setting.problem, point.frame, Priors.parse(priors)
    beta, rates = point.psi[:1], point.psi[1:]
    log_field = problem.covariates @ beta[:, None] + point.z
    log_field -= priors.rates.variance_share * frame.theta.sigma2
    np.testing.assert_allclose(point.relative_rate(), np.exp(log_field))
    rate = np.exp(log_field)[:, :, None] * kappa(rates, problem.evening)
    dense = dense_covariance(covariance, frame.theta, problem.centres, point.z.shape[1])
    pairs = zip(covariance.parameters, frame.position, strict=True)
    return (
        stats.poisson.logpmf(
            toy.counts, problem.area[:, None, None] * problem.exposure * rate
        ).sum()
        + stats.multivariate_normal(cov=dense).logpdf(point.z.ravel())
        + stats.norm(0, priors.beta_sd).logpdf(beta).sum()
        + priors.rates.log_density(rates)[0]
        + sum(priors.covariance[name].log_density(x) for name, x in pairs)
        + np.linalg.slogdet(frame.root)[1]
        + np.linalg.slogdet(matrix_of(frame.factor.colour, point.z.shape))[1]
    )


@each_algebra
@odd_and_even
@each_prior
@pytest.mark.parametrize("lattice", [0, 0.5])
def test_density_is_the_true_posterior_however_coarse_the_lattice(
    covariance, apart, slots, priors, lattice
):
    toy, target = make(covariance, slots, priors, lattice, apart)
    points = [some_point(target, seed) for seed in range(3)]
    gaps = [p.log_density - plain_log_posterior(toy, covariance, priors, p) for p in points]
    assert np.ptp(gaps) < 1e-5


@each_algebra
@each_prior
def test_force_matches_finite_differences(covariance, apart, priors):
    point = some_point(make(covariance, 5, priors, apart=apart)[1], 1)
    frame, xi, nu = point.frame, point.xi, point.nu
    on_xi = slopes(lambda other: Point(frame, other, nu).log_density, xi) + xi
    on_nu = slopes(lambda other: Point(frame, xi, other).log_density, nu) + nu
    for one in point, Point(frame, xi, nu, np.float32):
        np.testing.assert_allclose(one.force[0], on_xi, atol=2e-3)
        np.testing.assert_allclose(one.force[1], on_nu, atol=2e-3)


@odd_and_even
@pytest.mark.parametrize("gamma", [0, 0.8])
def test_mismatch_matches_dense_matrices(slots, gamma):
    covariance, theta = Covariance(False), Theta(1.5, 0.7, 1.2, gamma)
    centres = np.random.default_rng(0).uniform(0, 3, (6, 2))
    near = dense_covariance(*covariance.nearest_separable(theta), centres, slots)
    ratios = np.linalg.eigvals(
        np.linalg.solve(near, dense_covariance(covariance, theta, centres, slots))
    )
    expected = np.sum(np.abs(ratios - 1) ** 2)
    assert mismatch(covariance, theta, centres, slots) == pytest.approx(expected, abs=1e-6)
    assert (expected > 1e-3) == (gamma > 0)


@odd_and_even
@pytest.mark.parametrize("apart", [NEAR, FAR])
def test_gamma_zero_gives_the_separable_posterior(slots, apart):
    """Stand-ins and coordinates differ, so the densities are compared at the same field."""
    _, separable = make(Covariance(), slots, lattice=0.03)
    _, nonseparable = make(Covariance(False), slots, apart=apart)
    gaps = []
    for seed in range(3):
        point = some_point(separable, seed)
        frame = nonseparable.frame(np.append(point.frame.position, -25))
        xi, shape = np.linalg.solve(frame.root, point.psi - frame.centre), point.z.shape
        root = matrix_of(frame.factor.colour, shape)
        nu = np.linalg.solve(root, (point.z - Point(frame, xi, np.zeros(shape)).z).ravel())
        twin = Point(frame, xi, nu.reshape(shape))
        volumes = [
            np.linalg.slogdet(matrix_of(one.factor.colour, shape))[1]
            + np.linalg.slogdet(one.root)[1]
            for one in (point.frame, frame)
        ]
        gaps.append((point.log_density - volumes[0]) - (twin.log_density - volumes[1]))
    assert np.ptp(gaps) < 1e-5


@pytest.mark.parametrize(
    ("covariance", "apart"),
    [(Covariance(), 0), (Covariance(False), NEAR), (Covariance(False), FAR)],
)
def test_drift_steadies_the_mean_force_as_theta_moves(covariance, apart):
    rng, priors = np.random.default_rng(0), Priors.parse(DEFAULT_FAMILIES)
    model = make(covariance)[1].problem, covariance, priors
    guess, _ = Pilot(model[0], Covariance(), priors, lambda: None).run(rng)
    position = np.resize(guess.moments.position, len(covariance.parameters))
    moments = replace(guess.moments, position=position)
    still = Target(*model, moments, lattice=0, mismatch=apart)
    points = [fresh_point(still.frame(position), rng)]
    for _ in range(400):
        points.append(hmc.move(points[-1], 0.6, rng)[0])

    def unsteadiness(target):
        forces = [
            frame.factor.to_common(np.mean([p.moved_to(frame).force[1] for p in points], axis=0))
            for frame in (target.frame(position), target.frame(position + 0.1))
        ]
        return np.linalg.norm(forces[1] - forces[0])

    drifting = Target(*model, moments, find_drift(still), 0, apart)
    assert unsteadiness(drifting) < 0.6 * unsteadiness(still)
