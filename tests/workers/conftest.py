import pytest

from crimeclock_workers.store.workspace import Workspace
from tests.support.gate import Gate


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path / "workspace") as opened:
        yield opened


@pytest.fixture(scope="module")
def shared_gate(tmp_path_factory):
    return Gate(tmp_path_factory.mktemp("gate"))


@pytest.fixture
def gate(shared_gate):
    shared_gate.reset()
    yield shared_gate
    shared_gate.open()
