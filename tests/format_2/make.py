"""How the workspace beside this file was made, from simulated data: python -m tests.format_2.make

Users of format 2 have this on disk, so it is never made again. A new format gets a new folder.
"""

import json
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

import crimeclock
from crimeclock.crime_type import CrimeType
from crimeclock.incidents import Incidents
from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.streets import street_lines
from crimeclock.spec import make_spec
from crimeclock.study.naming import cell_places
from crimeclock.study.streets import Streets
from crimeclock.surface import in_draws
from crimeclock_workers.service import running_jobs
from crimeclock_workers.store.workspace import Workspace
from tests.support.product import wait_until

WORKSPACE = Path(__file__).with_name("workspace")
ANSWERS = Path(__file__).with_name("answers.json")
ROWS, DRAWS = 3000, 16
FIRST, SPLIT, LAST = date(2012, 1, 1), date(2012, 11, 30), date(2012, 12, 31)
GAP = date(2012, 3, 1), date(2012, 3, 10)


def answers(fit):
    """What a user reads from a fit. It must mean the same in every release."""
    found = {
        "events": fit.study.events,
        "crime_type": fit.spec.crime_type,
        "names": cell_places(fit.study),
        "rate_by_cell_on_saturday": fit.mean_rate[..., 5].mean(axis=1).tolist(),
        "rate_by_slot": fit.mean_rate.mean(axis=(0, 2)).tolist(),
        "friday_night": float(fit.predict(hours=(22, 4), weekdays=4).mean),
        **{f"mean of {name}": float(draws.mean()) for name, draws in fit.posterior.items()},
    }
    if fit.calendar:
        found["next_week"] = crimeclock.forecast(fit).expected
        found["last_fortnight"] = crimeclock.changes(fit).region.observed
    return found


def rows_to(table, last):
    days = table["time"].dt.date
    table = table[days.between(FIRST, last) & ~days.between(*GAP)]
    about = {"name": "Simulated", "simulated": True, "period": (FIRST, last), "gaps": (GAP,)}
    return Incidents.from_table(table, **about)


def fill(workspace):
    city, region, landmarks = simulated_city()
    table = city.table[city.table["time"].dt.year == 2012].sample(ROWS, random_state=0).sort_index()
    dataset = workspace.add_dataset(rows_to(table, SPLIT), region=region, landmarks=landmarks)
    lines = list(street_lines().items())[::8]
    workspace.set_streets(dataset.id, Streets.from_lines(lines).to_geojson())
    group = CrimeType(categories=["ASSAULT"], where=["Premises~residence"], group="Assault at home")
    workspace.keep_group(dataset.id, group)

    def spec(model, **choices):
        small = {"cell_size": 3000, "slot_minutes": 120, "max_rounds": 1}
        return make_spec(model=model, region=region.__geo_interface__, **small, **choices)

    def add(spec):
        fit = crimeclock.fit(workspace.incidents(dataset.id), spec, workers=1)
        if not fit.calendar:  # a calendar's draws go with the surface's, so those all stay
            fit = replace(fit, surface=in_draws(fit.surface, np.arange(DRAWS)))
        return workspace.add_fit(dataset.id, fit)

    street = add(spec("street", **dict(group)))
    workspace.add_version(dataset, rows_to(table, LAST))
    add(spec("nhpp", categories=["ASSAULT"], holdout=0.25))
    workspace.backtests.submit(street.id, date(2012, 11, 10), [])
    with running_jobs(workspace, None, 1):
        wait_until(lambda: not workspace.backtests.active(), "the backtest")
    workspace.update(street.id)  # left in the queue


if __name__ == "__main__":
    if WORKSPACE.exists():
        sys.exit(f"{WORKSPACE} exists, and must stay as it is.")
    with Workspace(WORKSPACE) as workspace:
        fill(workspace)
        done = [job.id for job in workspace.jobs() if job.state == "done"]
        fits = {id: answers(crimeclock.load_fit(workspace.fit_path(id))) for id in done}
    for name in ("broker.log", "server.lock"):
        (WORKSPACE / name).unlink()
    ANSWERS.write_text(json.dumps(fits, indent=1) + "\n")
