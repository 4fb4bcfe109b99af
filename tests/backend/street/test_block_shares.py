from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from crimeclock.city.city import City
from crimeclock.fitting.update import kept_streets
from crimeclock.incidents import Incidents
from crimeclock.results.stored_blocks import block_variables, read_blocks
from crimeclock.street.maths.shares import Shares
from crimeclock.study.recorded import query_of
from tests.support.street_town import STREETS, read, street_study, street_table, street_town


@cache
def town(lines=True):
    city = City(street_town(), streets=STREETS if lines else None)
    return city, street_study(city, model="street")


def problem(rng, cells=400, beta=(0.3, 0.8), events=12):
    cell = np.arange(cells).repeat(5)
    terms = np.c_[np.ones(len(cell)), rng.normal(size=len(cell))]
    shares = [rng.dirichlet(each) for each in np.exp(terms @ beta).reshape(-1, 5)]
    counts = rng.multinomial(rng.poisson(events, cells), shares).ravel()
    return Shares(cell, counts, terms, np.zeros(len(cell), bool), np.zeros(2), np.full(2, 3.0))


def test_the_loss_is_that_of_leaving_out_each_incident_in_turn():
    rng = np.random.default_rng(0)
    given = problem(rng, 8, events=5)
    given = replace(given, fragile=(rng.random(40) < 0.3) & (np.arange(40) % 5 > 0))
    beta, plain = np.array([0.2, -0.4]), 0.0
    for piece in np.repeat(np.arange(40), given.counts):
        prior, counts, rest = np.exp(given.terms @ beta), given.counts.copy(), piece // 5 * 5
        counts[piece] -= 1
        if given.fragile[piece]:
            counts[rest] += counts[piece]
            prior[piece], counts[piece], piece = 0, 0, rest
        plain -= np.log((prior + counts)[piece] / (prior + counts)[rest : rest + 5].sum())
    value, gradient = given.loss(beta)
    assert value == pytest.approx(plain + beta @ beta / 18)
    steps = [(given.loss(beta + step)[0] - value) / 1e-6 for step in 1e-6 * np.eye(2)]
    assert gradient == pytest.approx(steps, rel=1e-4)


def test_the_coefficients_are_recovered():
    assert problem(np.random.default_rng(1), 1500).best() == pytest.approx([0.3, 0.8], abs=0.08)


@pytest.mark.parametrize("lines", [True, False])
def test_blocks_and_the_rest_add_up_to_each_cell_in_every_draw(lines):
    shares = town(lines)[1].blocks
    pieces, cells = (
        shares.pieces,
        np.random.default_rng(0).gamma(5, size=(7, shares.pieces.cell.max() + 1)),
    )
    every = np.arange(len(pieces))
    totals = shares.by_block()._replace(
        size=cells.shape[1], total=pieces.cell, piece=every, part=np.ones(len(every))
    )
    assert shares.draws(cells, totals) == pytest.approx(cells)
    assert totals.of(shares.expected(cells[0])) == pytest.approx(cells[0])


def test_a_block_has_the_beta_share_of_its_cell():
    shares = town(False)[1].blocks
    block = shares.pieces.block
    (piece, *_) = np.flatnonzero((block >= 0) & (np.bincount(block + 1)[block + 1] == 1))
    own, cell = shares.weights[piece], shares.pieces.in_cell(shares.weights)[piece]
    cells = np.ones((2000, shares.pieces.cell.max() + 1))
    draws = shares.draws(cells, shares.together((block[piece],)))[:, 0]
    assert stats.kstest(draws, stats.beta(own, cell - own).cdf).pvalue > 0.001


def test_stretches_share_out_their_corners():
    shares = town()[1].blocks
    totals, form = shares.by_stretch(), shares.pieces.form
    assert totals.size == 2 * 9 * 10
    on_lines = np.isin(form, (1, 2))
    assert np.bincount(totals.piece, totals.part, len(form)) == pytest.approx(1.0 * on_lines)
    assert set(totals.part) == {1, 0.25}


@pytest.mark.parametrize("lines", [True, False])
@pytest.mark.parametrize(("weekdays", "hours"), [(range(7), None), ((4, 5), (22, 5))])
def test_a_blocks_stored_count_is_its_list_of_cases(lines, weekdays, hours):
    city, study = town(lines)
    shares = read_blocks({name: x for name, (_, x) in block_variables(study.blocks).items()})
    counts = shares.by_block().of(shares.recorded(study.clock, weekdays, hours))
    for number in np.argsort(-counts)[:40:5]:
        query = query_of(study, shares.blocks.area([number]), weekdays=tuple(weekdays), hours=hours)
        assert counts[number] == city.count(query) > 0


def test_rows_with_a_window_or_no_time_are_counted_as_their_list_of_cases_is():
    table = street_town().table
    untimed = table.index % 5 == 0
    table = table.assign(
        time=table["time"].where(~untimed, table["time"].dt.normalize()),
        timed=~untimed,
        window=(table.index % 5 == 1) * 10 * 3600,
    )
    city = City(Incidents.from_table(table))
    study = street_study(city, model="street")
    shares = study.blocks
    everywhere = shares.blocks.area(range(len(shares.blocks)))
    for weekdays, hours in [((4,), None), ((4, 5), (22, 5))]:
        counts = shares.by_block().of(shares.recorded(study.clock, weekdays, hours))
        assert counts.sum() == city.count(
            query_of(study, everywhere, weekdays=weekdays, hours=hours)
        )


def test_held_out_rows_have_no_say():
    table = street_table()
    later = table["Date"] >= "2023-07-01"
    found = [
        street_study(City(read(rows)), model="street", **split).blocks
        for rows, split in ((table, {"test_from": "2023-07-01"}), (table[~later], {}))
    ]
    both, alone = (dict(zip(x.blocks.names, x.by_block().of(x.mean), strict=True)) for x in found)
    assert both.keys() == alone.keys()
    assert both == pytest.approx(alone, rel=0.02)


def test_the_papers_models_and_sensitive_types_have_none():
    assert street_study().blocks is None
    assert street_study(model="street", sensitive=True).blocks is None


def test_an_update_gets_the_same_blocks_from_the_old_fit_alone():
    city, study = town()
    again = City(city.incidents, streets=kept_streets(study)).blocks[0]
    assert sorted(again.names) == sorted(city.blocks[0].names)
