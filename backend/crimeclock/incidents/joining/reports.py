"""What a newer export brought, what to beware of in it, and the report of the joined whole."""

import re
from collections.abc import Iterator

import numpy as np

from crimeclock.arrays import BoolArray
from crimeclock.incidents.checks import quality, suspicious
from crimeclock.incidents.incidents import Incidents
from crimeclock.incidents.joining.matching import Match
from crimeclock.incidents.places.spots import spot_numbers
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted, listing
from crimeclock.incidents.reporting.report import (
    Addition,
    Dropped,
    ImportReport,
    Lines,
    repeats_note,
)

REPLACED = "repeated or corrected in a newer file"
WITHDRAWN = "no longer in a newer file"

_MISSED_ROWS = 10  # so many were due, that their absence is no chance


def addition(older: Incidents, newer: Incidents, found: Match, changed: BoolArray) -> Addition:
    """`newer` is in the earlier rows' spellings, and `changed` marks rows with other details."""
    paired = found.partner >= 0
    repeated = int((found.same & ~changed).sum())
    notes = []
    if paired.any():
        how = "their ids" if found.by_id else "their time, place and category"
        notes.append(f"Rows were recognised by {how}.")
    if found.missing:
        notes.append(
            f"{counted(found.missing, 'earlier row')} of its days are not in it, and stay."
        )
    return Addition(
        name=newer.name,
        period=newer.period,
        new=int((~paired).sum()),
        repeated=repeated,
        corrected=int(paired.sum()) - repeated,
        withdrawn=int(found.withdrawn.sum()),
        by_id=found.by_id,
        notes=tuple(notes),
        warnings=tuple(_doubts(older, newer, found)),
    )


def _doubts(older: Incidents, newer: Incidents, found: Match) -> Iterator[str]:
    old, new = older.categories, newer.categories
    if found.strangers:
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
    if lacking := [name for name in older.coded if name not in newer.coded]:
        yield f"It has no column {listing(lacking, 5)}. A filter on that skips its days."
    paired = found.partner >= 0
    shift = (
        newer.table["time"].to_numpy()[paired]
        - older.table["time"].to_numpy()[found.partner[paired]]
    )
    hours = float(np.median(shift / np.timedelta64(1, "h"))) if len(shift) >= _MISSED_ROWS else 0
    if 1 <= abs(hours) <= 14:
        yield (
            f"Its times are {abs(hours):.0f} hours {'later' if hours > 0 else 'earlier'} than the "
            "same rows had before. One of the files is read in the wrong time zone."
        )


def joined_report(
    older: Incidents,
    newer: Incidents,
    whole: Incidents,
    brought: Addition,
    left_out: int,
    other_names: dict[str, str],
) -> ImportReport:
    """`left_out` of the newer rows lay at suspicious points that the earlier ones are without."""
    old, new = older.report, newer.report
    report = old.dropping(
        *new.dropped,
        Dropped(reason=suspicious.REASON, rows=left_out, examples=()),
        Dropped(reason=REPLACED, rows=brought.repeated + brought.corrected, examples=()),
        Dropped(reason=WITHDRAWN, rows=brought.withdrawn, examples=()),
    )
    before, its_own, now = _findings(older), _findings(newer), _findings(whole)
    for found, part in ((before, old), (its_own, new)):
        found.notes += repeats_note(part.repeated_ids, part.columns)
        found.warnings += [text for text in part.warnings if suspicious.WARNING_MARK in text]

    def gathered(kind: str, *more: str) -> tuple[str, ...]:
        """Of the remarks that files share but for their figures, the latest stands for all."""
        earlier = [x for x in getattr(old, kind) if x not in getattr(before, kind)]
        own = [x for x in getattr(new, kind) if x not in getattr(its_own, kind)]
        named = [f"{newer.name}: {x}" for x in (*own, *more) if x not in earlier]
        gists = [_gist(x) for x in (*own, *more) if x not in earlier]
        kept = [x for x in earlier if not any(_gist(x).endswith(gist) for gist in gists)]
        return *kept, *named, *getattr(now, kind)

    first = Addition(name=older.name, period=older.period, new=len(older))
    stored = {other_names.get(name, name): text for name, text in new.stored.items()} | old.stored
    unstored = {n: why for n, why in (new.unstored | old.unstored).items() if n not in stored}
    if newer.has_cases:
        unstored.pop(new.columns.get("id", ""), None)
    changes = {
        "rows": old.rows + new.rows,
        "columns": _roles(old, new),
        "options": new.options,
        "lines": _lines(old.lines, new.lines),
        "alternatives": tuple({a.action: a for a in new.alternatives + old.alternatives}.values()),
        "notes": gathered("notes"),
        "warnings": gathered("warnings", *brought.warnings),
        "stored": stored,
        "unstored": unstored,
        "other_names": old.other_names | other_names,
        "files": (*(old.files or [first]), brought),
    }
    table = whole.placed
    spots = spot_numbers(table["lon"].to_numpy(), table["lat"].to_numpy())
    points = [point for point in suspicious.suspicious_points(older) if point.left_out]
    points += suspicious.find_suspicious(table, spots, np.zeros(len(table), int))
    return suspicious.with_points(report.model_copy(update=changes), points, whole.table)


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
