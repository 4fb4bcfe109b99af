"""The product's own rounds, until they converge."""

from benchmarks.calibration import harness
from crimeclock.models.paper.lgcp_engine import LgcpEngine
from crimeclock.models.paper.maths.covariance import Covariance


def sample(setting, effort):
    return harness.sample(LgcpEngine(setting, Covariance()), seed=0, max_rounds=40).posterior
