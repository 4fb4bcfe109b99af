"""A crime type's conditions, set against the columns that a data set has."""

from dataclasses import replace
from difflib import get_close_matches
from typing import TypeVar

import numpy as np
import pandas as pd

from crimeclock.arrays import BoolArray
from crimeclock.conditions import Condition, by_column, describe, in_one_order
from crimeclock.crime_type import CrimeType
from crimeclock.days import DAY, WEEK, covered_days, runs_of, week_minutes
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.addresses.names import place_name
from crimeclock.incidents.incidents import CODED
from crimeclock.incidents.reporting.questions import listing
from crimeclock.incidents.values.words import words_of

Kind = TypeVar("Kind", bound=CrimeType)
ROLES = ("category", "district", "place")


def matching(table: pd.DataFrame, kind: CrimeType, day_start: float = 2) -> BoolArray:
    """The rows of the crime type. Its conditions are those that `resolve_conditions` gives."""
    chosen = np.ones(len(table), bool)
    if kind.categories:
        chosen &= table["category"].isin(kind.categories).to_numpy()
    for alternatives in by_column(kind.where):
        column = table[_stored_as(alternatives[0])]
        values = [value for one in alternatives for value in _values_of(one, column)]
        chosen &= column.isin(values).to_numpy()
    if kind.times:
        chosen &= in_shift(table, kind.weekdays, kind.hours, day_start)
    return chosen


def in_shift(
    table: pd.DataFrame,
    weekdays: tuple[int, ...],
    hours: tuple[float, float] | None,
    day_start: float,
) -> BoolArray:
    """As `Clock.window`, to the minute: Friday 22:00 to 03:00 runs on into Saturday.

    A row with no time is in no shift but a whole day's, and that is the day of its date.
    """
    times, timed = table["time"].to_numpy(), table["timed"].to_numpy()
    start, end = hours or (day_start, day_start)
    begin, length = round((start - day_start) * 60) % DAY, round((end - start) * 60) % DAY or DAY
    weekday, minute = np.divmod((week_minutes(times, day_start) - begin) % WEEK, DAY)
    weekday[~timed] = week_minutes(times[~timed], 0) // DAY
    return np.isin(weekday, weekdays or range(7)) & np.where(timed, minute < length, length == DAY)


def filter_columns(incidents: Incidents) -> list[Condition]:
    """A condition with no value for each column that can be filtered."""
    found = [Condition(column=name, value="") for name in incidents.coded]
    for role in ROLES:
        if any(incidents.table[role].cat.categories):
            name = incidents.report.columns.get(role, role)
            name = role if name in incidents.coded else name
            found.append(Condition(column=name, value="", role=role))  # type: ignore[arg-type]
    return found


def values_in(table: pd.DataFrame, column: Condition) -> dict[str, int]:
    """The rows with each value of the condition's column, commonest first."""
    counts = table[_stored_as(column)].value_counts()
    return {str(value): int(rows) for value, rows in counts.items() if rows}


def resolve_conditions(incidents: Incidents, kind: Kind) -> Kind:
    """With the data set's own spelling of each column and value. A misspelling is refused."""
    found = [_with_value(_with_column(one, incidents), incidents) for one in kind.where]
    for own in by_column(found):
        column = incidents.table[_stored_as(own[0])]
        if not any(_values_of(one, column) for one in own):
            raise InputError(f"In no row {describe(own)[0]}. Try a shorter text.")
    return kind.model_copy(update={"where": in_one_order(found)})


def where_known(incidents: Incidents, kind: CrimeType) -> Incidents:
    """Days from a file that lacks a filtered column become gaps: nothing can match on them."""
    table, (first, last) = incidents.table, incidents.period
    unknown = table[list({_stored_as(one) for one in kind.where})].isna().any(axis=1)
    if not unknown.any():
        return incidents
    share = unknown.groupby(table["time"].dt.normalize()).mean()
    share = share.reindex(pd.date_range(first, last, unit="s"), method="nearest")
    covered = covered_days(incidents.period, incidents.gaps) & (share.to_numpy() <= 0.5)
    if not (runs := runs_of(covered, first)):
        raise InputError(
            "Most rows come from files without the filtered column. Remove the filter, or add "
            "exports that have the column."
        )
    period = runs[0][0], runs[-1][1]
    inside = covered[(period[0] - first).days : (period[1] - first).days + 1]
    return replace(incidents, period=period, gaps=runs_of(~inside, period[0]))


def _stored_as(condition: Condition) -> str:
    return condition.role or CODED + condition.column


def plain_text(text: str) -> str:
    return " ".join(text.casefold().split())


def _values_of(condition: Condition, column: pd.Series) -> list[str]:
    wanted, present = plain_text(condition.value), column.cat.categories
    if condition.contains:
        return [value for value in present if wanted in plain_text(value)]
    return [value for value in present if wanted == plain_text(value)]


def _with_column(condition: Condition, incidents: Incidents) -> Condition:
    columns = filter_columns(incidents)
    names = {one.column: one for one in columns}
    for alias, name in incidents.report.other_names.items():
        if name in names:
            names.setdefault(alias, names[name])
    names = {one.role: one for one in columns if one.role} | names
    for fold in (str, plain_text, words_of):
        for name, one in names.items():
            if fold(name) == fold(condition.role or condition.column) != "":
                return condition.model_copy(update={"column": one.column, "role": one.role})
    raise InputError(_no_such_column(condition.column, incidents, list(names)))


def _no_such_column(name: str, incidents: Incidents, known: list[str]) -> str:
    for column, reason in incidents.report.unstored.items():
        if words_of(column) == words_of(name):
            return (
                f"The column {column!r} was not stored ({reason}). Import the file again and "
                "choose to keep it (--keep)."
            )
    close = get_close_matches(name, known, 1)
    offered = listing(one.column for one in filter_columns(incidents))
    hint = f"Did you mean {close[0]!r}?" if close else f"It can be filtered by {offered}."
    return f"{incidents.name} has no column {name!r} to filter by. {hint}"


def _with_value(condition: Condition, incidents: Incidents) -> Condition:
    if condition.contains:
        return condition.model_copy(update={"value": plain_text(condition.value)})
    # The file's own spelling of a place is not stored.
    if condition.role == "place" and not _values_of(condition, incidents.table["place"]):
        condition = condition.model_copy(update={"value": place_name(condition.value)})
    if alike := _values_of(condition, incidents.table[_stored_as(condition)]):
        return condition.model_copy(update={"value": alike[0]})
    present, wanted = (
        {plain_text(v): v for v in values_in(incidents.table, condition) if v},
        condition.value,
    )
    close = [key for key in present if wanted and plain_text(wanted) in key]
    close = close or get_close_matches(plain_text(wanted), present, cutoff=0.7)
    hint = (
        f"Did you mean {' or '.join(repr(present[key]) for key in close[:3])}?"
        if close
        else f"Its values include {listing(present.values(), 8)}."
    )
    raise InputError(f"In no row is {condition.column!r} {wanted!r}. {hint}")
