"""How the workspace beside this file was made, from simulated data: python -m tests.format_1.make

Users of format 1 have this on disk, so it is never made again. A new format gets a new folder.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import crimeclock
from crimeclock.city.districts import District, districts_to_geojson
from crimeclock.incidents import Incidents
from crimeclock.simulation.city import simulated_city
from crimeclock.spec import make_spec
from crimeclock_workers.store.workspace import Workspace

WORKSPACE = Path(__file__).with_name("workspace")
ANSWERS = Path(__file__).with_name("answers.json")
ROWS, DRAWS = 1500, 16


def answers(fit):
    """What a user reads from a fit. It must mean the same in every release."""
    rate = fit.mean_rate
    return {
        "events": fit.study.events,
        "held_out": int(fit.study.test.counts.sum()),
        "first_cell": fit.study.grid.lonlat[0].tolist(),
        "rate_by_cell": rate.mean(axis=(1, 2)).tolist(),
        "rate_by_slot": rate.mean(axis=(0, 2)).tolist(),
        "rate_by_weekday": rate.mean(axis=(0, 1)).tolist(),
        "friday_night": float(fit.predict(hours=(22, 4), weekdays=4).mean),
        **{f"mean of {name}": float(draws.mean()) for name, draws in fit.posterior.items()},
    }


def with_few_draws(fit):
    axes = fit.surface.dimensions
    few = {name: getattr(fit.surface, name)[:DRAWS] for name in axes if axes[name][0] == "sample"}
    return replace(fit, surface=replace(fit.surface, **few))


def fill(workspace):
    city, region, landmarks = simulated_city()
    table = city.table.sample(ROWS, random_state=0).sort_index()
    incidents = Incidents.from_table(table, name=city.name, simulated=True, period=city.period)
    dataset = workspace.add_dataset(incidents, region=region, landmarks=landmarks).id
    workspace.set_districts(dataset, districts_to_geojson([District("Everywhere", region)]))

    def spec(model, **choices):
        place = {"region": region.__geo_interface__, "landmarks": landmarks, "cell_size": 3000}
        small = {"slot_minutes": 120, "max_rounds": 1, "holdout": 0.25}
        return make_spec(model=model, categories=["ASSAULT"], **place, **small, **choices)

    for model in ("nhpp", "separable", "street"):
        fit = crimeclock.fit(incidents, spec(model), workers=1)
        workspace.add_fit(dataset, with_few_draws(fit))
    workspace.cancel(workspace.submit(dataset, spec("nonseparable")).id)
    workspace.fail(workspace.submit(dataset, spec("nhpp", seed=1)).id, "A made-up reason.")
    workspace.submit(dataset, spec("nhpp", seed=2), "Left in the queue")


if __name__ == "__main__":
    if WORKSPACE.exists():
        sys.exit(f"{WORKSPACE} exists, and must stay as it is.")
    with Workspace(WORKSPACE) as workspace:
        fill(workspace)
        fits = {job.id: answers(fit) for job in workspace.jobs() if (fit := workspace.fit(job.id))}
    ANSWERS.write_text(json.dumps(fits, indent=1) + "\n")
