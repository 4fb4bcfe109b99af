"""A request of the Map page, read against the fit that it is about."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

# That of Python 3.11 has one lock for all instances, so viewers would wait on one another.
from werkzeug.utils import cached_property

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.areas import Area
from crimeclock.city.city import City
from crimeclock.city.districts import District, districts_named
from crimeclock.errors import InputError
from crimeclock.results.exports.selection import (
    Hours,
    Selection,
    parse_hours,
    parse_weekdays,
    select,
)
from crimeclock.results.fit import Fit
from crimeclock.study.recorded import as_area
from crimeclock.study.streets import Streets
from crimeclock_frontend.lookups.blocks import chosen_walk
from crimeclock_frontend.lookups.dates import Dates, fit_on
from crimeclock_frontend.lookups.districts import fit_districts
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_frontend.pages.map.layers import sliding_windows
from crimeclock_workers.store.records import DatasetRecord, JobRecord
from crimeclock_workers.store.workspace import Workspace

PINNED = "pin_"


@dataclass(frozen=True)
class Question:
    workspace: Workspace
    job_id: str
    query: Mapping[str, str]

    @cached_property
    def job(self) -> JobRecord:
        return self.workspace.job(self.job_id)

    @cached_property
    def dataset(self) -> DatasetRecord:
        return self.workspace.dataset(self.job.dataset_id)

    @cached_property
    def stored(self) -> Fit:
        """The fit as it was made, whatever dates are asked about."""
        if (fit := self.workspace.fit(self.job_id)) is None:
            raise InputError("This fit has no map yet.")
        return fit

    @cached_property
    def fit(self) -> Fit:
        return fit_on(self.dates, self.job, self.stored)

    @property
    def dates(self) -> Dates | None:
        return Dates.from_query(self.query)

    @cached_property
    def city(self) -> City:
        return self.workspace.job_city(self.job_id)

    @cached_property
    def districts(self) -> Sequence[District]:
        return fit_districts(self.workspace, self.job_id, self.stored)

    @property
    def streets(self) -> Streets | None:
        return dataset_streets(self.workspace, self.job.dataset_id)

    @cached_property
    def pinned(self) -> "Question":
        """The other view of a pair, whose keys begin with `pin_`."""
        own = {key: value for key, value in self.query.items() if key.startswith(PINNED)}
        query = {key.removeprefix(PINNED): value for key, value in own.items()}
        return Question(self.workspace, query.get("fit", self.job_id), query)

    @property
    def key(self) -> str:
        """All that an answer depends on."""
        return repr((self.fit_key, hash(self.city.districts), self.dataset.streets))

    @property
    def fit_key(self) -> str:
        """For an answer that names no place, and so need not wait for districts to be traced."""
        job = self.job
        query = sorted(item for item in self.query.items() if "revision" not in item[0])
        sources = job.id, job.revision, job.name, self.pinned.job.revision
        return repr((sources, query))

    @property
    def weekdays(self) -> list[int]:
        return list(parse_weekdays([self.query.get("weekdays", "")]))

    @property
    def hours(self) -> Hours | None:
        return parse_hours(self.query.get("hours"))

    @property
    def span(self) -> int:
        return min(self.count("span") or 1, self.stored.study.clock.slots)

    @property
    def threshold(self) -> float:
        return self.number("threshold") or 0

    @property
    def pattern(self) -> bool:
        return bool(self.count("pattern"))

    @property
    def windows(self) -> BoolArray:
        """[M, M, 7]: the window at each position of the slider."""
        return sliding_windows(self.stored.study.clock, self.span, self.weekdays)

    @cached_property
    def area(self) -> Area | None:
        """The block, street, district or cell asked about."""
        if walk := chosen_walk(self.stored, self.query):
            return walk
        if (name := self.query.get("district")) is not None:
            return districts_named(self.districts, [name])[0]
        return (
            None if (cell := self.count("cell")) is None else as_area(cell, self.stored.study.grid)
        )

    @cached_property
    def place(self) -> Selection:
        return select(self.stored.study, area=self.area, city=self.city)

    @property
    def shares(self) -> FloatArray:
        """[N] how much of each cell's incidents lie there."""
        return self.place.where

    def count(self, name: str) -> int | None:
        value = self.number(name)
        return None if value is None else int(value)

    def number(self, name: str) -> float | None:
        if name not in self.query:
            return None
        with suppress(ValueError):
            if 0 <= (value := float(self.query[name])) < math.inf:
                return value
        raise InputError(f"The {name} must be a number, and not a negative one.")
