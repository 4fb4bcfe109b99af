"""The product's own rounds, until they converge."""

from benchmarks.calibration import harness
from crimeclock.models.covariance import Covariance
from crimeclock.paper.lgcp_engine import LgcpEngine


def sample(setting, effort):
    return harness.sample(LgcpEngine(setting, Covariance()), seed=0, max_rounds=40).posterior
