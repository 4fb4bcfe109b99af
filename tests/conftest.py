import os
from pathlib import Path

import pytest
import scipy.linalg  # noqa: F401  (loads both BLAS libraries, so that the limit below finds them)
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.support.shared import FOLDER

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Each core runs tests of its own, so further threads would only wait on one another."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session", autouse=True)
def shared_fits(tmp_path_factory):
    own = tmp_path_factory.getbasetemp()
    os.environ[FOLDER] = str(own.parent if "PYTEST_XDIST_WORKER" in os.environ else own)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real incident files."""
    folder = os.environ.get("CRIMECLOCK_TEST_DATA")
    if not folder:
        pytest.skip("CRIMECLOCK_TEST_DATA does not name a folder of real incident files")
    return Path(folder).resolve()


def pytest_collection_modifyitems(items):
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CRIMECLOCK_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"CRIMECLOCK_NO_SKIPS forbids this skip: {report.longrepr[-1]}"
    return report
