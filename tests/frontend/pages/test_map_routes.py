import base64
import re

import flask
import numpy as np
import pytest
import shapely

from crimeclock.answers import over_draws
from crimeclock.answers.forecast import forecast
from crimeclock.answers.ground import Ground
from crimeclock.answers.misfit import Misfit
from crimeclock.fitting.build import build_study
from crimeclock.results.fit import Fit
from crimeclock.sampling.chains import evenly
from crimeclock.spec import make_spec
from crimeclock.study.grid import build_grid
from crimeclock.study.streets import Streets
from crimeclock.surface import GridSurface
from crimeclock_frontend.app import create_app
from crimeclock_frontend.pages.map import lots, routes, streets
from crimeclock_frontend.pages.map.layers import sliding_windows
from crimeclock_frontend.pages.map.pairs import MOST_DRAWS
from crimeclock_frontend.pages.map.places import describe_misfits
from crimeclock_workers.store.records import Health
from crimeclock_workers.store.workspace import Workspace
from tests.support.jobs import work_as_a_worker
from tests.support.pages import CENTRE, MARKUP, REGION, town, town_fit


@pytest.fixture
def model():
    return "separable"


@pytest.fixture
def fit(model):
    return town_fit(model)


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


def test_the_cells_districts_can_be_left_to_come_with_their_names(ask, fit):
    whole, first = ask("about").json, ask("about", names="later").json
    districts = whole.pop("cellDistricts")
    assert whole == first and len(districts) == first["cells"] == fit.study.grid.size
    assert ask("names").json["cellDistricts"] == districts


@pytest.mark.parametrize("model", ["separable", "street"])
@pytest.mark.parametrize(("weekdays", "span"), [([4], 1), ([6], 4), (range(7), 12)])
def test_the_spread_matches_the_draws_taken_all_at_once(ask, fit, weekdays, span, monkeypatch):
    monkeypatch.setattr(over_draws, "_BLOCK", 7)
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
        ("ratio", {"pin_fit": "gone"}, "may have been deleted"),
        ("ratio", {"pin_hours": "22:00-22:10"}, "hold no"),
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


def test_the_period_and_its_records_cover_the_same_slots(ask, fit):
    place = ask("place", weekdays="4", span=2, weeks=1).json
    last = place["windows"][-1]  # from midnight, on into Saturday
    assert last["observed"] == place["observed"][-1] + place["next"]["observed"][0]
    assert last["period"]["mean"] == pytest.approx(place["mean"][-1] + place["next"]["mean"][0])
    assert ask("about").json["weeks"] == pytest.approx([52, 52, 52, 52, 53, 52, 52], abs=0.1)


def test_a_misfit_is_told_only_for_the_hours_and_places_that_it_touches(fit):
    clock, cells = fit.study.clock, np.arange(fit.study.grid.size)
    finding = Misfit(np.array([3, 4]), clock.window(22, 2, [4]), ("Docks",), "late", 90, 40, 30, 50)

    def touched(cell, weekday):
        found = describe_misfits(
            [finding], 1.0 * (cells == cell), sliding_windows(clock, 1, [weekday])
        )
        assert found["texts"] == [finding.text]
        return [clock.labels[slot] for slot, texts in enumerate(found["windows"]) if texts]

    assert (touched(3, 4), touched(3, 1), touched(9, 4)) == (["22:00", "00:00"], [], [])


def ratios(ask, fit, **query):
    return np.frombuffer(ask("ratio", **query).data, "<f4").reshape(2, -1, fit.study.grid.size)


