"""The few things worth saying about a week, across all crime types."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from crimeclock.answers.clusters import Cluster
from crimeclock.city.areas import Circle
from crimeclock.city.query import Query
from crimeclock.study.naming import district_label
from crimeclock.units import units_at
from crimeclock.weekly.followed import Followed
from crimeclock.weekly.repeats import DAYS, DAYS_BEFORE, Repeat
from crimeclock.weekly.sheet import Figure, Sheet
from crimeclock.weekly.spans import length

_NAMED = 3  # further districts, before they are only counted


class Counted(NamedTuple):
    number: int
    query: Query  # whose answer has that length

    def __str__(self) -> str:
        return f"{self.number:,}"


@dataclass(frozen=True, eq=False)
class Lead:
    kind: Literal["cluster", "up", "down", "repeat"]
    type: Followed
    headline: str
    words: tuple[str | Counted, ...]
    caution: str | None = None
    circle: Circle | None = None  # of a cluster

    @property
    def detail(self) -> str:
        return "".join(map(str, self.words))

    def summary(self) -> dict[str, str]:
        about = {"kind": self.kind, "crime_type": self.type.kind.crime_type}
        return about | {"headline": self.headline, "detail": self.detail}


def in_order(
    clusters: Sequence[Lead], marks: Sequence[Lead], repeats: Sequence[Lead]
) -> list[Lead]:
    """What can be acted on this week comes first, and no one kind crowds out the others."""
    sure, doubtful = ([one for one in clusters if bool(one.caution) == x] for x in (False, True))
    rises, falls = ([one for one in marks if one.kind == kind] for kind in ("up", "down"))
    return [*sure, *rises[:3], *repeats[:2], *rises[3:], *doubtful, *falls, *repeats[2:]]


def ring(cluster: Cluster) -> Circle:
    return Circle(cluster.lon, cluster.lat, cluster.radius_m, cluster.name)


def cluster_query(one: Followed, cluster: Cluster) -> Query:
    return Query(one.kind, ring(cluster), cluster.start, cluster.end)


def of_cluster(one: Followed, cluster: Cluster) -> Lead:
    reach = units_at(cluster.lon, cluster.lat).length(cluster.radius_m)
    expected = f"{cluster.expected:,.{int(cluster.expected < 9.95)}f}"
    words = (
        Counted(cluster.observed, cluster_query(one, cluster)),
        f" incidents within {reach} since {cluster.start.day} {cluster.start:%b}, against "
        f"{expected if cluster.expected >= 0.05 else 'under 0.1'} expected.",
    )
    headline = f"{one.name}: a cluster around {cluster.name.removeprefix('Around ')}"
    return Lead("cluster", one, headline, words, cluster.caution, ring(cluster))


def of_repeat(repeat: Repeat) -> Lead:
    words: list[str | Counted] = [
        Counted(repeat.counts[0], repeat.now),
        f" incidents in {DAYS} days",
    ]
    if (before := repeat.before) and before.first and before.last:
        days = length((before.first, before.last))
        then = "the year" if days == DAYS_BEFORE else f"the {days} days"
        words += [", after ", Counted(repeat.counts[1], before), f" in {then} before"]
    return Lead(
        "repeat", repeat.type, f"{repeat.type.name}: repeats at {repeat.place}", (*words, ".")
    )


def of_marks(sheet: Sheet, district: str | None) -> list[Lead]:
    """At most a rise and a fall for each type. Those of the whole area come first."""
    marked = [
        one
        for one in sheet.figures
        if one.mark and (district is None or (one.district and one.district.name == district))
    ]
    chosen = list(_strongest(sheet, marked))
    chosen.sort(key=lambda own: own[0].chance if own[0].district and not district else -1)
    return [_of_mark(first, others) for first, *others in chosen]


def _strongest(sheet: Sheet, marked: Sequence[Figure]) -> Iterator[list[Figure]]:
    for one in sheet.types:
        for mark in ("up", "down"):
            alike = [each for each in marked if each.mark == mark]
            own = [each for each in alike if each.type == one]
            # A total says nothing new where one of its parts has moved.
            if own and not (one.is_total(sheet.types) and any(one.holds(x.type) for x in alike)):
                yield sorted(own, key=lambda each: (each.district is not None, each.chance))


def _moved(figure: Figure) -> str:
    size = f" {abs(figure.change):.0%}" if figure.change else ""
    span = figure.column.name
    return f"{figure.mark}{size} {'this year' if span == 'year' else f'over {span}'}"


def _of_mark(figure: Figure, others: Sequence[Figure]) -> Lead:
    assert figure.mark and figure.before is not None
    column, where = figure.column, figure.district
    place = f" in {district_label(where.name)}" if where else ""
    then = "on the same dates last year" if column.against == "last year" else "in the days before"
    also = [district_label(x.district.name) for x in others if x.district and x.district != where]
    also = list(dict.fromkeys(also))
    named = ", ".join(also) if len(also) <= _NAMED else f"{len(also)} districts"
    more = [_moved(x) for x in others if x.district == where][:1]
    more += [f"{figure.mark} in {named}"] * bool(also)
    words = (
        Counted(figure.now, figure.query()),
        " incidents, against ",
        Counted(figure.before, figure.query(column.before)),
        f" {then}." + f" Also {', and '.join(more)}." * bool(more),
    )
    headline = f"{figure.type.name}: {_moved(figure)}{place}"
    return Lead(figure.mark, figure.type, headline, words)
