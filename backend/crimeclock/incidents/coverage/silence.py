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
_STEADIEST = 50.0  # negative binomial shape: no count is surer than to within a seventh


def silent_days(
    counts: IntArray, covered: BoolArray, others: IntArray | None = None, evidence: float = EVIDENCE
) -> BoolArray:
    """[T] the missing days among those `covered`, from the counts on consecutive days.

    The `others` in the file show how far its last days are merely short of reports.
    """
    due = covered * (1.0 if others is None else _arrived(others, covered))
    silent = np.zeros(len(counts), bool)

    def search(part: slice) -> None:
        for run in _low_runs(counts[part], due[part]):
            run = slice(part.start + run.start, part.start + run.stop)
            if _evidence(counts, due * ~silent, run) >= evidence:
                silent[run] = True
            elif run != part:  # a lean year may have a hole of its own
                search(run)

    search(slice(0, len(counts)))
    return silent & covered


def _arrived(others: IntArray, covered: BoolArray) -> FloatArray:
    shares, before = np.ones(len(others)), slice(-LATE_DAYS - 7 * _WEEKS_BESIDE, -LATE_DAYS)
    if covered[before].any() and (usual := others[before][covered[before]].mean()) >= 3:
        shares[-LATE_DAYS:] = np.minimum(others[-LATE_DAYS:] / usual, 1)
    return shares


def _low_runs(counts: IntArray, due: FloatArray) -> Iterator[slice]:
    """Runs that Poisson's law would call missing, at the mean rate. The likeliest come first."""
    counts = counts * (due > 0)
    rate = counts.sum() / max(due.sum(), 1)
    gains = counts * np.log(_STRAYS) + (1 - _STRAYS) * rate * due
    wall = -np.abs(gains).sum()
    while True:
        running = np.r_[0, gains.cumsum()]
        rises = running - np.minimum.accumulate(running)
        if rises[stop := int(rises.argmax())] < EVIDENCE / 2:
            return
        start = stop - int(running[stop::-1].argmin())
        yield slice(start, stop)
        gains[start:stop] = 0
        gains[start] = wall


def _evidence(counts: IntArray, due: FloatArray, run: slice) -> float:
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
    nearest = [side[:_WEEKS_BESIDE].mean() for side in sides if len(side) >= _LEAST_WEEKS]
    usual, blocks = min([beside.mean(), *nearest]), due[run].sum() / days
    found = counts[run][due[run] > 0].sum() / blocks
    if not found < _MOST_LEFT * usual:
        return 0.0
    excess = max(beside.var(ddof=1) - beside.mean(), 0) / beside.mean() ** 2
    shape = 1 / max(excess, 1 / _STEADIEST)
    odds = np.log((shape + usual) / (shape + _STRAYS * usual))
    return float(min(blocks, _LONGEST_WEEKS) * (found * (np.log(_STRAYS) + odds) + shape * odds))
