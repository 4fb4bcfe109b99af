"""The crime types that a sheet has a line for, and that a round brings up to date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from crimeclock.city.events import resolved
from crimeclock.conditions import Condition
from crimeclock.crime_type import EVERYTHING, CrimeType
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.offences import TOTALS, offences_among, plain_name
from crimeclock.results.notes import POLICE_INITIATED, recorded_note

MOST_TYPES = 40
_COMMONEST = 8  # categories, followed where their names tell nothing
_LEAST_NAMED = 0.2  # of the rows, in main offences, for those to stand for the file


@dataclass(frozen=True)
class Followed:
    name: str
    kind: CrimeType

    @property
    def found_by_patrol(self) -> bool:
        """Such as drugs: the count follows where officers were sent."""
        named: list[tuple[str, ...]] = [(name,) for name in self.kind.categories] or [
            self.kind.offence_words
        ]
        return 2 * sum(POLICE_INITIATED in recorded_note(words) for words in named) > len(named)

    def holds(self, other: "Followed") -> bool:
        """Whether every incident of another type is one of this."""
        own, theirs = set(self.kind.categories), set(other.kind.categories)
        narrower = not self.kind.filters or self.kind.filters == other.kind.filters
        return other != self and narrower and (not own or bool(theirs and theirs <= own))

    def is_total(self, among: Iterable["Followed"]) -> bool:
        parts = [one for one in among if self.holds(one) and one.kind.filters == self.kind.filters]
        return len(parts) > 1


def on_offer(incidents: Incidents, groups: Iterable[CrimeType] = ()) -> dict[str, Followed]:
    """By name: the main offences, the user's groups, everything, and the other categories."""
    offered = _main_offences(incidents)
    offered |= {str(group.group): CrimeType.of(group) for group in groups}
    offered.setdefault(EVERYTHING, CrimeType())
    for category in incidents.categories:
        kind, name = CrimeType(categories=(category,)), plain_name(category)
        if category != EVERYTHING and kind not in offered.values():
            offered.setdefault(f"{category} alone" if name in offered else name, kind)
    return {name: Followed(name, kind) for name, kind in offered.items()}


def usual_names(incidents: Incidents) -> list[str]:
    """What a data set follows until its user says otherwise."""
    main, rows = _main_offences(incidents), incidents.categories
    named = sum(rows[name] for name in {name for kind in main.values() for name in kind.categories})
    if named >= _LEAST_NAMED * len(incidents):
        return list(main)
    common = [(name,) for name in list(rows)[:_COMMONEST] if len(rows) > 1]
    offered = on_offer(incidents).values()
    return [*(one.name for one in offered if one.kind.categories in common), EVERYTHING]


def followed_types(
    incidents: Incidents,
    categories: Iterable[str | CrimeType] | str | None = None,
    where: Iterable[Condition | str] | str = (),
) -> list[Followed]:
    """A type for each category, or else the usual ones. `where` narrows them all."""
    categories = [categories] if isinstance(categories, str) else list(categories or ())
    if categories:
        kinds = [
            CrimeType(categories=(one,)) if isinstance(one, str) else one for one in categories
        ]
        kinds = [resolved(incidents, kind)[1] for kind in kinds]
        chosen = [Followed(kind.group or plain_name(kind.definition), kind) for kind in kinds]
    else:
        offered = on_offer(incidents)
        chosen = [offered[name] for name in usual_names(incidents)]
    narrowing = [Condition.of(one) for one in ([where] if isinstance(where, str) else where)]
    found = {}
    for one in chosen:
        kind = CrimeType.model_validate(dict(one.kind) | {"where": (*one.kind.where, *narrowing)})
        found[kind] = Followed(one.name, resolved(incidents, kind)[1] if narrowing else kind)
    check_number(list(found))
    return list(found.values())


def check_number(types: Sequence[object]) -> None:
    if len(types) > MOST_TYPES:
        raise InputError(f"At most {MOST_TYPES} crime types can be followed. Pool some in groups.")


def _main_offences(incidents: Incidents) -> dict[str, CrimeType]:
    """Each total follows its parts."""
    offences = offences_among(incidents.categories)
    pools: dict[str, tuple[str, ...]] = {}
    for total, parts in TOTALS.items():
        own = {name: offences.pop(name) for name in parts if name in offences}
        if "Aggravated assault" in own and "Assault" in own:
            own["Other assault"] = own.pop("Assault")
        pools |= own | ({total: sum(own.values(), ())} if len(own) > 1 else {})
    # A lone category keeps the file's own name, as it has in a fit that is made by hand.
    return {
        name: CrimeType(categories=pool, group=name if len(pool) > 1 else None)
        for name, pool in (pools | offences).items()
    }
