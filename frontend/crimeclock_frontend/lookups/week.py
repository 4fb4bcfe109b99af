"""A fit's weekly review, worked out once on a worker."""

from crimeclock.answers.review import Review, review
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.districts import fit_districts
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_workers.store.calculations import Calculation, Steps
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace


def reviewing(
    workspace: Workspace, job: JobRecord, district: str | None = None
) -> Calculation[Review]:
    city = workspace.job_city(job.id)

    def steps() -> Steps[Review]:
        fit, streets = viewable_fit(workspace, job.id), dataset_streets(workspace, job.dataset_id)
        districts = fit_districts(workspace, job.id, fit)
        (found,) = yield [(review, fit, districts, streets, district)]
        return found.with_rows(fit, city, districts, streets)

    setting = hash(city.districts), workspace.dataset(job.dataset_id).streets, district
    return workspace.calculations.ask(f"review {job.id} {job.revision} {setting}", steps)
