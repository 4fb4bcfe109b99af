import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from werkzeug.serving import make_server

import crimeclock
from crimeclock.simulation.city import simulated_city
from crimeclock_frontend.app import create_app
from crimeclock_workers.store.workspace import Workspace
from tests.support.browser import chromium, open_tab
from tests.support.product import Product, serving


@dataclass(frozen=True)
class Site:
    """The running product, and the ids of what it started with."""

    product: Product
    dataset: str
    separable: str
    nhpp: str

    @property
    def workspace(self):
        return self.product.workspace


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The simulated city with two coarse fits of assault on one split, shared by these tests.

    A test may add to the workspace but must leave these as they are, and name them in its address.
    """
    chromium()
    folder = tmp_path_factory.mktemp("site")
    incidents, region, landmarks = simulated_city()
    choices = {"categories": "ASSAULT", "region": region, "landmarks": landmarks, "holdout": 0.5}
    with Workspace(folder) as workspace:
        dataset = workspace.add_dataset(incidents, region=region, landmarks=landmarks)
        jobs = [
            workspace.add_fit(
                dataset.id,
                crimeclock.fit(incidents, model=model, cell_size=1800, max_rounds=1, **choices),
            ).id
            for model in ("separable", "nhpp")
        ]
    with serving(folder, "--workers", "2") as product:
        yield Site(product, dataset.id, *jobs)


@pytest.fixture
def tab(site):
    """A light 1280 x 720 page on `site`. For anything else, call `open_tab`."""
    with open_tab(site.product.url) as page:
        yield page


@pytest.fixture
def unsupervised(tmp_path):
    """An empty workspace and its dashboard's address. Jobs move only when the test moves them."""
    with Workspace(tmp_path / "workspace") as workspace:
        server = make_server("127.0.0.1", 0, create_app(workspace).server, threaded=True)
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield workspace, f"http://127.0.0.1:{server.port}"
        server.shutdown()


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)
