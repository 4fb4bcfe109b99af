"""Which rows are a crime type's events."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.city.filters import Kind, matching, resolve_conditions, where_known
from crimeclock.crime_type import CrimeType
from crimeclock.days import Span
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents


def resolved(incidents: Incidents, kind: Kind) -> tuple[Incidents, Kind]:
    """The crime type in the data set's own spelling, and the days on which it can be told."""
    joined = {old.casefold(): new for old, new in incidents.report.renamed.items()}
    wanted = tuple(joined.get(name.strip().casefold(), name) for name in kind.categories)
    categories = resolve_categories(wanted, incidents.categories)
    kind = resolve_conditions(incidents, kind.model_copy(update={"categories": categories}))
    return where_known(incidents, kind), kind


def resolve_categories(wanted: tuple[str, ...], present: Collection[str]) -> tuple[str, ...]:
    """The file's own spelling of each category. Case may differ."""
    resolved: list[str] = []
    for name in wanted:
        alike = [known for known in present if known.casefold() == name.strip().casefold()]
        if not alike and name not in present:
            raise InputError(
                _unknown_category(name, present), terminal="`crimeclock inspect` lists them all."
            )
        resolved += [name] if name in present else alike
    return tuple(sorted(set(resolved)))


def _unknown_category(name: str, present: Collection[str]) -> str:
    folded = {known.casefold(): known for known in present}
    close = [key for key in folded if name.casefold() in key]
    close = close or get_close_matches(name.casefold(), folded, cutoff=0.7)
    if close:
        hint = f"Did you mean {' or '.join(repr(folded[key]) for key in close[:3])}?"
    else:
        hint = f"Its categories include {', '.join(map(repr, list(present)[:12]))}."
    return f"The file has no category {name!r}. {hint}"


def within(table: pd.DataFrame, period: Span, gaps: Iterable[Span] = ()) -> BoolArray:
    days = table["time"].to_numpy().astype("datetime64[D]")
    inside = (days >= np.datetime64(period[0])) & (days <= np.datetime64(period[1]))
    for first, last in gaps:
        inside &= (days < np.datetime64(first)) | (days > np.datetime64(last))
    return inside


def events_of(
    table: pd.DataFrame, kind: CrimeType, day_start: float = 2, merge_repeats: bool = True
) -> BoolArray:
    """The rows of a `resolved` crime type; where repeats are merged, each incident's first."""
    chosen = matching(table, kind, day_start)
    if merge_repeats:
        chosen[np.flatnonzero(chosen)[table["incident"][chosen].duplicated().to_numpy()]] = False
    return chosen
