"""What was unusual in the last days: clusters, and districts against their expected range."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta
from itertools import islice, takewhile
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from crimeclock.answers.calendar_notes import recorded_by_day, short_since, standing_notes
from crimeclock.answers.clusters import Cluster, ringed
from crimeclock.answers.dated import whole_days
from crimeclock.answers.forecast import covers
from crimeclock.answers.hindsight import Hindsight
from crimeclock.arrays import FloatArray
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.forecasting.scan import Circle, Scanner, chance_of, is_unusual
from crimeclock.incidents import Incidents
from crimeclock.sensitive import BLANK_NOTE, SEVERAL
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.naming import cell_places, distinct_names
from crimeclock.study.recorded import query_of
from crimeclock.study.shares import weighed

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit
    from crimeclock.study.streets import Streets

LONGEST_DAYS = 91
_MOST_CLUSTERS = 10
WHOLE_REGION = "Whole region"


@dataclass(frozen=True)
class AreaCount:
    """An area's count against its range. Only the rows give a district's."""

    name: str
    observed: int | None
    expected: float
    low: int  # the 90% range of the count
    high: int
    verdict: Literal["above", "below", "within", "incomplete"] | None = None
    missing: bool = field(default=False, compare=False)  # most of its days are not recorded

    def summary(self) -> dict[str, Any]:
        return {key: x for key, x in asdict(self).items() if key != "missing"}

    def judged(self, observed: int, short: bool) -> "AreaCount":
        """Where reports seem `short`, a low count is no fall."""
        if self.missing:
            return replace(self, observed=observed, verdict="incomplete")
        if observed < self.low:
            return replace(self, observed=observed, verdict="incomplete" if short else "below")
        return replace(
            self, observed=observed, verdict="above" if observed > self.high else "within"
        )


@dataclass(frozen=True)
class Changes:
    start: date
    end: date
    clusters: tuple[Cluster, ...]  # the most unusual first
    areas: tuple[AreaCount, ...]
    region: AreaCount  # or the one district that all this is about
    crime_type: str
    notes: tuple[str, ...]
    earlier: dict[date, float] = field(default_factory=dict, compare=False, repr=False)
    """The strongest score of each earlier window, by its last day."""

    @property
    def headline(self) -> str:
        return _headline(self.clusters, self.region, (self.end - self.start).days + 1)

    def passed_on(self) -> "Changes":
        """For other people: without the clusters that would single out a victim."""
        kept = tuple(one for one in self.clusters if not one.private)
        if len(kept) == len(self.clusters):
            return self
        return replace(self, clusters=kept, notes=(*self.notes, BLANK_NOTE))

    def summary(self) -> dict[str, Any]:
        """What `crimeclock changes --json` prints. With no districts, `areas` is the region."""
        return {
            "crime_type": self.crime_type,
            "from": self.start.isoformat(),
            "to": self.end.isoformat(),
            "headline": self.headline,
            "clusters": [cluster.summary() for cluster in self.clusters],
            "areas": [area.summary() for area in self.areas or (self.region,)],
            "region": self.region.summary(),
            "notes": list(self.notes),
        }

    def table(self) -> pd.DataFrame:
        """Clusters, the region, then districts. Each row carries the notes."""
        dates = {"from": self.start.isoformat(), "to": self.end.isoformat()}
        rows = [{"kind": "cluster"} | cluster.summary() for cluster in self.clusters]
        rows += [{"kind": "region"} | dates | asdict(self.region)]
        rows += [{"kind": "district"} | dates | asdict(area) for area in self.areas]
        columns = ["kind", "name", "from", "to", "observed", "expected", "low", "high", "verdict"]
        columns += ["lon", "lat", "radius_m", "per_year", "rarity", "caution", "counted"]
        table = pd.DataFrame(rows, columns=columns).astype(
            dict.fromkeys(("observed", "low", "high"), "Int64")
        )
        return table.assign(crime_type=self.crime_type, note=" ".join(self.notes))


def changes(
    fit: "Fit",
    days: int = 14,
    *,
    districts: Sequence[District] = (),
    streets: "Streets | None" = None,
    data: City | Incidents | None = None,
) -> Changes:
    """The fit's last `days` days, against what had been forecast before them.

    With `data`, the fit's rows, clusters are counted in rings, and districts are counted at all.
    """
    city = None if data is None else City.of(data)
    districts = weighed(fit.study, districts, city)
    found = scan(fit, days, districts, streets)
    return (with_rows(found, fit, city, districts, streets) if city else found).passed_on()


def with_rows(
    found: Changes,
    fit: "Fit",
    city: City,
    districts: Sequence[District] = (),
    streets: "Streets | None" = None,
    within: District | None = None,
) -> Changes:
    """What `scan` found, with every recorded figure counted from the rows."""
    study, short = fit.study, short_since(fit) is not None
    by_name = {one.name: one for one in districts}

    def judged(one: AreaCount, area: District | None) -> AreaCount:
        count = city.count(query_of(study, area, first=found.start, last=found.end))
        return one.judged(count, short)

    names = cell_places(study, districts, streets) if found.clusters else []
    return replace(
        found,
        clusters=tuple(ringed(one, study, city, names) for one in found.clusters),
        areas=tuple(judged(one, by_name[one.name]) for one in found.areas),
        region=judged(found.region, within),
    )


def scan(
    fit: "Fit",
    days: int = 14,
    districts: Sequence[District] = (),
    streets: "Streets | None" = None,
    within: District | None = None,
) -> Changes:
    """All that needs no rows, so that a worker can do it: of the region, or `within` a district."""
    hindsight, study, days = Hindsight.of(fit), fit.study, whole_days(days, LONGEST_DAYS)
    history, first = hindsight.history, hindsight.history.days - days
    if not hindsight.knows(first):
        most = next((n for n in range(days, 0, -1) if hindsight.knows(history.days - n)), 0)
        raise InputError(
            f"There is too little history before the last {days} days to say what was expected "
            f"of them. Fit a longer period{f', or look at {most} days or fewer' if most else ''}."
        )
    rng = np.random.default_rng([fit.spec.seed, 5, first])
    window, short = hindsight.window(first, days, rng), short_since(fit) is not None
    heard, covered = history.heard(first, history.days), history.covered[first:].mean()
    observed = int(recorded_by_day(study)[first:].sum())

    def expected(name: str, cover: FloatArray) -> AreaCount:
        counts = window.counts(cover * heard, rng)
        missing = 2 * covered * (window.shares @ (cover * heard)) < window.shares @ cover
        return AreaCount(name, None, counts.expected, *counts.range, missing=bool(missing))

    areas: tuple[AreaCount, ...] = ()
    if within:
        inside = fit.shares_of(within)
        region = expected(within.name, inside)
    else:
        inside = np.ones(history.cells)
        region = expected(WHOLE_REGION, inside).judged(observed, short)
        areas = tuple(expected(name, cover) for name, cover in covers(study, districts).items())
    scanner = Scanner(history, hindsight.calendar.past)
    by_stop: dict[int, float] = {}
    earlier = scanner.earlier_scores(history.days, days, by_stop)
    found = takewhile(
        lambda one: is_unusual(one.score, earlier), scanner.circles(history.days, days)
    )
    here = (one for one in found if _counts(hindsight, one)[one.cells] @ inside[one.cells] >= 1)
    circles = list(islice(here, _MOST_CLUSTERS))
    busiest = [int(one.cells[_excess(hindsight, one, window.shares).argmax()]) for one in circles]
    names = distinct_names(study, busiest, districts, streets) if circles else []
    clusters = tuple(
        _cluster(fit, hindsight, one, name, window.shares, earlier, days)
        for one, name in zip(circles, names, strict=True)
    )
    notes = standing_notes(fit)
    if chance_of(0, earlier) is None:
        notes += (
            "There is too little history to say how often a cluster turns up here by itself, so "
            "only very strong ones are listed.",
        )
    if len(areas) > 1:
        notes += ("About one district in ten falls outside its 90% range by chance alone.",)
    start = study.period[0] + timedelta(first)
    scores = {study.period[0] + timedelta(stop - 1): score for stop, score in by_stop.items()}
    crime_type = fit.spec.crime_type
    return Changes(start, study.period[1], clusters, areas, region, crime_type, notes, scores)


def _counts(hindsight: Hindsight, circle: Circle) -> FloatArray:
    """[N] on the circle's days."""
    history = hindsight.history
    return history.on_map(circle.first_day, history.days).by_cell(history.cells)


