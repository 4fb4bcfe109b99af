"""Earlier rows and further exports, as one table with one period and its gaps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crimeclock.days import Span, covered_days, runs_of
from crimeclock.errors import InputError
from crimeclock.incidents.checks.midway import written_alike
from crimeclock.incidents.checks.suspicious import leave_out_like
from crimeclock.incidents.coverage.period import find_period
from crimeclock.incidents.incidents import Incidents
from crimeclock.incidents.joining.alignment import Spellings
from crimeclock.incidents.joining.ledger import Ledger
from crimeclock.incidents.joining.reports import addition, first_file, joined_report
from crimeclock.incidents.places.spots import km_from
from crimeclock.incidents.places.world import describe
from crimeclock.incidents.renaming import with_new_names

_QUIET_ROWS = 3  # where fewer are due between two files, their lack is no sign of a gap
_ANOTHER_CITY_KM = 50


def join_all(parts: Sequence[Incidents]) -> Incidents:
    """The file whose rows reach latest is the newest. Between equals, the one given later is."""
    ordered = sorted(parts, key=lambda part: part.period[1])
    others = len(parts) - 1
    name = f"{ordered[0].name} and {others} more file{'s' * (others > 1)}"
    return replace(join(*ordered), name=name)


def join(base: Incidents, *exports: Incidents) -> Incidents:
    """Where two have a row, the newer wins. `report.files` says what each export brought."""
    _check_places(base, exports)
    spellings, files = Spellings(base), list(base.report.files or [first_file(base)])
    parts = [with_new_names(leave_out_like(base, each), base.report.renamed) for each in exports]
    parts = [replace(part, table=spellings.aligned(part)) for part in parts]
    ledger, before = Ledger([base.table, *(part.table for part in parts)]), base
    for number, (export, part) in enumerate(zip(exports, parts, strict=True), 1):
        # An export is older than one that has some of its days and goes on further.
        (first, last), digest = part.period, export.digest
        is_newer = not any(f.period[0] <= last < f.period[1] for f in files)
        is_newer &= digest not in [file.digest for file in files[:-1]]
        entry = ledger.enter(number, (before.period, (first, last)), is_newer)
        files.append(addition(before, part, entry, is_newer).model_copy(update={"digest": digest}))
        rows = ledger.rows("time", "lon", "lat", "category")
        period, gaps = _coverage(before, part, find_period(rows["time"].to_numpy()))
        before = replace(base, table=rows, period=period, gaps=gaps)
    simulated = any(part.simulated for part in (base, *parts))
    table, changes = written_alike(ledger.table())
    whole = replace(before, table=table, simulated=simulated, aoristic=parts[-1].aoristic)
    report = joined_report(base, parts, whole, files, spellings.other_names)
    warnings = tuple(dict.fromkeys((*report.warnings, *changes)))
    return replace(whole, report=report.model_copy(update={"warnings": warnings}))


def _check_places(base: Incidents, exports: Sequence[Incidents]) -> None:
    here = base.centre
    reach = np.quantile(km_from(here, *base.placed[["lon", "lat"]].to_numpy().T), 0.99)
    for export in exports:
        if km_from(here, *np.array([export.centre]).T)[0] > 2 * reach + _ANOTHER_CITY_KM:
            raise InputError(
                f"{export.name} lies around {describe(*export.centre)}, but {base.name} around "
                f"{describe(*here)}. Files of different places make separate data sets."
            )


def _coverage(older: Incidents, newer: Incidents, together: Span) -> tuple[Span, tuple[Span, ...]]:
    """An end that looked thin in one file may not in `together`, the period of all the rows."""
    parts = older, newer
    first, last = min(part.period[0] for part in parts), max(part.period[1] for part in parts)
    covered = np.zeros((last - first).days + 1, bool)
    for part in parts:
        own, start = covered_days(part.period, part.gaps), (part.period[0] - first).days
        covered[start : start + len(own)] |= own
    # A file's period runs from its first row to its last, which for a rare offence is too short.
    daily = sum(map(len, parts)) / sum(part.days_covered for part in parts)
    known = {*older.gaps, *newer.gaps}
    holes = runs_of(~covered, first)
    gaps = [h for h in holes if h in known or ((h[1] - h[0]).days + 1) * daily >= _QUIET_ROWS]
    return (min(first, together[0]), max(last, together[1])), tuple(gaps)
