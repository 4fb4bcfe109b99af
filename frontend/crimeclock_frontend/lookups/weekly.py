"""A data set's week, as far as its round has got."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from weakref import WeakKeyDictionary

from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.weekly.fits import why_no_forecast
from crimeclock.weekly.folder import digest_of
from crimeclock.weekly.outlook import Outlook, look_ahead
from crimeclock.weekly.sheet import Sheet, last_day, sheet_of
from crimeclock.weekly.week import Week
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.districts import fit_districts
from crimeclock_frontend.lookups.operations import Operation, evaluation, operations
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.calculations import Calculation, Steps
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.weekly import ROTA, Round, foretold, keep_forecast
from crimeclock_workers.store.workspace import Workspace

_AT_ONCE = 2  # fits on their way to the workers; each is tens of megabytes
_OPERATION_DAYS = 28  # after its end, for which an operation is still news
_sheets: WeakKeyDictionary[City, Cache[Sheet]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Standing:
    round: Round
    week: Week
    jobs: dict[str, JobRecord]  # by type

    @property
    def stamp(self) -> str:
        """Changes whenever the week does."""
        week, ids = self.week, [job.id for job in self.jobs.values()]
        sheet = (
            self.round.dataset.version,
            week.sheet.to,
            week.sheet.types,
            hash(week.sheet.districts),
        )
        return digest_of(sheet, ids, [*week.outlooks], week.without, week.rota)


def looking_ahead(workspace: Workspace, job: JobRecord) -> Calculation[Outlook]:
    city = workspace.job_city(job.id)

    def steps() -> Steps[Outlook]:
        fit = viewable_fit(workspace, job.id)
        districts = fit_districts(workspace, job.id, fit)
        (found,) = yield [(look_ahead, fit, districts, city.streets)]
        keep_forecast(workspace, job, found.first, found.week)
        return found.with_rows(fit, city, districts)

    setting = hash(city.districts), workspace.dataset(job.dataset_id).streets, city.marks
    return workspace.calculations.ask(f"outlook {job.id} {job.revision} {setting}", steps)


def standing(
    workspace: Workspace, dataset_id: str, to: date | str | None = None, wait: bool = False
) -> Standing:
    """It asks for no fit. With `wait`, it does wait for the outlooks of those that are done."""
    this = Round(workspace, workspace.dataset(dataset_id))
    city = workspace.city(this.dataset.id, this.dataset.version)
    last, types = last_day(city, to), this.types
    sheets = _sheets.setdefault(city, Cache(8))
    name = this.dataset.name
    sheet = sheets.get(
        repr((name, last, types)), lambda: replace(sheet_of(city, types, last), source=name)
    )
    jobs = {one.name: job for one in types if (job := this.job(one))}
    outlooks, without, underway = {}, {}, 0
    for one in types if last == city.incidents.period[1] else ():
        job = jobs.get(one.name)
        if job is None:
            deleted = "Its fit has been deleted. Load this page again to make another."
            without[one.name] = why_no_forecast(city, one.kind) or deleted
        elif not job.alive:
            without[one.name] = job.error or "Its fit was cancelled."
        elif not job.active and underway < _AT_ONCE:
            try:
                if (asked := looking_ahead(workspace, job)).active and not wait:
                    underway += 1
                else:
                    outlooks[one.name] = asked.result()
            except InputError as error:
                without[one.name] = error.message
    kept = {one.name: foretold(workspace, dataset_id, this.spec(one)) for one in types}
    rota = workspace.setting(dataset_id, ROTA)
    return Standing(this, Week(city, sheet, outlooks, kept, without, rota), jobs)


def recent_operations(
    now: Standing, district: str | None = None, passed_on: bool = False
) -> list[tuple[Operation, str]]:
    """Those under way or lately ended, each with how it stands on the newest rows."""
    city, last, found = now.week.city, now.week.sheet.to, []
    area = now.week.sheet.district(district)
    for one in operations(now.round.workspace, now.round.dataset.id):
        recent = one.first <= last and (last - one.last).days <= _OPERATION_DAYS
        if not recent or last != city.incidents.period[1]:
            continue
        with suppress(InputError):  # its own page says why
            here = not area or area.geometry.intersects(one.area(city).geometry)
            if here and not ((result := evaluation(city, one)).withheld and passed_on):
                found.append((one, result.headline))
    return found
