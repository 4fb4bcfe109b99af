"""A data set's weekly round: the types that it follows, their fits, and what they forecast."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from crimeclock.city.events import resolved
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.spec import FitSpec
from crimeclock.weekly.fits import series_of, spec_for, why_no_forecast
from crimeclock.weekly.followed import Followed, check_number, on_offer, usual_names
from crimeclock.weekly.foretold import Foretold
from crimeclock.weekly.staffing import Rota
from crimeclock_workers.store.disk import DiskError
from crimeclock_workers.store.records import DatasetRecord, JobRecord
from crimeclock_workers.store.settings import Setting
from crimeclock_workers.store.workspace import Workspace

# By name, so that an offence takes in the new categories of a later export. None: the usual ones.
FOLLOWED: Setting[list[str] | None] = Setting("followed types", list[str] | None, None)
CHOICES: Setting[dict[str, Any]] = Setting("choices of the round's fits", dict[str, Any], {})
ROTA = Setting("shifts and staffing", Rota, Rota())


@dataclass(frozen=True, eq=False)
class Round:
    """Of one version of the rows."""

    workspace: Workspace
    dataset: DatasetRecord

    @cached_property
    def offered(self) -> dict[str, Followed]:
        groups = []
        for group in self.workspace.groups(self.dataset.id):
            with suppress(InputError):  # it names what these rows lack
                groups += [] if group.scoped else [resolved(self._rows, group)[1]]
        return on_offer(self._rows, groups)

    @property
    def _rows(self) -> Incidents:
        return self.workspace.incidents(self.dataset.id, self.dataset.version)

    @cached_property
    def types(self) -> list[Followed]:
        if (names := self.workspace.setting(self.dataset.id, FOLLOWED)) is None:
            names = usual_names(self._rows)
        return [self.offered[name] for name in names if name in self.offered]

    def begin(self) -> None:
        """Queue whatever has not been asked for yet."""
        city = self.workspace.city(self.dataset.id, self.dataset.version)
        for one in self.types:
            if not (self.job(one) or why_no_forecast(city, one.kind)):
                self.workspace.submit_in_turn(self.dataset, self.spec(one), one.name)
        self.workspace.tidy(self.dataset.id)

    def spec(self, one: Followed) -> FitSpec:
        place = {"region": self.dataset.region, "landmarks": self.dataset.landmarks}
        return spec_for(one.kind, **place | self.workspace.setting(self.dataset.id, CHOICES))

    def job(self, one: Followed) -> JobRecord | None:
        return self.workspace.job_for(self.dataset, self.spec(one))

    def follow(self, names: list[str] | None) -> None:
        check_number(names or ())
        if unknown := [name for name in names or () if name not in self.offered]:
            raise InputError(f"This data set has no {unknown[0]!r} now. Load the page again.")
        before = self.types
        self.workspace.set_setting(self.dataset.id, FOLLOWED, names)
        wanted = Round(self.workspace, self.dataset).types
        for job in (self.job(one) for one in before if one not in wanted):
            if job and job.background and job.active:
                self.workspace.delete_job(job.id)


def foretold(workspace: Workspace, dataset_id: str, spec: FitSpec) -> dict[date, Foretold]:
    """What the fits with these choices said of each week, by the week's first day."""
    return workspace.setting(dataset_id, _forecasts(spec))


def keep_forecast(workspace: Workspace, job: JobRecord, first: date, week: Foretold) -> None:
    """Once the week's own rows are in, what was said of it stands."""
    known = foretold(workspace, job.dataset_id, job.spec).get(first)
    if known is None or (
        known != week and job.version == workspace.dataset(job.dataset_id).version
    ):
        with suppress(DiskError):  # it can still be shown
            workspace.change_setting(
                job.dataset_id, _forecasts(job.spec), lambda kept: kept | {first: week}
            )


def _forecasts(spec: FitSpec) -> Setting[dict[date, Foretold]]:
    return Setting(f"forecasts {series_of(spec)}", dict[date, Foretold], {})
