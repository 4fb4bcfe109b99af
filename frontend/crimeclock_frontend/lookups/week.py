"""A fit's weekly review, worked out once on a worker."""

from dataclasses import replace

from crimeclock.answers.review import Review, review
from crimeclock.weekly.foretold import Foretold, as_foretold
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.districts import fit_districts
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_workers.store.calculations import Calculation, Steps
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.weekly import foretold, keep_forecast
from crimeclock_workers.store.workspace import Workspace


def reviewing(
    workspace: Workspace, job: JobRecord, district: str | None = None
) -> Calculation[Review]:
    city = workspace.job_city(job.id)

    def steps() -> Steps[Review]:
        fit, streets = viewable_fit(workspace, job.id), dataset_streets(workspace, job.dataset_id)
        districts = fit_districts(workspace, job.id, fit)
        (found,) = yield [(review, fit, districts, streets, district)]
        if district is None:
            keep_forecast(workspace, job, found.coming.start, Foretold.of(found.coming))
        found = found.with_rows(fit, city, districts, streets)
        kept = foretold(workspace, job.dataset_id, job.spec)
        return replace(found, weeks=as_foretold(found.weeks, kept, district))

    setting = hash(city.districts), workspace.dataset(job.dataset_id).streets, district
    return workspace.calculations.ask(f"review {job.id} {job.revision} {setting}", steps)
