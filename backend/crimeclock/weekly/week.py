"""One week of a city: its sheet, and whatever the fits have added to it so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import islice
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from crimeclock.answers.clusters import Cluster
from crimeclock.city.city import City
from crimeclock.days import DAY, Span
from crimeclock.sensitive import sensitive_rows, several_addresses
from crimeclock.weekly.alarms import unusual
from crimeclock.weekly.followed import Followed
from crimeclock.weekly.foretold import Foretold, Range
from crimeclock.weekly.leads import (
    Lead,
    cluster_query,
    in_order,
    of_cluster,
    of_marks,
    of_repeat,
    ring,
)
from crimeclock.weekly.outlook import Busy, Outlook
from crimeclock.weekly.repeats import Repeat, repeats
from crimeclock.weekly.sheet import Sheet
from crimeclock.weekly.staffing import ALL_DAY, Rota, Staffing, staffing

_MOST_REPEATS = 5
# A page makes a new Week of the same sheet as each type comes in.
_REPEATS: WeakKeyDictionary[Sheet, list[Repeat]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Week:
    """The mappings are by the names of the sheet's types."""

    city: City
    sheet: Sheet
    outlooks: Mapping[str, Outlook] = field(default_factory=dict)  # of the week after the sheet
    foretold: Mapping[str, Mapping[date, Foretold]] = field(default_factory=dict)
    without: Mapping[str, str] = field(default_factory=dict)  # why a type will have no outlook
    rota: Rota = field(default_factory=Rota)

    @property
    def is_latest(self) -> bool:
        return self.sheet.to == self.city.incidents.period[1]

    @property
    def next_days(self) -> Span:
        return self.sheet.to + timedelta(1), self.sheet.to + timedelta(7)

    @property
    def has_forecasts(self) -> bool:
        return any(self.coming(one) for one in self.sheet.types)

    def coming(self, one: Followed, district: str | None = None) -> Range | None:
        """For an earlier week, what was shown at the time."""
        if not self.is_latest:
            return self._range(one, district, self.next_days[0])
        return self.outlooks[one.name].week.within(district) if one.name in self.outlooks else None

    def beforehand(self, one: Followed, district: str | None = None) -> Range | None:
        """What was shown for the sheet's seven days, if a round was made the day before them."""
        return self._range(one, district, self.sheet.to - timedelta(6))

    @property
    def waiting(self) -> list[str]:
        """The types that are still to get their outlook."""
        known = {*self.outlooks, *self.without}
        return [one.name for one in self.sheet.types if self.is_latest and one.name not in known]

    @cached_property
    def clusters(self) -> list[tuple[Followed, Cluster]]:
        """Those that stand out among all the types. A wider type does not repeat another's."""
        types = {one.name: one for one in self.sheet.types}
        scans = {name: x.changes for name in types if (x := self.outlooks.get(name)) and x.changes}
        found = [(types[name], one) for name, one in unusual(scans, len(self.waiting))]
        return [
            (one, cluster)
            for one, cluster in found
            if not any(
                one.holds(other) and ring(cluster).geometry.intersects(ring(theirs).geometry)
                for other, theirs in found
            )
        ]

    def leads(self, district: str | None = None, passed_on: bool = False) -> list[Lead]:
        """Most important first. What is `passed_on` singles out no address of a sensitive type."""
        area = self.sheet.district(district)
        clusters = [
            of_cluster(one, cluster)
            for one, cluster in self.clusters
            if not area or area.holds(self.city.cases(cluster_query(one, cluster))).any()
            if not (passed_on and self._singles_out(one, cluster))
        ]
        named = {(one.type, one.circle.name) for one in clusters if one.circle}
        addresses = (
            of_repeat(one)
            for one in self._repeats
            if (one.type, one.place) not in named
            if not area or area.holds(one.rows).any()
            if not (passed_on and self._is_sensitive(one.type, one.rows))
        )
        marks = of_marks(self.sheet, district)
        return in_order(clusters, marks, list(islice(addresses, _MOST_REPEATS)))

    def places(self, district: str | None = None) -> dict[str, list[Busy]]:
        """Where to go next week, for the types that count for staffing."""
        return {
            one.name: busy
            for one in self.sheet.types
            if self.weights[one.name] and one.name in self.outlooks
            if (busy := self.outlooks[one.name].places.get(district))
            if not self.city.is_sensitive(one.kind)
        }

    def summary(self, fits: Mapping[str, str], district: str | None = None) -> dict[str, Any]:
        """What `crimeclock weekly --json` prints. `fits` are the types' files."""

        def of_type(one: Followed) -> dict[str, Any]:
            outlook = self.outlooks.get(one.name)
            own = [x for kind, x in self.clusters if kind == one and not self._singles_out(one, x)]
            return {
                "crime_type": one.kind.crime_type,
                "name": one.name,
                "fit": outlook and fits[one.name],
                "converged": bool(outlook and outlook.converged),
                **(outlook.week.city._asdict() if outlook else dict.fromkeys(Range._fields)),
                "beforehand": (before := self.beforehand(one)) and before._asdict(),
                "clusters": [cluster.summary() for cluster in own],
                "error": self.without.get(one.name),
            }

        return {
            "to": self.sheet.to.isoformat(),
            "types": list(map(of_type, self.sheet.types)),
            "leads": [lead.summary() for lead in self.leads(district, passed_on=True)],
            "staffing": self.staffing.summary() if self.staffing else [],
            "notes": list(self.notes),
        }

    @cached_property
    def weights(self) -> dict[str, float]:
        return {one.name: self.rota.weight(one, self.sheet.types) for one in self.sheet.types}

    @cached_property
    def staffing(self) -> Staffing | None:
        outlooks = self.outlooks.values()
        names = [one.name for one in self.sheet.districts]
        areas: list[str | None] = [n for n in names if any(n in x.by_minute for x in outlooks)]
        areas = areas or [None]
        by_minute = {
            name: np.array([one.by_minute.get(area, np.zeros(DAY)) for area in areas])
            for name, one in self.outlooks.items()
        }
        shifts = self.rota.shifts if any(one.has_hours for one in outlooks) else ALL_DAY
        return staffing(by_minute, areas, self.weights, shifts, self.rota.hours)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [f"{name} has no forecast. {why}" for name, why in self.without.items()]
        if rough := sorted(name for name, one in self.outlooks.items() if not one.converged):
            notes.append(f"Not converged, so take these forecasts as rough: {', '.join(rough)}.")
        notes += {one.hours_note for one in self.outlooks.values() if one.hours_note}
        if self.staffing and self._untimed and self.staffing.shifts != ALL_DAY:
            notes.append(
                f"{', '.join(self._untimed)}: with no times of day, spread evenly by hour."
            )
        if len(self.outlooks) > 1:
            notes.append(
                "A cluster is listed only if it stands out among all the types together, which "
                "happens by chance about twice a year. A type's own view may list weaker ones."
            )
        return (*self.sheet.notes, *notes)

    @property
    def _untimed(self) -> list[str]:
        return [
            name for name, one in self.outlooks.items() if self.weights[name] and not one.has_hours
        ]

    @property
    def _repeats(self) -> list[Repeat]:
        if self.sheet not in _REPEATS:
            types = [one for one in self.sheet.types if not one.is_total(self.sheet.types)]
            found = [each for one in types for each in repeats(self.city, one, self.sheet.to)]
            # What patrols find repeats where they were sent.
            _REPEATS[self.sheet] = sorted(found, key=lambda x: (x.type.found_by_patrol, x.chance))
        return _REPEATS[self.sheet]

    def _singles_out(self, one: Followed, cluster: Cluster) -> bool:
        rows = self.city.cases(cluster_query(one, cluster))
        if cluster.private or not self._is_sensitive(one, rows):
            return cluster.private
        named = rows[rows["place"] == cluster.name]
        return not several_addresses(named if len(named) else rows)

    def _is_sensitive(self, one: Followed, rows: pd.DataFrame) -> bool:
        """An ordinary type can be sensitive at one place, as domestic assaults are at a home."""
        some = sensitive_rows(rows, self.city.marks).mean() >= 0.5
        return bool(some) or self.city.is_sensitive(one.kind)

    def _range(self, one: Followed, district: str | None, first: date) -> Range | None:
        week = self.foretold.get(one.name, {}).get(first)
        return week.within(district) if week else None
