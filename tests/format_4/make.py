"""How the workspace beside this file was made, from simulated data: python -m tests.format_4.make

Users of format 4 have this on disk, so it is never made again. A new format gets a new folder.
"""

import json
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from shapely.geometry import mapping

import crimeclock
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.group import Group
from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.geography import OPERATION
from crimeclock.simulation.streets import street_lines
from crimeclock.study.streets import Streets
from crimeclock_frontend.lookups.operations import Operation, keep_operation
from crimeclock_workers.store.weekly import FOLLOWED
from crimeclock_workers.store.workspace import Workspace
from tests.format_3.make import SMALL, with_few_draws

WORKSPACE = Path(__file__).with_name("workspace")
ANSWERS = Path(__file__).with_name("answers.json")
LAST_DAYS = date(2012, 12, 17), date(2012, 12, 24), date(2012, 12, 31)


def export(last):
    """With case numbers and windows, and some rows with no time or no place."""
    table = simulated_city()[0].table
    rows = table[table["time"].dt.year == 2012].sample(1500, random_state=0).sort_index()
    number = np.arange(len(rows))
    file = pd.DataFrame(
        {
            "Case Number": [f"012-{n:05d}" for n in number],
            "Date": rows["time"].dt.date,
            "Time": rows["time"].dt.strftime("%H:%M").where(number % 9 > 0),
            "End Date": rows["time"] + pd.to_timedelta(number % 5, "h"),
            "Offense": rows["category"],
            "District": rows["district"],
            "Longitude": rows["lon"].where(number % 20 > 0),
            "Latitude": rows["lat"].where(number % 20 > 0),
            "simulated": True,
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        file[file["Date"] <= last].to_csv(path := Path(folder) / "Simulated.csv", index=False)
        return crimeclock.read_incidents(path)


def answers(workspace):
    """What a user reads. It must mean the same in every release."""
    (dataset,), (job,) = workspace.datasets(), workspace.jobs()
    fit, summary = workspace.fit(job.id), workspace.incidents(dataset.id).summary()
    cities = [workspace.city(dataset.id, version) for version in (1, 2, 3)]
    return {
        "incidents": [city.count(Query()) for city in cities],
        "last_case": [city.table["case"].max() for city in cities],
        "lacking": [summary["without_time"], summary["without_place"]],
        "window_hours": float(cities[-1].table["window"].sum() / 3600),
        "events": fit.study.events,
        "rate_by_slot": fit.mean_rate.mean(axis=(0, 2)).tolist(),
        "next_week": crimeclock.forecast(fit).expected,
        "blocks": [block.expected for block in crimeclock.plan(fit, "Fri", (18, 2)).blocks],
    }


def fill(workspace):
    region = simulated_city()[1]
    dataset = workspace.add_dataset(export(LAST_DAYS[0]), region=region)
    for last in LAST_DAYS[1:]:
        dataset = workspace.add_version(dataset, export(last))
    streets = Streets.from_lines(list(street_lines().items())[::8])
    workspace.set_streets(dataset.id, streets.to_geojson())
    summer = Group(categories=["BURGLARY"], start="2012-06-01", end="2012-08-31", group="Summer")
    workspace.keep_group(dataset.id, summer)
    workspace.set_setting(dataset.id, FOLLOWED, ["Assault"])
    first, last = OPERATION.period
    kind, shape = CrimeType(categories=[OPERATION.category]), mapping(OPERATION.area)
    operation = Operation(name="Sweep", kind=kind, first=first, last=last, shape=shape)
    keep_operation(workspace, dataset.id, operation)
    choices = {"model": "street", "categories": "ASSAULT", "region": region, "streets": streets}
    fit = crimeclock.fit(workspace.incidents(dataset.id), workers=1, **choices, **SMALL)
    workspace.add_fit(dataset.id, with_few_draws(fit))


if __name__ == "__main__":
    if WORKSPACE.exists():
        sys.exit(f"{WORKSPACE} exists, and must stay as it is.")
    with Workspace(WORKSPACE) as workspace:
        fill(workspace)
    with Workspace(WORKSPACE) as workspace:
        ANSWERS.write_text(json.dumps(answers(workspace), indent=1) + "\n")
