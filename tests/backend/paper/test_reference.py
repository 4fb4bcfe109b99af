import numpy as np
from arviz_stats.base import array_stats

from benchmarks.calibration.harness import sample
from benchmarks.reference import reference_posterior, reference_setting
from crimeclock.models.covariance import Covariance
from crimeclock.paper.lgcp_engine import LgcpEngine


def test_sampler_agrees_with_the_reference_posterior(real_data):
    rounds = sample(LgcpEngine(reference_setting(real_data), Covariance()), seed=0, max_rounds=20)
    assert rounds.converged
    for name, known in reference_posterior(real_data).items():
        draws = rounds.posterior[name]
        error = np.hypot(array_stats.mcse(draws, method="mean"), known["mcse"])
        assert abs(draws.mean() - known["mean"]) < 3.5 * error, name
        assert abs(draws.std() - known["sd"]) < 4 * array_stats.mcse(draws, method="sd"), name
        inside = ((known["low"] < draws) & (draws < known["high"])).astype(float)
        assert abs(inside.mean() - 0.95) < 4 * array_stats.mcse(inside, method="mean"), name
