"""The one rule for missing days: a run that is all but empty, where no quiet spell could be.

It is applied alike to the whole file, to each category and to each district. A run is missing if
it holds under a tenth of what the weeks beside it lead one to expect, and those weeks are too
steady for that to be chance. So a fall, a closed weekday and a type that comes in bursts all stand.
"""

from collections.abc import Iterator

import numpy as np

from crimeclock.arrays import BoolArray, FloatArray, IntArray
from crimeclock.days import LATE_DAYS

EVIDENCE = 18.0  # a log likelihood ratio: about as many incidents as were due, if they are steady
_STRAYS = 0.02  # of the usual count, that missing days still hold: late or misdated rows
_MOST_LEFT = 0.1
_WEEKS_BESIDE, _LONGEST_WEEKS = 8, 26
_LEAST_WEEKS = 3
_NEAREST_ROWS = 20
_OTHER_HOLES = 3  # empty days nearby that say nothing of a habit
_LEAST_DAYS = 3  # an export may end on a morning, and unknown dates heap on one day
_STEADIEST = 50.0  # negative binomial shape: no count is surer than to within a seventh


def silent_days(
    counts: IntArray, covered: BoolArray, others: IntArray | None = None, evidence: float = EVIDENCE
) -> BoolArray:
    """[T] the missing days among those `covered`, from the counts on consecutive days.

    The `others` in the file show how far its last days are merely short of reports.
    """
    due = covered * (1.0 if others is None else _arrived(others, covered))
    silent, lengthy = np.zeros((2, len(counts)), bool)

    def search(part: slice) -> None:
        for run in _low_runs(counts[part], due[part]):
            run = slice(part.start + run.start, part.start + run.stop)
            known = due * ~lengthy
            if min(_as_counts(counts, known, run), _as_pauses(counts, known, run)) >= evidence:
                silent[run], lengthy[run] = True, run.stop - run.start >= 7
            elif run != part:  # a lean year may have a hole of its own
                search(run)

    search(slice(0, len(counts)))
    return silent & covered


def runs_without(marked: BoolArray, day: IntArray) -> list[tuple[int, int]]:
    """The first and last days of runs in which rows go on, but all but none are `marked`."""
    if marked.all() or not marked.any():
        return []
    rows, marks = (np.bincount(day - day.min(), weights) for weights in (None, marked))
    days, share = np.flatnonzero(rows) + day.min(), marked.mean()
    rows, marks = rows[rows > 0], marks[rows > 0]
    gains = marks * np.log(_STRAYS) + (rows - marks) * np.log((1 - _STRAYS * share) / (1 - share))
    return [
        (int(days[run.start]), int(days[run.stop - 1]))
        for run in _best_runs(gains, 1.5 * EVIDENCE)
        if run.stop - run.start >= _LEAST_DAYS
        and marks[run].sum() < _MOST_LEFT * share * rows[run].sum()
    ]


def _arrived(others: IntArray, covered: BoolArray) -> FloatArray:
    shares, before = np.ones(len(others)), slice(-LATE_DAYS - 7 * _WEEKS_BESIDE, -LATE_DAYS)
    if covered[before].any() and (usual := others[before][covered[before]].mean()) >= 3:
        shares[-LATE_DAYS:] = np.minimum(others[-LATE_DAYS:] / usual, 1)
    return shares


def _low_runs(counts: IntArray, due: FloatArray) -> Iterator[slice]:
    """Runs that Poisson's law would call missing, at the mean rate. The likeliest come first."""
    counts = counts * (due > 0)
    rate = counts.sum() / max(due.sum(), 1)
    return _best_runs(counts * np.log(_STRAYS) + (1 - _STRAYS) * rate * due, EVIDENCE / 2)


def _best_runs(gains: FloatArray, least: float) -> Iterator[slice]:
    """Those whose sums are largest, and no less than `least`."""
    wall = -np.abs(gains).sum()
    while True:
        running = np.r_[0, gains.cumsum()]
        rises = running - np.minimum.accumulate(running)
        if rises[stop := int(rises.argmax())] < least:
            return
        start = stop - int(running[stop::-1].argmin())
        yield slice(start, stop)
        gains[start:stop] = 0
        gains[start] = wall


def _as_counts(counts: IntArray, due: FloatArray, run: slice) -> float:
    """Against the same weekdays of the weeks on either side, with the spread that those have."""
    length = run.stop - run.start
    days, weeks = min(length, 7), int(np.clip(length // 7, _WEEKS_BESIDE, _LONGEST_WEEKS))
    known = np.where(due > 0, counts, np.nan)
    sides = []
    for starts in (
        np.arange(run.start - 7, -1, -7),
        np.arange(max(run.stop, run.start + 7), len(counts) - days + 1, 7),
    ):
        sums = known[starts[:, None] + np.arange(days)].sum(axis=1)
        sides.append(sums[np.isfinite(sums)][:weeks])
    if len(beside := np.concatenate(sides)) < _LEAST_WEEKS:
        return 0.0
    # A season fades and a break does not, so only the very nearest weeks say what was usual.
    near = [side[: 2 + np.sum(side.cumsum() < _NEAREST_ROWS)] for side in sides if len(side) > 1]
    nearest = [side[:_WEEKS_BESIDE].mean() for side in near]
    usual, blocks = min([beside.mean(), *nearest]), due[run].sum() / days
    found = counts[run][due[run] > 0].sum() / blocks
    inside = counts[run][due[run] > 0]
    edges = inside[: 2 * days].mean(), inside[-2 * days :].mean()
    if not max(found, days * max(edges) / 2) < _MOST_LEFT * usual:
        return 0.0
    excess = max(beside.var(ddof=1) - beside.mean(), 0) / beside.mean() ** 2
    shape = 1 / max(excess, 1 / _STEADIEST)
    odds = np.log((shape + usual) / (shape + _STRAYS * usual))
    return float(min(blocks, _LONGEST_WEEKS) * (found * (np.log(_STRAYS) + odds) + shape * odds))


def _as_pauses(counts: IntArray, due: FloatArray, run: slice) -> float:
    """By how often the days beside it are all but empty too, on weekdays that are ever busy."""
    day = np.flatnonzero(due > 0)
    inside = (day >= run.start) & (day < run.stop)
    reach = 7 * _WEEKS_BESIDE
    beside = day[~inside & (day >= run.start - reach) & (day < run.stop + reach)]
    by_weekday = np.bincount(beside % 7, counts[beside], 7)
    is_open = by_weekday > _MOST_LEFT * by_weekday.mean()
    if not len(seen := counts[beside[is_open[beside % 7]]]):
        return 0.0
    pauses = np.sum(seen <= _MOST_LEFT * seen.mean()) - _OTHER_HOLES
    return np.inf if pauses <= 0 else -np.log(pauses / len(seen)) * is_open[day[inside] % 7].sum()
