from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from crimeclock.day_counts import NO_COUNTS, DayCounts
from crimeclock.street.calendar.drift import weights
from crimeclock.street.calendar.drift.learning import learn
from crimeclock.street.calendar.drift.local_noise import measure
from crimeclock.street.calendar.drift.recency import Recency
from crimeclock.street.calendar.drift.weights import ForecastMap, Week, likeliest_weights
from tests.support.calendar import LAST, town_history, town_table, with_cluster


@pytest.fixture(scope="module")
def history():
    return town_history(town_table())


def counted(rng, means, clump=1):
    """DayCounts of [days, N] means."""
    day, cell = np.nonzero(occasions := rng.poisson(means))
    return DayCounts(day, cell, occasions[day, cell] * clump, occasions[day, cell])


def learnt(history):
    return learn(history, np.random.default_rng(0), lambda: None)


def test_the_terms_are_the_plain_sums(history):
    shares, recency = np.random.default_rng(0).dirichlet(np.ones(history.cells)), Recency(history)
    recency.terms(100, shares)
    terms, own = recency.terms(303, shares), history.own.between(0, 303)
    north, east = (np.subtract.outer(x, x) for x in (history.row, history.column))
    plain = []
    for blur in weights.BLURS:
        near = np.exp(-(north**2 + east**2) / (2 * (blur or 1e-3) ** 2))
        for half_life in weights.HALF_LIVES:
            faded = own.occasions * 0.5 ** ((302 - own.day) / 7 / half_life)
            ratio = (near[:, own.cell] @ faded + 1) / (near @ shares * faded.sum() + 1)
            plain.append(np.log(ratio))
    assert terms[: len(plain)] == pytest.approx(np.array(plain), abs=2e-3)
    assert len(terms) == len(weights.USUAL) == len(weights.HALF_LIFE_OF)


def test_the_weights_are_recovered_from_a_sample_of_quiet_cells():
    rng, truth = (
        np.random.default_rng(0),
        weights.USUAL + np.resize([0.1, -0.1], len(weights.USUAL)),
    )
    weeks = []
    for _ in range(60):
        terms, shares = rng.normal(size=(len(truth), 3000)), rng.dirichlet(np.full(3000, 2))
        counts = rng.poisson(200 * shares * np.exp(truth @ terms))
        weeks.append(Week.sampled(terms, counts, shares, rng))
    assert len(weeks[0].counts) < 1000
    assert likeliest_weights(weeks) == pytest.approx(truth, abs=0.035)


def test_recency_counts_only_where_places_do_drift(history):
    rng, even = np.random.default_rng(0), np.full((history.days, history.cells), 0.3)
    spells = np.repeat(rng.gamma(2, 0.5, (history.days // 70 + 1, history.cells)), 70, axis=0)
    sums = []
    for means in (even, even * spells[: history.days]):
        found = learnt(replace(history, own=counted(rng, means), others=NO_COUNTS))
        sums.append(found.weights[[0, 1, 16, 17]].sum())  # the cell's own last weeks
    assert abs(sums[0]) < 0.2 and sums[1] > 0.5


def test_a_past_forecast_has_not_seen_its_week(history):
    flared = town_history(with_cluster(town_table(), count=60, last=LAST - timedelta(14)))
    cell = (flared.own.by_cell(history.cells) - history.own.by_cell(history.cells)).argmax()
    calm, busy = (dict(learnt(one).past) for one in (history, flared))
    before, after = history.days - 28, history.days - 14
    assert busy[before][cell] == pytest.approx(calm[before][cell], rel=0.15)
    assert busy[after][cell] > 1.5 * calm[after][cell]


def test_a_flare_fades_from_the_forecast_with_its_half_life():
    layers = np.zeros((len(weights.HALF_LIVES), 3))
    layers[weights.HALF_LIVES.index(8), 1] = layers[-1, 2] = 1
    for lead, left in [(0, 1), (56, 0.5), (112, 0.25)]:
        shares = ForecastMap(layers).shares(lead)
        assert np.log(shares[1:] / shares[0]) == pytest.approx([left, 1], abs=0.02)


@pytest.mark.parametrize(("flare", "clump"), [(0.0, 1), (0.3, 1), (0.0, 3)])
def test_local_noise_is_measured(history, flare, clump):
    rng, even = np.random.default_rng(0), np.full(history.cells, 1 / history.cells)
    factors = rng.gamma(1 / (flare or 1e-9), flare or 1e-9, (history.days // 7 + 1, history.cells))
    own = counted(rng, 0.5 * np.repeat(factors, 7, axis=0)[: history.days], clump)
    past = [(day, even) for day in range(0, history.days - 14, 14)]
    noise = measure(replace(history, own=own), past, even)
    assert noise.clump == pytest.approx(clump)
    assert noise.variance(1, 0, 7) == pytest.approx(flare, abs=0.04)


def test_counts_by_day_are_the_rows_and_a_shared_moment_is_one_occasion():
    table = town_table()
    drugs = table[table["category"] == "drugs"]
    history = town_history(
        pd.concat([table, drugs.head(50), drugs.head(50).assign(category="noise")])
    )
    by_date = pd.concat([drugs, drugs.head(50)])["time"].dt.date.value_counts().sort_index()
    by_day = history.own.by_day(history.days)
    assert by_day[by_day > 0].tolist() == by_date.tolist()
    assert history.own.occasions.sum() == town_history(table).own.occasions.sum()
    assert history.others.count.sum() == town_history(table).others.count.sum()
