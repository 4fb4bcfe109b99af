from dataclasses import replace

import numpy as np
import pytest

from crimeclock.models.street.calendar import scan
from crimeclock.models.street.calendar.drift.outlook import PastForecasts
from crimeclock.models.street.calendar.scan import Scanner, chance_of, is_unusual
from tests.support.calendar import town_history, town_table, with_cluster


@pytest.fixture(scope="module")
def history():
    return town_history(with_cluster(town_table()))


def even_forecast(history):
    return PastForecasts.of([(0, history.area / history.area.sum())], history.cells)


@pytest.mark.parametrize("side", [0.09, 0.2, 0.3, 1.0])
def test_the_strongest_circle_is_the_one_that_a_plain_search_finds(history, side):
    history, stop = replace(history, side=side), history.days
    past, tried = even_forecast(history), []
    apart = np.hypot(*(np.subtract.outer(x, x) for x in (history.row, history.column))) * side
    for halvings, days in enumerate((14, 7, 4)):
        counts = history.own.between(stop - days, stop).occasions_by_cell(history.cells)
        for radius in scan.RADII:
            for inside in apart <= radius + 0.05 * side:
                seen, due = counts[inside].sum(), past.shares(0)[inside].sum() * counts.sum()
                if seen >= 3 and seen > due:
                    score = seen * np.log(seen / due) - seen + due - scan.HANDICAP * halvings
                    tried.append((score, np.flatnonzero(inside).tolist()))
    first, *rest = Scanner(history, past).circles(stop, 14)
    assert (first.score, first.cells.tolist()) == (pytest.approx(max(tried)[0]), max(tried)[1])
    cells = np.concatenate([one.cells for one in (first, *rest)])
    assert len(set(cells)) == len(cells)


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
