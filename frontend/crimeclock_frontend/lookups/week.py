"""A fit's weekly review, worked out once on a worker."""

from dataclasses import replace

from crimeclock.answers.review import Review, recounted, review
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_workers.store.calculations import Calculation, Steps
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace


def reviewing(workspace: Workspace, job: JobRecord) -> Calculation[Review]:
    districts = dataset_districts(workspace, job.dataset_id)

    def steps() -> Steps[Review]:
        fit, streets = viewable_fit(workspace, job.id), dataset_streets(workspace, job.dataset_id)
        (found,) = yield [(review, fit, districts, streets)]
        if found.changes is None:
            return found
        rows = workspace.job_incidents(job.id)  # they stay on the server
        return replace(found, changes=recounted(found.changes, fit, rows, districts))

    streets_stamp = workspace.dataset(job.dataset_id).streets
    key = f"review {job.id} {job.revision} {hash(districts)} {streets_stamp}"
    return workspace.calculations.ask(key, steps)