def _excess(hindsight: Hindsight, circle: Circle, shares: FloatArray) -> FloatArray:
    counts = _counts(hindsight, circle)
    shares = hindsight.history.shares_heard(shares, circle.first_day, hindsight.history.days)
    return (counts - shares * counts.sum())[circle.cells]


def _cluster(
    fit: "Fit",
    hindsight: Hindsight,
    circle: Circle,
    name: str,
    shares: FloatArray,
    earlier: FloatArray,
    days: int,
) -> Cluster:
    study, counts = fit.study, _counts(hindsight, circle)
    shares = hindsight.history.shares_heard(shares, circle.first_day, hindsight.history.days)
    observed, chance = int(counts[circle.cells].sum()), chance_of(circle.score, earlier)
    per_year = None if chance is None else chance * 365.25 / days
    cautions = cell_cautions(study)
    doubtful = [cell for cell in circle.cells.tolist() if cell in cautions]
    caution = next((cautions[cell] for cell in doubtful if counts[cell] >= observed / 5), None)
    lon, lat = study.grid.lonlat[circle.centre].tolist()
    return Cluster(
        name,
        lon,
        lat,
        round(circle.radius * 1000),
        study.period[0] + timedelta(circle.first_day),
        study.period[1],
        observed,
        float(shares[circle.cells].sum() * counts.sum()),
        tuple(circle.cells.tolist()),
        per_year,
        _rarity(per_year, circle.score > earlier.max(initial=0), len(earlier), days),
        caution,
        private=study.sensitive and int(np.count_nonzero(counts[circle.cells])) < SEVERAL,
        score=circle.score,
        by_cell=shares * counts.sum(),
    )


def _rarity(per_year: float | None, record: bool, windows: int, days: int) -> str:
    if per_year is None:
        return "There is too little history to say how rare this is."
    if record:
        return f"None of {windows} earlier {days}-day periods here had a cluster this strong."
    if per_year < 0.7:
        often = f"once in {round(1 / per_year) if per_year < 0.55 else 2} years"
    else:
        often = {1: "once", 2: "twice"}.get(round(per_year), f"{round(per_year)} times") + " a year"
    return f"A cluster this strong turns up by itself about {often} here."


def _headline(clusters: tuple[Cluster, ...], region: AreaCount, days: int) -> str:
    when = "on the last day" if days == 1 else f"in the last {days} days"
    found = f"{len(clusters)} unusual cluster{'s' * (len(clusters) > 1)} {when}."
    if region.verdict == "incomplete":
        return f"{found if clusters else f'No unusual cluster {when}.'} Reports seem to be missing."
    if region.verdict is None:
        return found if clusters else f"No unusual cluster {when}."
    if region.verdict == "within":
        return found if clusters else f"Nothing unusual {when}."
    total = f"The total, {region.observed:,}, is {region.verdict} its expected range."
    return f"{found if clusters else f'No unusual cluster {when}.'} {total}"
