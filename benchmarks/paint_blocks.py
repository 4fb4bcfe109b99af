"""A step of the Map's slider by blocks, beside one by cells, on San Francisco's streets.

python -m benchmarks.paint_blocks DATA
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import crimeclock
from benchmarks.paint import SCRUB, stand_in
from benchmarks.table import print_table
from crimeclock.city.streets import read_streets
from crimeclock.fitting.build import build_study
from crimeclock.spec import make_spec
from crimeclock_workers.store.workspace import Workspace
from tests.browser.steps import open_map
from tests.support.browser import open_tab
from tests.support.product import serving


def step_ms(tab, job_id, shows):
    open_map(tab, job_id, time="22:00", map="-122.43,37.77,14.1")  # the widest view of blocks
    tab.wait_for_selector(f".stage[data-shows={shows}]")
    return np.median(tab.evaluate(SCRUB, 1)["ours"])


def main(data):
    with tempfile.TemporaryDirectory() as folder:
        with Workspace(folder) as workspace:
            dataset = workspace.add_dataset(
                crimeclock.read_incidents(data / "sf/sf_2012.csv.gz")
            ).id
            streets = read_streets(data / "streets/san_francisco.gpkg")
            workspace.set_streets(dataset, streets.to_geojson())
            spec = make_spec(model="street", categories=("ASSAULT",))
            study = build_study(workspace.city(dataset), spec)
            plain = replace(study, spec=spec.model_copy(update={"seed": 1}), blocks=None)
            jobs = [workspace.add_fit(dataset, stand_in(each)).id for each in (plain, study)]
        with serving(folder, "--workers", "1") as product, open_tab(product.url) as tab:
            cells, blocks = map(step_ms, [tab] * 2, jobs, ("cells", "blocks"))
    row = f"{cells:.0f} ms", f"{blocks:.0f} ms", f"{blocks / cells:.2f}"
    print_table(["by cells", "by blocks", "ratio"], [row])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
