"""Which days the records cover for one crime type, and where."""

from dataclasses import dataclass

import numpy as np

from crimeclock.arrays import BoolArray
from crimeclock.city.events import resolved
from crimeclock.city.filters import matching
from crimeclock.crime_type import CrimeType
from crimeclock.days import Span, covered_days, gaps_within
from crimeclock.incidents import Incidents
from crimeclock.incidents.coverage.breaks import Stop, silence_text
from crimeclock.incidents.coverage.silence import EVIDENCE, silent_days

_NOTABLE = 0.1  # of a pool's incidents, that one of its categories must have to be missed
_NEAR_DAYS = 182


@dataclass(frozen=True, eq=False)
class Coverage:
    """What it does not cover is missing, never quiet."""

    period: Span  # from the crime type's first day to the data set's last
    gaps: tuple[Span, ...]  # everywhere
    stops: tuple[Stop, ...]  # in one area each
    reasons: tuple[tuple[Span, str], ...]  # for what the crime type lacks and the file does not

    def notes(self, days: Span) -> tuple[str, ...]:
        said = *self.reasons, *((stop.days, stop.text) for stop in self.stops)
        return tuple(dict.fromkeys(text for span, text in said if gaps_within(days, [span])))


def coverage_of(incidents: Incidents, kind: CrimeType) -> Coverage:
    """One address may really go quiet, and so may some hours, so neither has a say."""
    breaks, (first, last) = incidents.breaks, incidents.period
    known, kind = resolved(incidents, kind)
    where = tuple(one for one in kind.where if one.role not in ("place", "district"))
    kind = CrimeType(categories=kind.categories, where=where)
    covered = breaks.covered & covered_days(incidents.period, known.gaps)
    covered &= ~covered_days(incidents.period, [known.period])
    stops, reasons = breaks.stops, []
    if kind.categories or kind.where:
        rows = matching(incidents.table, kind)
        counts, renames = breaks.daily(rows), {n: r for r in breaks.renames for n in r[:2]}
        for name in kind.categories:
            for days in breaks.runs(breaks.without(name)):
                run = ~covered_days(incidents.period, [days])
                if len(kind.categories) == 1 or _is_missed(incidents, name, kind, run):
                    covered &= ~run
                    text = renames[name].text if name in renames else silence_text(repr(name), days)
                    reasons.append((days, text))
        for days in breaks.runs(silent := silent_days(counts, covered, breaks.totals - counts)):
            reasons.append((days, silence_text(kind.definition, days)))
        covered &= ~silent
        # With so many series to search, and some that a crackdown can end, more proof is needed.
        own = breaks.stops_of(rows, covered, 2 * EVIDENCE)
        stops += tuple(stop for stop in own if not any(_overlap(stop, one) for one in stops))
    if not covered.any():  # a pool of categories that were never recorded together
        return Coverage(incidents.period, breaks.gaps, breaks.stops, ())
    period = breaks.runs(covered)[0][0] if not covered[0] else first, last
    return Coverage(period, gaps_within(period, breaks.runs(~covered)), stops, tuple(reasons))


def _is_missed(incidents: Incidents, name: str, pool: CrimeType, run: BoolArray) -> bool:
    """Not if the category is a small part of the pool, or others in it have taken its rows."""
    breaks, days = incidents.breaks, np.flatnonzero(run)
    own, whole = breaks.by_category[name], sum(map(breaks.by_category.__getitem__, pool.categories))
    apart = np.abs(np.arange(len(run)) - days[[0, -1], None]).min(axis=0)
    near = breaks.covered & (apart <= _NEAR_DAYS)
    if not ((near & ~run).any() and (near & run).any()):
        return False
    usual, then = (np.asarray(whole)[near & side].mean() for side in (~run, run))
    lost = own[near & ~run].mean()
    return bool(lost >= _NOTABLE * usual and usual - then >= lost / 2)


def _overlap(one: Stop, other: Stop) -> bool:
    return bool(gaps_within(one.days, [other.days]) and (one.rows & other.rows).any())