@pytest.mark.parametrize("pattern", [0, 1])
@pytest.mark.parametrize("own_hours", [{}, {"pin_hours": "10-16"}])
def test_a_ratio_matches_the_draws_taken_all_at_once(ask, fit, pattern, own_hours):
    clock = fit.study.clock
    query = {"weekdays": "4,5", "span": 3, "pin_weekdays": "1"} | own_hours
    ratio, higher = ratios(ask, fit, pattern=pattern, **query)[:, 10]
    live = fit.cell_counts(clock.window(22, 4, [4, 5])) / 2
    pinned = fit.cell_counts(clock.window(*((10, 16) if own_hours else (22, 4)), [1]))
    whole = live.sum(axis=1) / pinned.sum(axis=1)
    scale = live.sum() / pinned.sum() if pattern else 1
    np.testing.assert_allclose(ratio, live.mean(0) / pinned.mean(0) / scale, rtol=1e-4)
    draws = (live / pinned / (whole[:, None] if pattern else 1))[evenly(len(live), MOST_DRAWS)]
    np.testing.assert_allclose(higher, (draws > 1).mean(0), atol=0.02)
    contrast = ask("contrast", **query).json["windows"][10]
    assert [contrast["low"], contrast["high"]] == pytest.approx(np.quantile(whole, [0.05, 0.95]))


@pytest.mark.parametrize(
    ("topic", "query"),
    [
        ("spread", {"threshold": 0.01, "span": 2}),
        ("spread", {"threshold": 0.01, "from": "2022-01-08"}),
        ("ratio", {"pin_weekdays": "1"}),
        ("ratio", {"pin_fit": "other", "pin_hours": "10-16", "pattern": 1}),
    ],
)
def test_a_large_fits_layer_is_the_same_from_workers(workspace, job, monkeypatch, topic, query):
    street, server = workspace.add_fit(job.dataset_id, town_fit("street")), flask.Flask(__name__)
    routes.register(server, workspace)
    query = {key: job.id if x == "other" else x for key, x in query.items()} | {"weekdays": "5"}

    def ask(**headers):
        address = f"/api/fits/{street.id}/{topic}"
        return server.test_client().get(address, query_string=query, headers=headers)

    workspace.report_health(Health(True, workers=1))
    at_once = np.frombuffer(ask(Prefer="respond-async").data, "<f4")
    monkeypatch.setattr(lots, "HEAVY", 0)
    monkeypatch.setattr(lots, "LOT", at_once.size * 20)
    monkeypatch.setattr(routes, "HOLD_SECONDS", 0)
    waiting = ask(Prefer="respond-async")
    assert (waiting.status_code, waiting.json) == (202, {"fraction": 0})
    assert work_as_a_worker(workspace) > 1
    assert np.unique(at_once).size > 100
    np.testing.assert_allclose(np.frombuffer(ask().data, "<f4"), at_once, rtol=1e-4)


def test_a_view_is_never_sure_to_differ_from_itself(ask, fit):
    ratio, higher = ratios(ask, fit, weekdays="4", pin_weekdays="4")
    assert np.allclose(ratio, 1) and np.allclose(higher, 0.5)


def test_fits_on_other_grids_and_clocks_are_compared_over_the_same_ground(ask, workspace, job, fit):
    half = shapely.box(10, 50, 10.03, 50.1) & REGION
    study = build_study(
        town(),
        make_spec(model="nhpp", region=half.__geo_interface__, cell_size=500, slot_minutes=60),
    )
    flat = GridSurface(np.full((40, study.grid.size, 1), 0.5), np.ones((40, 24, 7)))
    other = workspace.add_fit(job.dataset_id, Fit(study, flat, {})).id
    query = {"weekdays": "4", "pin_fit": other, "pin_weekdays": "4"}
    ratio = ratios(ask, fit, **query)[0, 10]
    covered = np.isfinite(ratio)
    inside = fit.study.grid.cover(half)
    assert covered[inside > 0.5].all() and not covered[inside == 0].any()
    np.testing.assert_allclose(ratio[covered], fit.mean_rate[covered, 10, 4] / 0.5, rtol=1e-5)
    contrast = ask("contrast", **query).json
    mean = np.average(ratio[covered], weights=fit.study.grid.area[covered])
    assert contrast["windows"][10]["ratio"] == pytest.approx(mean, 1e-4)
    assert "share incidents" in contrast["notes"][0]
    assert "outside" in ask("contrast", cell=covered.argmin(), **query).json["problem"]


