"""What a newer export brought, what to beware of in it, and the report of the joined whole."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from crimeclock.incidents.checks import quality, suspicious
from crimeclock.incidents.incidents import Incidents
from crimeclock.incidents.joining.ledger import Entry
from crimeclock.incidents.places.spots import km_from, spot_numbers
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted, listing
from crimeclock.incidents.reporting.report import (
    ANOTHER_CITY,
    Addition,
    Dropped,
    ImportReport,
    Lines,
    repeats_note,
)

REPLACED = "repeated or corrected in a newer file"
WITHDRAWN = "no longer in a newer file"

_NEAR_KM = 1.5
_MISSED_ROWS = 10  # so many were due, that their absence is no chance


def first_file(base: Incidents) -> Addition:
    return Addition(name=base.name, period=base.period, new=len(base), digest=base.digest)


def addition(older: Incidents, newer: Incidents, entry: Entry, is_newer: bool) -> Addition:
    """`newer` is the file that is added, in the earlier rows' spellings."""
    notes, found = [], entry.found
    if entry.repeated + entry.corrected:
        how = "their ids" if found.by_id else "their time, place and category"
        notes.append(f"Rows were recognised by {how}.")
        if not is_newer:
            notes.append("It is an older export, so later corrections and withdrawals stand.")
    if entry.withdrawn:
        notes.append(
            f"It no longer has {counted(entry.withdrawn, 'earlier row')} of its days, as when "
            "cases prove unfounded. They were withdrawn."
        )
    if found.missing and is_newer:
        notes.append(f"It lacks {counted(found.missing, 'earlier row')} of its days, which stay.")
    return Addition(
        name=newer.name,
        period=newer.period,
        new=entry.new,
        repeated=entry.repeated,
        corrected=entry.corrected,
        withdrawn=entry.withdrawn,
        by_id=found.by_id,
        notes=tuple(notes),
        warnings=tuple(_doubts(older, newer, entry)),
    )


