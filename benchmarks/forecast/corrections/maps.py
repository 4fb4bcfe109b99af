"""The map's terms and the scan's rules, each left out in turn, in the year before the test year."""

from contextlib import nullcontext
from itertools import takewhile
from unittest import mock

import numpy as np

from benchmarks.forecast.planting import INCIDENTS, RADIUS, planted, with_incidents
from crimeclock.forecasting import scan
from crimeclock.forecasting.past import PastForecasts
from crimeclock.forecasting.scan import SCAN_DAYS, Scanner, is_unusual
from crimeclock.street.calendar.drift import learning, weights
from crimeclock.street.calendar.drift.recency import Recency
from crimeclock.street.calendar.drift.weights import ForecastMap

TERMS = {
    "near repeats in quiet places": 1,
    "other types' recency": 2,
    "corrections to the map": 3,
}
RULES = {
    "score for incidents added": lambda: mock.patch.object(scan, "WIDE", -1e3),
    "score for a rise": lambda: mock.patch.object(scan, "RISE_HANDICAP", 1e3),
    "handicap on a rise": lambda: mock.patch.object(scan, "RISE_HANDICAP", 0),
    "handicap on fewer days": lambda: mock.patch.object(scan, "HANDICAP", 0),
    "handicap on wide circles": lambda: mock.patch.object(scan, "WIDE_HANDICAP", 0),
}


def weights_without(weeks, kind):
    kept = np.searchsorted(weights._ENDS, np.arange(len(weights.USUAL)), "right") != kind
    some = [weights.Week(week.terms * kept[:, None], week.counts, week.shares) for week in weeks]
    return weights.likeliest_weights(some) * kept


def following_the_map(history, start, centre, shares, rng):
    away = np.hypot(history.row - history.row[centre], history.column - history.column[centre])
    near = shares * (away * history.side <= RADIUS)
    cells = rng.choice(len(near), INCIDENTS, p=near / near.sum())
    return with_incidents(history, start, cells, rng), cells


def in_the_busiest_cell(history, start, shares, rng):
    cells = np.full(30, shares.argmax())
    return with_incidents(history, start, cells, rng), cells


def rows_of(run):
    """The correction, the case, and the scores with it and without."""
    first, rng = run.stretches[0][0], np.random.default_rng(0)
    history = run.history_for([first])
    with mock.patch.object(learning, "likeliest_weights", wraps=weights.likeliest_weights) as spy:
        learnt = learning.learn(history.before(first), rng, lambda: None)
    fitted = {name: weights_without(*spy.call_args.args, kind) for name, kind in TERMS.items()}
    recency, past, rows = Recency(history), list(learnt.past), []
    for day in range(first, history.days - 6, 7):
        base = learnt.maps.shares(recency.counts(day))
        terms, then = recency.terms(day, base), history.own.between(day, day + 7)
        past.append((day, ForecastMap.of(base, terms, learnt.weights).shares()))
        for name, some in fitted.items():
            both = past[-1][1], ForecastMap.of(base, terms, some).shares()
            gains = (
                {"log gain": np.average(np.log(x[then.cell]), weights=then.count)} for x in both
            )
            rows.append((name, "a year", *gains))
    return rows + scans(history, PastForecasts.of(past, history.cells), first, rng)


def scans(history, past, first, rng):
    plants, found = [], {}
    for start in range(first, history.days - SCAN_DAYS + 1, SCAN_DAYS):
        busy = past.shares(start)
        anywhere, spot = (rng.choice(len(x), p=x / x.sum()) for x in (history.area, busy))
        plants += [
            ("planted anywhere", start, *planted(history, start, anywhere, rng)),
            ("planted where busy", start, *planted(history, start, spot, rng)),
            ("30 in the busiest cell", start, *in_the_busiest_cell(history, start, busy, rng)),
            ("following the map", start, *following_the_map(history, start, spot, busy, rng)),
        ]
    for name, rule in ({"": nullcontext} | RULES).items():
        scanner, known = Scanner(history, past), {}
        with rule():
            for kind, start, more, cells in plants:
                earlier = scanner.earlier_scores(start + SCAN_DAYS, SCAN_DAYS, known)
                circles = Scanner(more, past).circles(start + SCAN_DAYS, SCAN_DAYS)
                listed = takewhile(lambda one, seen=earlier: is_unusual(one.score, seen), circles)
                hit = any(np.isin(cells, one.cells).sum() >= 3 for one in listed)
                found[name, kind, start] = {"found": float(hit)}
    return [(name, kind, found["", kind, day], x) for (name, kind, day), x in found.items() if name]
