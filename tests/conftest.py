import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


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