def test_a_finer_map_of_the_same_incidents_is_level_with_the_coarser(fit):
    fine = build_grid(REGION, 150)
    patchy = np.random.default_rng(0).lognormal(size=fine.size)
    under, size = fit.study.grid.locate(*fine.lonlat.T), fit.study.grid.size
    km2 = np.bincount(under + 1, fine.area, size + 1)[1:]
    coarse = np.bincount(under + 1, fine.area * patchy, size + 1)[1:] / np.maximum(km2, 1e-9)
    sides = [(fine, patchy), (fit.study.grid, coarse)]
    for (live, one), (pinned, other) in (sides, sides[::-1]):
        ratio = np.divide(*Ground.of(live, pinned).rates(one[None], other[None] + 1e-9))
        assert np.median(np.abs(np.log(ratio + 1e-9))) < 0.02


def test_streets_come_end_to_end_and_afresh_when_they_change(workspace, job):
    server = flask.Flask(__name__)
    streets.register(server, workspace)
    client, address = server.test_client(), f"/api/datasets/{job.dataset_id}/streets"
    bare = client.get(address)
    held = {"If-None-Match": bare.headers["ETag"]}
    assert bare.json["names"] == [] and client.get(address, headers=held).status_code == 304
    broken = shapely.MultiLineString([[(10, 50), (10.01, 50)], [(10.02, 50), (10.05, 50.01)]])
    lines = [
        ("Short St", shapely.LineString([(10, 50), (10, 50.01), (10.001, 50.01)])),
        (MARKUP, broken),
    ]
    workspace.set_streets(job.dataset_id, Streets.from_lines(lines).to_geojson())
    found = client.get(address, headers=held).json
    ends, owners = (np.frombuffer(base64.b64decode(found[k]), "<i4") for k in ("ends", "owners"))
    assert (found["names"], list(ends), list(owners)) == (
        [MARKUP, "Short St"],
        [2, 4, 7],
        [0, 0, 1],
    )


def test_a_browser_keeps_an_answer_until_the_fit_changes(workspace, job):
    client = create_app(workspace).server.test_client()
    about, _ = re.findall("<(.*?)>", client.get("/").headers["Link"])
    held = {"If-None-Match": client.get(about).headers["ETag"]}
    assert client.get(about, headers=held).status_code == 304
    workspace.rename_job(job.id, "Renamed")
    assert client.get(about, headers=held).json["name"] == "Renamed"


def test_dates_give_the_librarys_forecast_and_a_curve_that_adds_up_to_it(workspace, job, ask):
    assert "no calendar" in ask("rates", **{"from": "2022-01-01"}).json["problem"]
    street, server = town_fit("street"), flask.Flask(__name__)
    routes.register(server, workspace)
    hot = int(street.study.grid.locate(*CENTRE)[0])
    address = f"/api/fits/{workspace.add_fit(job.dataset_id, street).id}"

    def dated(topic, **query):
        dates = {"from": "2022-01-08", "days": 10, "weekdays": "4,5", "cell": hot}
        return server.test_client().get(f"{address}/{topic}", query_string=dates | query).json

    wanted = forecast(street, "2022-01-08", 10, weekdays=[4, 5], hours=(22, 4), area=[hot])
    assert dated("forecast", hours="22-4") == wanted.summary()
    window = dated("place", span=3)["windows"][10]  # one Friday and two Saturdays
    assert window["expected"] == pytest.approx(wanted.expected, 0.05)
    typical = sum(street.predict([hot], (22, 4), day).mean for day in (4, 5, 5))
    assert window["typical"] == pytest.approx(typical, 0.05)
    assert "not in the future" in dated("place", **{"from": "2021-06-01"})["problem"]
    assert "not a date" in dated("plan", **{"from": "soon"})["problem"]
    assert "whole number" in dated("plan", days="-1")["problem"]
