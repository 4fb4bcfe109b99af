"""A data set's rows as the filter bar leaves them, and the crime types that it has names for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd
from pydantic import BaseModel, ValidationError

from crimeclock.city.events import resolved
from crimeclock.city.query import Query
from crimeclock.conditions import Condition
from crimeclock.crime_type import EVERYTHING, CrimeType, Hour
from crimeclock.days import gaps_within, runs_of
from crimeclock.errors import InputError
from crimeclock.group import Group
from crimeclock.incidents import Incidents
from crimeclock_workers.store.naming import offered_types, usual_subject
from crimeclock_workers.store.workspace import Workspace


class Filter(BaseModel):
    """What the filter bar holds."""

    where: list[Condition] = []
    weekdays: list[int] = []
    hours: tuple[Hour, Hour] | None = None
    start: date | None = None
    end: date | None = None
    districts: list[str] = []

    @classmethod
    def of(cls, kind: CrimeType) -> "Filter":
        return cls(where=list(kind.where), weekdays=list(kind.weekdays), hours=kind.hours)

    @classmethod
    def from_address(cls, text: str | None, district: str | None = None) -> "Filter":
        try:
            found = cls.model_validate_json(text or "{}")
            found.narrowing(CrimeType())
        except (ValidationError, InputError):
            raise InputError("The filter in this address cannot be read. Remove it.") from None
        return found.model_copy(update={"districts": [district]}) if district else found

    def to_address(self) -> str:
        return self.model_dump_json(exclude_defaults=True).removeprefix("{}")

    def narrowing(self, kind: CrimeType) -> CrimeType:
        """`kind` under this filter. Where both speak of one thing, the filter holds."""
        columns = {one.column for one in self.where}
        return CrimeType(
            categories=kind.categories,
            where=(*self.where, *(one for one in kind.where if one.column not in columns)),
            weekdays=tuple(self.weekdays) or kind.weekdays,
            hours=self.hours or kind.hours,
        )

    def as_group(self, kind: CrimeType) -> Group:
        """As `narrowing`, with the dates and districts too."""
        own = Group(**dict(kind))
        return Group(
            **dict(self.narrowing(kind)),
            start=self.start or own.start,
            end=self.end or own.end,
            districts=tuple(self.districts) or own.districts,
        )


def plain_types(incidents: Incidents) -> dict[str, CrimeType]:
    pools = {EVERYTHING: (), **offered_types(incidents)}
    return {name: CrimeType(categories=pool) for name, pool in pools.items()} | {
        name: CrimeType(categories=(name,)) for name in incidents.categories
    }


def crime_types(workspace: Workspace, dataset_id: str) -> dict[str, CrimeType]:
    """By name: the kept groups, whatever else has been fitted, the pools and the categories."""
    incidents = workspace.incidents(dataset_id)
    plain = plain_types(incidents)
    own: dict[str, CrimeType] = {group.crime_type: group for group in workspace.groups(dataset_id)}
    known = {kind.definition for kind in (*plain.values(), *own.values())}
    for job in workspace.jobs():
        if job.dataset_id == dataset_id and job.spec.definition not in known:
            known.add(job.spec.definition)
            name = usual_subject(incidents, job.spec)
            own[job.spec.definition if name in own or name in plain else name] = CrimeType.of(
                job.spec
            )
    return own | plain


def type_options(known: Mapping[str, CrimeType], chosen: Collection[str]) -> list[dict[str, str]]:
    """For a picker. "Burglary" stands for BURGLARY alone, and says so if it pools several."""
    options, seen = [], set()
    for name, kind in known.items():
        key, pooled = (name.casefold(), kind.definition), len(kind.categories)
        if key not in seen or name in chosen:
            shared = pooled > 1 and name.casefold() in map(str.casefold, kind.categories)
            options.append({"value": name, "label": f"{name} ({pooled} kinds)" if shared else name})
        seen.add(key)
    return options


class Explored(NamedTuple):
    """Figures know only of categories, so each crime type's cases have one of their own."""

    incidents: Incidents
    pools: dict[str, tuple[str, ...]]
    queries: dict[str, Query]


def explore(
    workspace: Workspace,
    dataset_id: str,
    chosen: Filter,
    names: Sequence[str],
    aoristic: bool = True,
) -> Explored:
    """The named crime types under the filter: the very rows that "Fit this" would take."""
    city, known = workspace.city(dataset_id), crime_types(workspace, dataset_id)
    whole, narrowed = resolved(city.incidents, chosen.narrowing(CrimeType()))
    whole = replace(whole, name=_title(whole, narrowed, chosen), aoristic=aoristic)
    whole = _within_dates(whole, chosen)
    pools: dict[str, tuple[str, ...]] = {}
    queries, tables = {}, {}
    for name in names or [EVERYTHING]:
        own, group = resolved(
            whole, chosen.as_group(known.get(name) or CrimeType(categories=(name,)))
        )
        own = _within_dates(own, group)
        area = city.district(group.districts) if group.districts else None
        if len(names) == 1:  # its missing days are left out of its rate
            found = city.coverage(group)
            gaps = (date.min, found.period[0] - timedelta(1)), *found.gaps
            if area:
                covered = city.covered(Query(CrimeType.of(group), area, *own.period))
                gaps = runs_of(~covered, own.period[0])
            whole = replace(own, gaps=gaps_within(own.period, gaps))
        queries[name] = Query(CrimeType.of(group), area, *own.period, whole.gaps)
        pools[name] = (label := group.description,)
        tables[label] = city.cases(queries[name])
    labels = pd.CategoricalDtype(list(tables))
    table = pd.concat(rows.assign(category=label) for label, rows in tables.items())
    return Explored(replace(whole, table=table.astype({"category": labels})), pools, queries)


def _title(incidents: Incidents, kind: CrimeType, chosen: Filter) -> str:
    said = [" + ".join(chosen.districts)] * bool(chosen.districts) + kind.filters
    return f"{incidents.name} ({'; '.join(said)})" if said else incidents.name


def _within_dates(incidents: Incidents, chosen: Filter | Group) -> Incidents:
    first, last = incidents.period
    period = max(chosen.start or first, first), min(chosen.end or last, last)
    part = replace(incidents, period=period, gaps=gaps_within(period, incidents.gaps))
    if not part.days_covered:
        raise InputError(f"There is no data on those dates. Choose some from {first} to {last}.")
    return part
