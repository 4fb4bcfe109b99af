import tracemalloc
from dataclasses import replace
from datetime import date
from itertools import count

import numpy as np
import pandas as pd
import pytest

import crimeclock
from benchmarks.calibration.street import blank_problem
from crimeclock.fitting.build import build_study
from crimeclock.fitting.run import FitRun
from crimeclock.fitting.update import updated_spec
from crimeclock.sampling.tasks import run_task
from crimeclock.street.sampler.steps import PARTS
from crimeclock.street.sampler.whitening import whiten
from crimeclock.surface import draw_rate
from tests.support.calendar import sampled_calendar
from tests.support.street import BAR, as_incidents, prior_point, rows, town_spec, town_table


def fit_town(table, period=None, **changes):
    incidents = as_incidents(table, period) if period else as_incidents(table)
    return crimeclock.fit(incidents, town_spec(**changes), workers=1)


@pytest.fixture(scope="module")
def table():
    """Four times in ten are rounded down to the hour."""
    table = town_table()
    rounded = np.random.default_rng(1).random(len(table)) < 0.4
    return table.assign(time=table["time"].mask(rounded, table["time"].dt.floor("h")))


@pytest.fixture(scope="module")
def fit(table):
    return fit_town(table)


def with_a_crowded_week(table, count):
    """That many more assaults at the bar, in the first week of the next year."""
    more = rows(np.random.default_rng(2), count, "assault", near=BAR)
    more["time"] = pd.date_range("2013-01-01", "2013-01-07", periods=count).floor("min")
    return as_incidents(pd.concat([table, more]), (date(2012, 1, 1), date(2013, 1, 7)))


def test_it_converges_and_reports_every_scale_and_coefficient(fit):
    assert fit.converged
    assert set(fit.parameters) == {
        *("level", "place_sd", "place_range", "noise_sd", "hour_sd", "heaping_sd"),
        *("interaction_sd", "interaction_range", "interaction_noise_sd", "weekday_sd", "week_sd"),
        *("weekend_sd", "weekend_range", "weekend_covariate_sd", "weekend_noise_sd"),
        *("trend_sd", "season_sd", "day_sd", "swing_weeks", "swing_sd", "special_sd"),
        *("detail_sd", "interaction_covariate_sd"),
        *(f"beta[other crimes{which}]" for which in (" here", " nearby", "' hours", "' weekends")),
        *(f"heaping[{time}]" for time in ("on the hour", "noon", "midnight")),
    }


def test_the_rate_integrates_to_the_count(fit):
    assert fit.weekday_totals()["expected"].sum() == pytest.approx(fit.study.events, rel=0.015)


def test_it_finds_the_bar_its_hours_and_that_other_crimes_point_to_both(fit):
    grid, by_slot = fit.study.grid, fit.mean_rate.mean(axis=2)
    busiest = by_slot.sum(axis=1).argmax()
    assert np.linalg.norm(grid.centres[busiest] - grid.projection.to_km(*BAR)) < grid.side
    assert abs((fit.study.clock.starts[by_slot[busiest].argmax()] - 23 + 12) % 24 - 12) <= 1.5
    assert fit.parameters["beta[other crimes nearby]"].low > 0
    assert fit.parameters["beta[other crimes' hours]"].low > 0


def test_rounded_times_go_to_the_heaping_term_and_leave_no_saw_tooth(fit):
    heaping = fit.parameters["heaping[on the hour]"]
    assert heaping.low < 0.7 / 0.3 < heaping.high
    shown = fit.mean_rate.sum(axis=(0, 2))
    assert shown[::2].sum() == pytest.approx(shown[1::2].sum(), rel=0.01)


def test_the_day_has_no_seam(fit):
    jumps = np.abs(np.diff(np.log(day := fit.mean_rate.sum(axis=(0, 2))), append=np.log(day[0])))
    assert jumps[-1] <= jumps[:-1].max() * 1.2


