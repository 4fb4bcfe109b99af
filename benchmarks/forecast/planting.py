"""How often ten extra incidents, within 400 m of one spot in one fortnight, are found."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from crimeclock.day_counts import DayCounts
from crimeclock.forecasting.scan import SCAN_DAYS, Scanner, is_unusual
from crimeclock.street.calendar.replay import StreetReplay

INCIDENTS, RADIUS, TRIES = 10, 0.4, 8  # km; for each fortnight and kind of spot


def planted(history, start, centre, rng):
    """The history with the extra incidents, and their cells."""
    ground = np.c_[history.row, history.column] * history.side
    near = np.flatnonzero(np.abs(ground - ground[centre]).max(axis=1) < RADIUS + history.side)
    spot = ground[centre] + rng.uniform(-0.5, 0.5, 2) * history.side
    cells = rng.choice(near, 2000, p=history.area[near] / history.area[near].sum())
    points = ground[cells] + rng.uniform(-0.5, 0.5, (len(cells), 2)) * history.side
    cells = cells[np.hypot(*(points - spot).T) < RADIUS][:INCIDENTS]
    return with_incidents(history, start, cells, rng), cells


def with_incidents(history, start, cells, rng):
    own, ones = history.own.between(start, start + SCAN_DAYS), np.ones(len(cells), int)
    extra = start + rng.integers(SCAN_DAYS, size=len(cells)), cells, ones, ones
    columns = [np.r_[old, new] for old, new in zip(vars(own).values(), extra, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return replace(history, own=DayCounts(*(column[order] for column in columns)))


def found_shares(run):
    """For spots anywhere in the region, and for spots drawn where its incidents are."""
    rng, found = np.random.default_rng(0), []
    for place, origins in enumerate(run.stretches):
        history = run.history_for(origins)
        replay, known = StreetReplay(history, origins[0], run.study.spec.seed, lambda: None), {}
        for start in run.scans_of(place):
            replay.visit(start)
            busy, stop, past = replay.shares(), start + SCAN_DAYS, replay.past
            earlier = Scanner(history, past).earlier_scores(stop, SCAN_DAYS, known)
            for chances in [history.area / history.area.sum(), busy] * TRIES:
                more, cells = planted(history, start, rng.choice(len(busy), p=chances), rng)
                circles = Scanner(more, past).circles(stop, SCAN_DAYS)
                listed = takewhile(
                    lambda one, earlier=earlier: is_unusual(one.score, earlier), circles
                )
                found.append(any(np.isin(cells, one.cells).sum() >= 3 for one in listed))
    return np.reshape(found, (-1, 2)).mean(axis=0).tolist()
