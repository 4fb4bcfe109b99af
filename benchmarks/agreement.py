"""Each of the paper's models on one small problem, beside a dense NumPyro version of it.

python -m benchmarks.agreement

The NumPyro models use none of our code: only the counts, the exposure and the geometry.
"""

import sys

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from arviz_stats.base import array_stats
from numpyro.infer import MCMC, NUTS, init_to_median

from benchmarks.calibration.harness import sample
from benchmarks.calibration.paper import in_blocks
from benchmarks.table import print_table
from benchmarks.toy import COVARIANCES, DEFAULT_FAMILIES, PAPER_FAMILIES, draw_toy
from crimeclock.surface import draw_rate

numpyro.enable_x64()
CASES = (("nhpp", False), ("separable", True), ("nonseparable", False))  # and the paper's families?
PLACES = ((0, 0, 0), (5, 3, 2), (11, 4, 5))  # cell, slot and weekday
MOST_ERRORS = 4  # among about 180 comparisons


def weekday_rates(paper):
    if paper:
        return [numpyro.sample(name, dist.Gamma(2, 3).expand([7])) for name in ("mu", "delta")]
    common = numpyro.sample("common", dist.Normal(jnp.array([np.log(0.5), 0]), 0.6))
    logs = numpyro.sample("logs", dist.Normal(common[:, None], 0.3).expand([2, 7]))
    return jnp.exp(logs[0]), jnp.expm1(logs[1])


def gaussian_field(name, paper, centres, slots):
    if paper:
        sigma2 = numpyro.sample("sigma2", dist.InverseGamma(3, 2))
    else:
        sigma2 = numpyro.deterministic("sigma2", numpyro.sample("sd", dist.Exponential(1.2)) ** 2)
    phi_s = numpyro.sample(
        "phi_s", dist.Uniform(0, 3) if paper else dist.LogNormal(np.log(0.6), 1.2)
    )
    phi_t = numpyro.sample(
        "phi_t", dist.Uniform(0, 6) if paper else dist.LogNormal(np.log(0.5), 1.5)
    )
    gamma = numpyro.sample("gamma", dist.Uniform()) if name == "nonseparable" else 0.0
    places = np.repeat(centres, slots, axis=0)
    angles = np.tile(np.arange(slots) * 2 * np.pi / slots, len(centres))
    km = np.linalg.norm(places[:, None] - places, axis=-1)
    psi = 1 + phi_t * np.abs(np.angle(np.exp(1j * (angles[:, None] - angles))))
    covariance = sigma2 * psi ** -(1 + gamma) * jnp.exp(-phi_s * km / psi ** (gamma / 2))
    white = numpyro.sample("white", dist.Normal().expand([len(places)]))
    return (jnp.linalg.cholesky(covariance) @ white).reshape(-1, slots) - paper * sigma2 / 2


def model(name, paper, toy):
    problem, (east, north) = toy.setting.problem, toy.setting.offsets[:, 0].T
    beta = numpyro.sample("beta[A]", dist.Normal())
    rho = numpyro.sample("rho[A]", dist.Uniform(-1, 1)) if name == "nhpp" else 0.3
    bump = jnp.exp(-(east**2 - 2 * rho * east * north + north**2) / (2 - 2 * rho**2))
    field = 0 if name == "nhpp" else gaussian_field(name, paper, problem.centres, toy.rate.shape[1])
    mu, delta = weekday_rates(paper)
    kappa = mu * (1 + problem.evening[:, None] * delta)
    rate = jnp.exp(beta * bump[:, None] + field)[:, :, None] * kappa
    expected = problem.area[:, None, None] * problem.exposure * rate
    numpyro.sample("counts", dist.Poisson(expected), obs=toy.counts)
    reported = {"mu0": mu.mean(), "delta0": delta.mean(), "mu[Sat]": mu[5], "delta[Sat]": delta[5]}
    for label, value in (reported | {f"rate{list(at)}": rate[at] for at in PLACES}).items():
        numpyro.deterministic(label, value)


def numpyro_draws(name, paper, toy):
    kernel = NUTS(model, target_accept_prob=0.9, init_strategy=init_to_median)
    chains = {"num_chains": 2, "chain_method": "sequential", "progress_bar": False}
    mcmc = MCMC(kernel, num_warmup=400, num_samples=1200, **chains)
    mcmc.run(jax.random.PRNGKey(0), name, paper, toy)
    return {label: np.asarray(x) for label, x in mcmc.get_samples(group_by_chain=True).items()}


def our_draws(toy):
    rounds = sample(toy.engine(), seed=0, max_rounds=40)
    surface = rounds.surface()
    rates = np.array([draw_rate(surface, draw) for draw in range(surface.draws)])
    return rounds.posterior | {f"rate{list(at)}": rates[None, :, *at] for at in PLACES}


def errors_apart(ours, theirs):
    """The mean and the shares below three quantiles, each in joint Monte Carlo errors."""
    cuts = np.quantile(np.append(ours, theirs), [0.1, 0.5, 0.9])
    for one, other in [(ours, theirs), *((1.0 * (ours < x), 1.0 * (theirs < x)) for x in cuts)]:
        error = np.hypot(*(array_stats.mcse(draws, method="mean") for draws in (one, other)))
        yield float((one.mean() - other.mean()) / error)


def comparisons():
    for name, paper in CASES:
        priors = PAPER_FAMILIES if paper else DEFAULT_FAMILIES
        toy = draw_toy(COVARIANCES[name], np.random.default_rng(1), priors, slots=5)
        theirs = numpyro_draws(name, paper, toy)
        yield name, toy, our_draws(toy), theirs
        if name == "nonseparable":
            with in_blocks():
                ours = our_draws(toy)
            yield "nonseparable, in blocks", toy, ours, theirs


def rows(worst):
    for name, toy, ours, theirs in comparisons():
        gaps = {
            n: list(errors_apart(ours[n], theirs[n])) for n in sorted(ours.keys() & theirs.keys())
        }
        every = np.array(list(gaps.values()))
        furthest = max(gaps, key=lambda n: np.abs(gaps[n]).max())
        worst.append(np.abs(every).max())
        spread = np.sqrt(np.mean(every**2))
        yield name, toy.counts.sum(), every.size, f"{spread:.2f}", f"{worst[-1]:.1f} ({furthest})"


if __name__ == "__main__":
    found = []
    header = ["model", "events", "comparisons", "typical gap, in errors", "largest gap"]
    print_table(header, rows(found))
    sys.exit(bool(max(found) > MOST_ERRORS))