def test_a_saved_fit_gives_the_same_rates(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    loaded = crimeclock.load_fit(tmp_path / "fit.nc")
    assert np.array_equal(loaded.surface.field(7), fit.surface.field(7))
    assert np.array_equal(loaded.surface.weekly, fit.surface.weekly)
    assert np.array_equal(draw_rate(loaded.surface, 7), draw_rate(fit.surface, 7))
    assert "compact_rate" in vars(loaded)  # stored, and the same as the draws give
    assert np.array_equal(loaded.mean_rate, replace(loaded).mean_rate)
    assert loaded.converged and loaded.parameters == fit.parameters
    assert list(loaded.study.covariates) == list(fit.study.covariates)


@pytest.fixture(scope="module")
def new(fit, table, tmp_path_factory):
    fit.save(path := tmp_path_factory.mktemp("street") / "old.nc")
    return crimeclock.fit(with_a_crowded_week(table, 20), update=path, workers=1)


def test_a_small_update_redraws_the_levels_keeps_the_hours_and_says_so(fit, new, table):
    assert new.converged and list(new.posterior) == list(fit.posterior)
    assert np.array_equal(new.surface.tilt, fit.surface.tilt)
    assert not np.array_equal(new.posterior["level"], fit.posterior["level"])
    assert new.weekday_totals()["expected"].sum() == pytest.approx(new.study.events, rel=0.01)
    assert any("scales, is kept from the fit to 2012-12-31" in note for note in new.notes)
    assert {draws.shape for draws in new.posterior.values()} == {(4, 200)}
    assert np.array_equal(new.posterior["trend_sd"], fit.posterior["trend_sd"])

    def keeps_the_hours(old, count, **changes):
        spec = updated_spec(old.spec, **changes)
        study = build_study(with_a_crowded_week(table, count), spec, like=old.study)
        return bool(FitRun(study, old).engine.notes)

    assert keeps_the_hours(new, 20) and keeps_the_hours(fit, 2)
    assert not keeps_the_hours(fit, 40)
    assert not keeps_the_hours(new, 2)  # changes add up from one update to the next
    assert not keeps_the_hours(fit, 2, test_from=date(2012, 12, 30))
    assert not keeps_the_hours(fit, 2, end=date(2012, 12, 30))


def test_a_small_update_forecasts_as_a_fresh_fit_does(fit, new):
    fresh = replace(new, calendar=sampled_calendar(new.study))
    assert np.array_equal(new.posterior["day_sd"], fit.posterior["day_sd"])
    assert new.calendar.trend.shape[1] == fit.calendar.trend.shape[1] + 1
    ours, theirs = (crimeclock.forecast(one, days=28) for one in (new, fresh))
    assert ours.expected == pytest.approx(theirs.expected, rel=0.03)
    assert ours.high - ours.low == pytest.approx(theirs.high - theirs.low, rel=0.1)


def test_a_weekday_may_have_a_rhythm_of_its_own_and_a_landmark_a_pull():
    rng = np.random.default_rng(0)
    late = rows(rng, 1500, "assault", near=BAR, hour=21)
    table = pd.concat([rows(rng, 2000, "assault"), late[late["time"].dt.day_of_week == 5]])
    bar = {"name": "bar", "lon": BAR[0], "lat": BAR[1], "radius": 100}
    fit = fit_town(table, landmarks=[bar], slot_minutes=120, max_rounds=1)
    week, evening = fit.slot_counts().mean(axis=0), fit.study.clock.window(20, 22)[:, 0]
    lift = week[evening].mean(axis=0) / week[fit.study.clock.window(8, 14)[:, 0]].mean(axis=0)
    assert lift[5] > 2 * lift[1]
    assert fit.parameters["beta[bar]"].low > 0.5
    at_bar = fit.study.counts.sum(axis=(1, 2)).argmax()
    by_cell = fit.mean_rate[:, fit.study.clock.window(20, 22)[:, 0]].sum(axis=1)
    shares = by_cell[at_bar] / by_cell.sum(axis=0)
    assert shares[5] > 2 * shares[1]  # the crowd is there on Saturdays alone


def test_a_dozen_incidents_at_whole_hours_on_two_days_converge():
    table = rows(np.random.default_rng(0), 12, "assault", near=BAR)
    table["time"] = pd.date_range("2012-03-05 01:00", periods=12, freq="4h")
    fit = fit_town(table, period=(date(2012, 3, 5), date(2012, 3, 6)), slot_minutes=60)
    assert fit.converged
    assert np.isfinite(fit.mean_rate).all()
    assert "heaping[on the hour]" not in fit.parameters


def test_the_first_batch_gives_a_picture_and_every_task_can_be_stopped_and_repeated():
    study = build_study(as_incidents(town_table()), town_spec(slot_minutes=240, max_rounds=1))
    run = FitRun(study)

    def stop():
        raise KeyboardInterrupt

    while run.batch:
        with pytest.raises(KeyboardInterrupt):
            run_task(run.batch.tasks[0], stop)
        calls = count()
        results = [run_task(task, calls.__next__) for task in run.batch.tasks]
        assert next(calls) > 50 * len(results)  # the first tasks only climb to a mode
        assert run_task(run.batch.tasks[0]) == results[0]
        run.advance(results)
        assert run.fit().weekday_totals()["expected"].sum() == pytest.approx(study.events, rel=0.05)


@pytest.mark.parametrize("name", ["place", "rhythm", "week"])
def test_memory_grows_no_faster_than_the_cells(name):
    def peak(side):
        rng = np.random.default_rng(0)
        problem = blank_problem(rng, side, side, slots=8)
        tracemalloc.start()
        part = PARTS[name](problem)
        point = prior_point(part, rng)
        target = whiten(part, point, lambda: None)
        target(target.position(point))
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(120) < 4.5 * peak(60)
