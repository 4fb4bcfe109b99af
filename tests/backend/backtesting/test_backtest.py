import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import crimeclock
from crimeclock import InputError
from crimeclock.backtesting import BacktestRun
from crimeclock.backtesting.scores import ranked_probability_score
from crimeclock.results.notes import POLICE_INITIATED
from tests.support.calendar import (
    FIRST,
    HALVES,
    LAST,
    SPEC,
    as_incidents,
    town_fit,
    town_table,
    with_cluster,
)
from tests.support.street_town import STREETS, street_town

START = LAST - timedelta(7 * 16 - 1)


def backtested(table, spec=SPEC, first=START, gaps=(), **more):
    return crimeclock.backtest(as_incidents(table, gaps=gaps), spec, first=first, workers=1, **more)


@pytest.fixture(scope="module")
def result():
    return backtested(with_cluster(town_table()), districts=HALVES)


def test_each_origin_is_scored_against_a_plain_count(result):
    summary, table = json.loads(json.dumps(result.summary(), allow_nan=False)), result.table()
    days = with_cluster(town_table()).query("category == 'drugs'")["time"].dt.date
    starts = [START + timedelta(7 * n) for n in range(16)]
    origins = pd.DataFrame(summary["origins"]).set_index("from")
    assert origins.index.tolist() == [str(day) for day in starts]
    assert origins["observed"].tolist() == [days.between(x, x + timedelta(6)).sum() for x in starts]
    sums = table.groupby("from")[["observed", "expected"]].sum()
    assert sums.to_numpy() == pytest.approx(origins[["observed", "expected"]].to_numpy(), rel=1e-5)
    share = table["expected"] / table.groupby("from")["expected"].transform("sum")
    gains = np.log(share / table["area_km2"] * result.study.grid.area.sum())
    assert summary["models"][0]["log_gain"] == pytest.approx(
        np.average(gains, weights=table["observed"])
    )
    assert POLICE_INITIATED in summary["notes"][0] and summary["refit_days"] == 91


def test_the_forecast_beats_recent_counts_and_its_ranges_hold(result):
    ours, recent, kde = result.models
    assert ours["log_gain"] > max(recent["log_gain"], kde["log_gain"] - 0.005)
    assert ours["rps"] < recent["rps"]
    assert [(x["days_ahead"], x["origins"]) for x in result.coverage] == [
        (7, 16),
        (28, 13),
        (91, 4),
    ]
    assert min(result.coverage[0]["region"], result.coverage[0]["districts"]) >= 0.8
    assert len(result.alarms) == 8 and result.alarms[-1] and sum(result.alarms) <= 3


def test_the_verdict_warns_once_the_range_misses_too_often(result):
    def with_misses(count):
        draws = [np.repeat([0, 0 if n < count else 10**6], 50) for n in range(16)]
        changed = [one | {"draws": x} for one, x in zip(result.forecasts, draws, strict=True)]
        return replace(result, forecasts=changed).verdict

    assert "held 12 times in 16" in with_misses(4) and "wider" not in with_misses(4)
    assert "held 11 times in 16" in with_misses(5) and "wider" in with_misses(5)


@pytest.fixture(scope="module")
def unchanged():
    table = town_table()
    table["incident"] = np.arange(len(table))
    spec, first = SPEC.model_copy(update={"region": None}), LAST - timedelta(27)
    return table, spec, first, backtested(table, spec, first)


@pytest.mark.parametrize("weeks_in", [0, 2])
def test_no_origin_sees_its_future(weeks_in, unchanged):
    """Later rows move, change type, multiply, spread past the region, and reuse earlier ids."""
    table, spec, first, same = unchanged
    origin = pd.Timestamp(first + timedelta(7 * weeks_in))
    earlier, later = table[table["time"] < origin], table[table["time"] >= origin]
    moved = later.assign(lon=later["lon"] + 0.02, category=later["category"].to_numpy()[::-1])
    again = [
        later.assign(incident=earlier["incident"].to_numpy()[x][: len(later)])
        for x in np.s_[:, ::-1]
    ]
    changed = backtested(pd.concat([*again, moved, earlier]), spec, first)
    for before, after in zip(same.forecasts[: weeks_in + 1], changed.forecasts, strict=False):
        assert all(np.array_equal(before[key], after[key]) for key in before)
    assert not np.allclose(*(one.forecasts[weeks_in + 1]["shares"][0] for one in (same, changed)))


def test_an_origin_s_forecast_is_that_of_a_fit_made_then():
    table = pd.concat(
        [with_cluster(town_table()), town_table(5, LAST + timedelta(1), LAST + timedelta(7))]
    )
    incidents = as_incidents(table, period=(FIRST, LAST + timedelta(7)))
    result = crimeclock.backtest(incidents, SPEC, first=LAST + timedelta(1), workers=1)
    (origin,), found = result.origins, crimeclock.forecast(town_fit())
    assert [origin[key] for key in ("expected", "low", "high")] == pytest.approx(
        [found.expected, found.low, found.high], rel=0.04
    )
    assert result.table()["expected"].to_numpy() == pytest.approx(found.cells, rel=0.04)


def test_days_in_a_gap_are_neither_forecast_nor_scored():
    gap = LAST - timedelta(20), LAST - timedelta(10)
    whole, part, last = backtested(town_table(), first=LAST - timedelta(27), gaps=[gap]).origins
    assert part["expected"] == pytest.approx(whole["expected"] * 3 / 7, rel=0.3)
    assert last["expected"] == pytest.approx(whole["expected"], rel=0.2)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"start": FIRST + timedelta(10)}, "too little history"),
        ({"start": date(2001, 1, 1)}, "too little history"),
        ({"start": LAST - timedelta(3)}, "Begin the backtest earlier"),
        ({"start": START, "end": START - timedelta(9)}, "Begin the backtest earlier"),
        ({"start": START, "days": 0}, "whole number"),
        ({"start": START, "spec": SPEC.model_copy(update={"model": "nhpp"})}, "Use the street"),
    ],
)
def test_what_cannot_be_tested_is_refused(asked, words):
    with pytest.raises(InputError, match=words):
        BacktestRun(as_incidents(town_table()), **{"spec": SPEC} | asked)


def test_the_ranked_probability_score_is_the_sum_that_defines_it():
    draws, counts = np.random.default_rng(0).poisson(9, 500), np.arange(60)
    below = stats.ecdf(draws).cdf.evaluate(counts)
    assert ranked_probability_score(draws, 13) == pytest.approx(
        ((below - (counts >= 13)) ** 2).sum()
    )


def test_days_that_an_export_skipped_are_named(result):
    table, start, end = town_table(), LAST - timedelta(12), LAST - timedelta(8)
    found = backtested(
        table[~table["time"].dt.date.between(start, end)], first=LAST - timedelta(13)
    )
    assert f"miss {start} to {end}" in found.notes[-1]
    assert "records miss" not in " ".join(result.notes)


def test_streets_are_scored_where_there_are_lines():
    spec = SPEC.model_copy(update={"categories": ("Robbery",), "region": None, "cell_size": 600})
    found = crimeclock.backtest(
        street_town(), spec, first="2023-11-01", days=28, streets=STREETS, workers=1
    ).summary()
    blocks, cells, counts = (each["hit_rate"]["0.05"] for each in found["streets"])
    assert min(blocks, counts) > cells and "of street length" in found["verdict"]
