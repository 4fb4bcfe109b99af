import base64

import flask
import numpy as np
import pytest

from crimeclock_frontend.pages.map import routes
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import town, town_fit


@pytest.fixture(scope="module")
def fit():
    return town_fit()


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path) as opened:
        yield opened


@pytest.fixture
def job(workspace, fit):
    return workspace.add_fit(workspace.add_dataset(town()).id, fit)


@pytest.fixture
def ask(workspace, job):
    server = flask.Flask(__name__)
    routes.register(server, workspace)
    client = server.test_client()
    return lambda topic, **query: client.get(f"/api/fits/{job.id}/{topic}", query_string=query)


def test_rates_and_counts_come_in_the_order_of_the_week(ask, fit):
    shape = 7, fit.study.clock.slots, fit.study.grid.size
    rates = np.frombuffer(ask("rates").data, "<f4").reshape(shape)
    np.testing.assert_allclose(rates.T, fit.mean_rate, rtol=1e-6)
    about = ask("about").json
    at, counts = (
        np.frombuffer(base64.b64decode(about[k]), "<i4") for k in ("observedAt", "observed")
    )
    recorded = np.bincount(at, counts, np.prod(shape)).reshape(shape)
    np.testing.assert_array_equal(recorded.T, fit.study.counts + fit.study.test.counts)


@pytest.mark.parametrize(("weekdays", "span"), [([4], 1), ([6], 4), (range(7), 12)])
def test_the_spread_matches_the_draws_taken_all_at_once(ask, fit, weekdays, span):
    clock, grid = fit.study.clock, fit.study.grid
    threshold = float(np.median(fit.mean_rate))
    answer = ask("spread", weekdays=",".join(map(str, weekdays)), span=span, threshold=threshold)
    relative, chance = np.frombuffer(answer.data, "<f4").reshape(2, clock.slots, grid.size)
    for slot in (0, 5, clock.slots - 1):
        start = clock.starts[slot]
        when = clock.window(start, start + span * clock.slot_hours, weekdays)
        draws = fit.cell_counts(when) / grid.area / (when.sum() * clock.slot_hours)
        np.testing.assert_allclose(relative[slot], draws.std(0) / draws.mean(0), rtol=1e-3)
        np.testing.assert_allclose(chance[slot], (draws > threshold).mean(0), atol=1.1 / len(draws))


def test_a_places_curve_adds_up_to_its_incidents_and_its_predictions(ask, fit):
    whole = ask("place").json
    assert sum(whole["mean"]) == pytest.approx(sum(whole["observed"]), rel=0.1)
    cell = ask("place", cell=3, weekdays="4", span=1).json
    week, year = cell["windows"][10]["predicted"]  # from 22:00
    assert week["mean"] == pytest.approx(fit.predict([3], (22, 0), "Fri").mean)
    assert year["high"] == fit.predict([3], (22, 0), "Fri", weeks=52).high


@pytest.mark.parametrize(
    ("topic", "query", "words"),
    [
        ("place", {"cell": 10**6}, "no cell"),
        ("place", {"cell": "nan"}, "must be a number"),
        ("place", {"district": "Atlantis"}, "no district"),
        ("spread", {"weekdays": "Someday"}, "not a weekday"),
        ("spread", {"threshold": "-1"}, "must be a number"),
        ("plan", {"hours": "late"}, "not a span of hours"),
        ("plan", {"cells": "0.2"}, "at least one cell"),
    ],
)
def test_a_bad_question_is_answered_in_words(ask, topic, query, words):
    assert words in ask(topic, **query).json["problem"]


def test_a_deleted_fit_is_not_served_from_the_cache(ask, workspace, job):
    assert "scene" in ask("about").json
    workspace.delete_job(job.id)
    assert "may have been deleted" in ask("about").json["problem"]
