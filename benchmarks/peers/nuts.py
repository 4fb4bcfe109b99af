"""NUTS on Kronecker models in JAX, in single precision, with the weekdays collapsed."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax.flatten_util import ravel_pytree
from jax.scipy.linalg import solve_triangular
from numpyro.infer import MCMC, NUTS, init_to_value
from numpyro.infer.util import initialize_model

from benchmarks.peers.shared import START, distances, reported, smoothed_counts
from crimeclock.models.covariance import circular_lags

CHAINS, WARM_UP, DRAWS = 2, 100, 100
SITES = ("sigma2", "phi_s", "phi_t", "beta", "mu", "delta")
INITIAL = START | {"beta": np.zeros(2), "mu": np.full(7, 40.0), "delta": np.ones(7)}


def _all_but_the_field(problem):
    """The prior mean of the log expected counts, and theta with its two Cholesky factors."""
    sigma2 = numpyro.sample("sigma2", dist.InverseGamma(2, 0.05))
    phi_s = numpyro.sample("phi_s", dist.Uniform(0, 3))
    phi_t = numpyro.sample("phi_t", dist.Uniform(0, 6))
    beta = numpyro.sample("beta", dist.Normal(0, 10).expand([2]))
    mu, delta = (numpyro.sample(name, dist.Gamma(2, 0.05).expand([7])) for name in ("mu", "delta"))
    weekly = problem.exposure * mu * (1 + problem.evening[:, None] * delta)
    totals = weekly.sum(axis=1, keepdims=True)
    numpyro.factor("weekdays", (problem.weekday_counts * jnp.log(weekly / totals)).sum())
    mean = (problem.covariates @ beta)[:, None] + jnp.log(totals).T - sigma2 / 2
    space = jnp.linalg.cholesky(jnp.exp(-phi_s * distances(problem)))
    time = jnp.linalg.cholesky(sigma2 / (1 + phi_t * circular_lags(48)))
    return mean, (sigma2, phi_s, phi_t), space, time


def _observe(problem, f):
    # Less its value at the smoothed counts, so that single precision can hold the sum.
    near = smoothed_counts(problem)
    numpyro.factor("counts", (problem.counts * (f - np.log(near)) - jnp.exp(f) + near).sum())


def _non_centred_model(problem):
    def model():
        mean, _, space, time = _all_but_the_field(problem)
        white = numpyro.sample("field", dist.Normal().expand(problem.counts.shape))
        _observe(problem, mean + space @ white @ time.T)

    return model, INITIAL | {"field": np.zeros(problem.counts.shape)}


def _axis(correlation, decay, weights):
    """A fixed basis that whitens the likelihood, its prior variances, and their log slopes."""
    roots = np.sqrt(weights)[:, None]
    values, vectors = np.linalg.eigh(roots * correlation(decay) * roots.T)
    nudged = np.diag((roots * vectors).T @ correlation(1.01 * decay) @ (roots * vectors))
    return vectors / roots, (roots * vectors).T, np.log(values), np.log(nudged / values) / 0.01


def _partly_centred_model(problem):
    """Each spectral coefficient is centred as far as the data, rather than the prior, fix it."""
    near, apart = smoothed_counts(problem), distances(problem)
    to_cells, from_cells, log_space, space_slope = _axis(
        lambda phi: np.exp(-phi * apart), START["phi_s"], near.mean(axis=1)
    )
    to_slots, from_slots, log_time, time_slope = _axis(
        lambda phi: 1 / (1 + phi * circular_lags(48)), START["phi_t"], near.mean(0) / near.mean()
    )
    uncentred = 1 / (1 + START["sigma2"] * np.exp(log_space[:, None] + log_time))
    near_coefficients = from_cells @ np.log(near) @ from_slots.T

    def model():
        mean, (sigma2, phi_s, phi_t), space, time = _all_but_the_field(problem)
        by_cell = log_space + space_slope * jnp.log(phi_s / START["phi_s"])
        by_slot = log_time + time_slope * jnp.log(phi_t / START["phi_t"])
        log_scale = uncentred * (jnp.log(sigma2) + by_cell[:, None] + by_slot) / 2
        free = numpyro.sample("field", dist.ImproperUniform(dist.constraints.real, (), near.shape))
        gap = near_coefficients - from_cells @ mean @ from_slots.T
        z = to_cells @ ((1 - uncentred) * gap + jnp.exp(log_scale) * free) @ to_slots.T
        white = solve_triangular(time, solve_triangular(space, z, lower=True).T, lower=True)
        log_det = len(time) * jnp.log(jnp.diag(space)).sum()
        log_det += len(space) * jnp.log(jnp.diag(time)).sum()
        numpyro.factor("prior", (log_scale - (white.T**2 - 1) / 2).sum() - log_det)
        _observe(problem, mean + z)

    return model, INITIAL | {"field": np.random.default_rng(0).standard_normal(near.shape)}


def _run_nuts(model, initial, effort):
    start = init_to_value(values=initial)
    kernel = NUTS(model, init_strategy=start, dense_mass=[SITES], max_tree_depth=8)
    lengths = {"num_warmup": int(WARM_UP * effort), "num_samples": int(DRAWS * effort)}
    mcmc = MCMC(kernel, **lengths, num_chains=CHAINS, chain_method="sequential", progress_bar=False)
    mcmc.run(jax.random.PRNGKey(0))
    draws = mcmc.get_samples(group_by_chain=True)
    return reported(*(np.asarray(draws[name], float) for name in SITES))


def non_centred(setting, effort):
    return _run_nuts(*_non_centred_model(setting.problem), effort)


def partly_centred(setting, effort):
    return _run_nuts(*_partly_centred_model(setting.problem), effort)


def with_nutpie(setting, effort):
    """The same JAX density, as PyMC's JAX backend would hand it over, under nutpie's adaptation."""
    import nutpie

    model, initial = _partly_centred_model(setting.problem)
    built = initialize_model(
        jax.random.PRNGKey(0), model, init_strategy=init_to_value(values=initial)
    )
    start, unravel = ravel_pytree(built.param_info.z)
    evaluate = jax.jit(jax.value_and_grad(lambda x: -built.potential_fn(unravel(x))))
    constrain = jax.jit(lambda x: built.postprocess_fn(unravel(x)))

    def log_density(x):
        value, gradient = evaluate(x)
        return float(value), np.asarray(gradient, float)

    def expand(x):
        values = constrain(x)
        return {name: np.asarray(values[name], float) for name in SITES}

    compiled = nutpie.compiled_pyfunc.from_pyfunc(
        len(start),
        lambda: log_density,
        lambda *_: expand,
        [np.dtype(float)] * len(SITES),
        [np.shape(initial[name]) for name in SITES],
        list(SITES),
        make_initial_point_fn=lambda _: np.array(start, float),
    )
    lengths = {"tune": int(WARM_UP * effort), "draws": int(DRAWS * effort)}
    trace = nutpie.sample(
        compiled, **lengths, chains=CHAINS, cores=1, seed=0, maxdepth=8, progress_bar=False
    )
    return reported(*(trace.posterior[name].to_numpy() for name in SITES))