def lies_elsewhere(older: Incidents, newer: Incidents) -> bool:
    """Whether most of the newer places are far from every earlier one."""
    old, new = (
        rows[["lon", "lat"]].to_numpy()[:: 1 + len(rows) // most]
        for rows, most in ((older.placed, 2000), (newer.placed, 100))
    )
    nearest = km_from((new[:, :1], new[:, 1:]), *old.T).min(axis=1)
    spacing = np.median(km_from(older.centre, *old.T)) / np.sqrt(len(old))
    return bool(np.median(nearest) > max(_NEAR_KM, 10 * spacing))


def _doubts(older: Incidents, newer: Incidents, entry: Entry) -> Iterator[str]:
    if lies_elsewhere(older, newer):
        from crimeclock.units import units_at  # which loads the map of time zones

        km = km_from(older.centre, *np.array([newer.centre]).T)[0]
        yield (
            f"Its incidents lie about {units_at(*older.centre).length(1000 * km)} from the earlier "
            f"ones. {ANOTHER_CITY}"
        )
        return
    old, new = older.categories, newer.categories
    if entry.found.strangers:
        if old.keys() & new.keys():
            yield (
                "It covers the same days as earlier rows, yet repeats few of them, so both count. "
                "That is right for another area's file, but not for the same incidents told "
                "differently."
            )
        return
    due = newer.days_covered / older.days_covered
    adds_days = newer.period[0] < older.period[0] or newer.period[1] > older.period[1]
    ratio = len(newer) / (len(older) * due)
    if (
        adds_days
        and not 0.5 <= ratio <= 2
        and abs(ratio - 1) * len(older) * due >= 3 * _MISSED_ROWS
    ):
        yield (
            f"It has {ratio:.1f} times as many rows a day as the earlier ones. Check that it was "
            "exported in the same way."
        )
    if 1 <= abs(hours := entry.hours_later) <= 14:
        yield (
            f"Its times are {abs(hours):.0f} hours {'later' if hours > 0 else 'earlier'} than the "
            "same rows had before. One of the files is read in the wrong time zone."
        )


def joined_report(
    base: Incidents,
    parts: list[Incidents],
    whole: Incidents,
    files: list[Addition],
    other_names: dict[str, str],
) -> ImportReport:
    """`files` ends with what each of `parts` brought."""
    report = base.report.model_copy(update=_own_remarks(base))
    for part, brought in zip(parts, files[-len(parts) :], strict=True):
        own = _own_remarks(part)
        if brought.withdrawn:
            own["notes"] += tuple(note for note in brought.notes if "withdrawn" in note)
        own["warnings"] += brought.warnings
        if lacking := [
            name for name in whole.coded if name not in part.coded and name in base.coded
        ]:
            own["warnings"] += (
                f"It has no column {listing(lacking, 5)}. A filter on that skips its days.",
            )
        report = _with_file(report, part, brought, own, other_names)
    now, table = _findings(whole), whole.placed
    changes = {
        "notes": (*report.notes, *now.notes),
        "warnings": (*report.warnings, *now.warnings),
        "other_names": other_names,
        "files": tuple(files),
    }
    spots = spot_numbers(table["lon"].to_numpy(), table["lat"].to_numpy())
    points = [point for point in suspicious.suspicious_points(base) if point.left_out]
    points += suspicious.find_suspicious(table, spots, np.zeros(len(table), int))
    return suspicious.with_points(report.model_copy(update=changes), points, whole.table)


def _own_remarks(part: Incidents) -> dict[str, tuple[str, ...]]:
    """Those on how it was read. The others are about its rows, and are made afresh."""
    found, report = _findings(part), part.report
    afresh = (*found.notes, *found.warnings, *repeats_note(report.repeated_ids, report.columns))
    return {
        kind: tuple(
            x for x in getattr(report, kind) if not (x in afresh or suspicious.WARNING_MARK in x)
        )
        for kind in ("notes", "warnings")
    }


def _with_file(
    old: ImportReport,
    part: Incidents,
    brought: Addition,
    remarks: dict[str, tuple[str, ...]],
    other_names: dict[str, str],
) -> ImportReport:
    new = part.report

    def gathered(kind: str) -> tuple[str, ...]:
        """Of the remarks that files share but for their figures, the latest stands for all."""
        earlier = getattr(old, kind)
        own = [x for x in remarks[kind] if x not in earlier]
        kept = [x for x in earlier if not _gist(x).endswith(tuple(map(_gist, own)))]
        return *kept, *(f"{part.name}: {x}" for x in own)

    stored = {other_names.get(name, name): text for name, text in new.stored.items()} | old.stored
    unstored = {n: why for n, why in (new.unstored | old.unstored).items() if n not in stored}
    if part.has_cases:
        unstored.pop(new.columns.get("id", ""), None)
    changes = {
        "rows": old.rows + new.rows,
        "columns": _roles(old, new),
        "options": new.options,
        "lines": _lines(old.lines, new.lines),
        "alternatives": tuple({a.action: a for a in new.alternatives + old.alternatives}.values()),
        "notes": gathered("notes"),
        "warnings": gathered("warnings"),
        "stored": stored,
        "unstored": unstored,
    }
    return old.dropping(*_dropped(old, new, brought)).model_copy(update=changes)


def _dropped(old: ImportReport, new: ImportReport, brought: Addition) -> Iterator[Dropped]:
    """A row that two files have, and that both leave out, is left out once."""
    repeats = brought.repeated + brought.corrected
    earlier = {group.reason: group.marks for group in old.dropped if repeats}
    if repeats > brought.new:  # before format 4, rows with no time or place were left out, unmarked
        own = {group.reason: group.rows for group in (*new.dropped, *new.incomplete)}
        own |= {REPLACED: 0, WITHDRAWN: 0}
        for group in (each for each in old.dropped if not each.marks):
            repeats += (again := min(group.rows, own.get(group.reason, 0)))
            yield Dropped(reason=group.reason, rows=-again, examples=())
    for group in new.dropped:
        fresh = tuple((Counter(group.marks) - Counter(earlier.get(group.reason))).elements())
        repeats += (again := len(group.marks) - len(fresh))
        yield group.model_copy(update={"rows": group.rows - again, "marks": fresh})
    yield Dropped(reason=REPLACED, rows=repeats, examples=())
    yield Dropped(reason=WITHDRAWN, rows=brought.withdrawn, examples=())


def lost(report: ImportReport) -> tuple[Dropped, ...]:
    """The rows left out, apart from those that are there in a newer copy."""
    return tuple(group for group in report.dropped if group.reason != REPLACED)


def _roles(old: ImportReport, new: ImportReport) -> dict[str, str]:
    """The newer file's, since the next is likelier to resemble it, and any label that it lacks."""
    labels = ("category", "id", "district", "place")
    return new.columns | {
        r: name for r, name in old.columns.items() if r in labels and r not in new.columns
    }


def _lines(old: Lines | None, new: Lines | None) -> Lines | None:
    return old and new and Lines(**{kind: count + getattr(new, kind) for kind, count in old})


def _gist(remark: str) -> str:
    return re.sub(r"[\d.,%]+|s\b", "", remark)


def _findings(incidents: Incidents) -> Account:
    """The remarks that are about the rows themselves, and so must be made afresh for the whole."""
    table = incidents.table
    account = Account(incidents.name, len(table))
    quality.check_spots(spot_numbers(*incidents.placed[["lon", "lat"]].to_numpy().T), account)
    quality.check_heaping(table["time"][table["timed"]], account)
    quality.check_period(table["time"].to_numpy(), incidents.period, account, incidents.gaps)
    return account
