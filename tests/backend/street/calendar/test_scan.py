from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from crimeclock.day_counts import DayCounts
from crimeclock.forecasting import scan
from crimeclock.forecasting.past import PastForecasts
from crimeclock.forecasting.scan import Scanner, chance_of, is_unusual
from tests.support.calendar import town_history, town_table, with_cluster


@pytest.fixture(scope="module")
def history():
    return town_history(with_cluster(town_table()))


def even_forecast(history):
    return PastForecasts.of([(0, history.area / history.area.sum())], history.cells)


def plain_score(counts, due, whole, radius, cells_in_a_circle):
    """Of one circle, from its cells' occasions, forecasts and parts within the region."""
    seen, expected = counts.sum(), due.sum()
    if seen < 3 or seen - expected <= np.sqrt(expected):
        return 0
    rise = poisson.logpmf(seen, seen) - poisson.logpmf(seen, expected) - scan.RISE_HANDICAP
    more = due + scan.ADDED * whole / cells_in_a_circle
    added = (poisson.logpmf(counts, more) - poisson.logpmf(counts, due)).sum()
    return max(rise, added - scan.WIDE_HANDICAP * max(radius - scan.WIDE, 0))


def fortnight(history, counts):
    """With these [N] counts on the first of its last 14 days, and none after."""
    cells = np.flatnonzero(counts)
    own = DayCounts(np.full(len(cells), history.days - 14), cells, counts[cells], counts[cells])
    return replace(history, own=own)


@pytest.mark.parametrize("side", [0.09, 0.2, 0.3, 1.0])
def test_the_strongest_circle_is_the_one_that_a_plain_search_finds(history, side):
    history, stop = replace(history, side=side), history.days
    uneven = history.area * np.random.default_rng(0).gamma(4, size=history.cells)
    past, tried = PastForecasts.of([(0, uneven)], history.cells), []
    apart = np.hypot(*(np.subtract.outer(x, x) for x in (history.row, history.column))) * side
    whole, plane = history.area / history.area.max(), np.hypot(*np.mgrid[-20:21, -20:21]) * side
    for halvings, days in enumerate((14, 7, 4)):
        counts = history.own.between(stop - days, stop).occasions_by_cell(history.cells)
        due = past.shares(0) * counts.sum()
        for radius in np.maximum(scan.RADII, side / 2):
            size = np.count_nonzero(plane <= radius + 0.05 * side)
            for inside in apart <= radius + 0.05 * side:
                score = plain_score(counts[inside], due[inside], whole[inside], radius, size)
                tried.append((score - scan.HANDICAP * halvings, np.flatnonzero(inside).tolist()))
    first, *rest = Scanner(history, past).circles(stop, 14)
    assert (first.score, first.cells.tolist()) == (pytest.approx(max(tried)[0]), max(tried)[1])
    cells = np.concatenate([one.cells for one in (first, *rest)])
    assert len(set(cells)) == len(cells)


@pytest.mark.parametrize("where", ["round it", "in it"])
def test_a_busy_cell_hides_neither_a_few_incidents_round_it_nor_its_own_surge(history, where):
    history = replace(history, side=0.2)
    away = np.hypot(history.row - 5, history.column - 5)
    due = np.select([away == 0, away <= 4], [40, 0.2], 5)
    extra = (away > 0) & (away <= 2) if where == "round it" else 80 * (away == 0)
    counts = due.astype(int) + extra
    past = PastForecasts.of([(0, due)], history.cells)
    first = next(Scanner(fortnight(history, counts), past).circles(history.days, 14))
    assert away.argmin() in first.cells and first.score > 7


def test_earlier_windows_leave_out_this_one_and_those_in_a_gap(history):
    covered = history.covered.copy()
    covered[-42:-28] = False
    scanner = Scanner(replace(history, covered=covered), even_forecast(history))
    assert [history.days - day for day in scanner.earlier_stops(history.days, 14)[:3]] == [
        14,
        42,
        56,
    ]


@pytest.mark.parametrize("windows", [14, 25, 78])
def test_no_more_than_the_stated_share_of_like_windows_is_unusual(windows):
    scores = np.arange(windows + 1.0)
    alarms = [is_unusual(score, np.delete(scores, place)) for place, score in enumerate(scores)]
    assert 0 < np.mean(alarms) <= scan.RARITY


def test_too_few_windows_give_no_rarity():
    assert chance_of(9.0, np.ones(5)) is None
    assert not is_unusual(9.0, np.ones(5)) and is_unusual(30.0, np.ones(5))
