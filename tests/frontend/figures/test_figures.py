import html
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import crimeclock
from crimeclock.answers.misfit import Misfit
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.names import MODEL_COLOURS
from crimeclock.results.notes import POLICE_INITIATED, SIMULATED
from crimeclock_frontend import figures
from crimeclock_frontend.figures.frame import uncaptioned
from crimeclock_frontend.figures.text import number, tick_label
from crimeclock_frontend.figures.words import convergence
from tests.support.pages import CENTRE, FORMULA, MARKUP, MODELS, TEMPLATE, altered, town, town_fit

OF_A_FIT = ("roses", "data_clock", "weekday_counts", "intensity_map", "shift_maps", "day_curve")
OF_A_FIT += ("week_check", "weekday_check", "evening_lift", "traces")
OF_A_COMPARISON = ("count_scores", "hit_curves", "differences", "local_pic")


@cache
def comparison():
    fits, labels = [town_fit("nhpp"), town_fit("separable")], [MARKUP, TEMPLATE]
    return crimeclock.compare(fits, labels=labels, baselines=True)


def caption(figure):
    return html.unescape(figure.layout.title.subtitle.text.replace("<br>", " "))


def assert_names_are_text(figure):
    drawn = figure.to_plotly_json()
    del drawn["layout"]["meta"]  # never drawn
    for active in ("<img", "<a ", "%{x}<", "$a$"):
        assert active not in str(drawn)


def three_incidents():
    times = pd.to_datetime(["2024-01-05 23:30", "2024-01-06 01:10", "2024-01-06 06:00"])
    table = pd.DataFrame({"time": times, "lon": 10.0, "lat": 50.0, "category": "Drug sale"})
    return Incidents.from_table(table.loc[[0, 0, 0, 0, 1, 2, 2]].assign(incident=[*range(6), 5]))


def test_a_wedges_area_is_its_count_clockwise_from_midnight_at_the_top():
    figure = figures.roses(three_incidents())
    friday, saturday = (dict(zip(t.theta, t.r**2, strict=True)) for t in figure.data[4:6])
    assert {angle: area for angle, area in friday.items() if area} == {352.5: 4, 22.5: 1}
    assert {angle: area for angle, area in saturday.items() if area} == {97.5: 1}
    faces = [figure.layout[trace.subplot] for trace in figure.data]
    assert {(f.angularaxis.direction, f.angularaxis.rotation) for f in faces} == {("clockwise", 90)}
    assert {face.radialaxis.range for face in faces} == {(0, 2)}
    assert POLICE_INITIATED in caption(figure)


def test_a_file_gets_three_rows_of_seven_roses():
    figure = figures.roses(town())
    wedges, rings = figure.data[:21], figure.data[21:]
    assert sum(trace.customdata.sum() for trace in wedges) == len(town())
    assert [ring.subplot for ring in rings] == [rose.subplot for rose in wedges]
    assert f"ring at {rings[0].r[0] ** 2:.0f}<" in figure.layout.annotations[7].text
    assert_names_are_text(figure)


def test_counts_agree_between_figures_and_between_a_file_and_its_fit():
    total = town().categories[MARKUP]
    by_weekday = figures.weekday_counts(town(), MARKUP).data[0].y
    assert by_weekday.sum() == total and by_weekday.argmax() == 4
    assert list(figures.weekday_counts(town_fit()).data[0].y) == list(by_weekday)
    rings = figures.data_clock(town(), MARKUP).data[:7]
    assert [ring.marker.color.sum() for ring in rings] == list(by_weekday)
    last_day = town().table.query("category == @MARKUP and time >= '2021-12-31'")
    assert figures.weekly_counts(town(), MARKUP).data[0].y.sum() == total - len(last_day)
    assert figures.minute_counts(three_incidents()).data[0].y[30] == pytest.approx(4 / 6)
    pooled = figures.weekday_counts(town(), {"Both": [MARKUP, FORMULA]}).data[0].y
    assert pooled.sum() == total + town().categories[FORMULA]


@pytest.mark.parametrize("model", MODELS)
def test_every_figure_of_a_fit_is_marked_and_shows_names_as_text(model):
    fit = altered(town_fit(model), converged=False, simulated=True)
    for name in OF_A_FIT:
        figure = getattr(figures, name)(fit, theme="dark")
        assert SIMULATED in caption(figure) and MARKUP in caption(figure) + html.unescape(
            str(figure)
        )
        assert "Not converged" in caption(figure) or name in OF_A_FIT[:3]  # those only count
        assert_names_are_text(figure)


def test_the_map_adds_up_to_the_prediction_and_peaks_on_the_hot_spot():
    fit = town_fit()
    grid, cells = fit.study.grid, figures.intensity_map(fit, "Fri", (22, 2)).data[0]
    rates = 10 ** cells.z[grid.row, grid.column]
    assert rates @ grid.area * 4 == pytest.approx(fit.predict(None, (22, 2), "Fri").mean, rel=1e-4)
    row, column = np.unravel_index(np.nanargmax(cells.z), cells.z.shape)
    peak = np.array([cells.x0 + column * cells.dx, cells.y0 + row * cells.dy])
    assert np.abs(peak - grid.projection.to_km(*CENTRE)).max() <= grid.side / 2


@pytest.mark.parametrize("model", MODELS)
def test_the_fitted_week_and_day_match_the_fit(model):
    fit = town_fit(model)
    observed, expected = figures.weekday_check(fit).data
    assert observed.y.sum() == fit.study.events
    assert expected.y.sum() == pytest.approx(fit.study.events, rel=0.05)
    assert expected.marker.color == MODEL_COLOURS[model]
    assert figures.evening_lift(fit).data[0].y.argmax() == 4
    _, curve, seen = figures.day_curve(fit).data
    assert curve.y.sum() * 2 * 7 == pytest.approx(fit.predict().mean)
    assert seen.y.sum() * 2 * 365 == pytest.approx(town().categories[MARKUP], rel=0.01)


def test_the_week_is_drawn_from_all_that_was_recorded_and_shades_where_the_fit_is_wrong():
    fit = town_fit("nhpp")
    when = fit.study.clock.window(22, 4, ["Fri"])
    wrong = Misfit(np.arange(3), when, (), "", 30, 10.0, 5, 15)
    figure = figures.week_check(fit, [wrong, replace(wrong, when=~when, areas=("West",))])
    _, expected, seen = figure.data
    assert seen.y.sum() == town().categories[MARKUP] == pytest.approx(expected.y.sum(), rel=0.1)
    assert seen.hovertext[seen.y.argmax()] == "Friday 22:00–00:00"
    assert seen.hovertext[seen.y.argmax() + 1] == "Saturday 00:00–02:00"
    assert [(each.x0, each.x1) for each in figure.layout.shapes] == [(4 * 24 + 22, 5 * 24 + 4)]


def test_the_trend_runs_through_the_weekly_counts_and_the_season_round_zero():
    counts, band, trend = figures.trend(town_fit("street")).data
    assert trend.y.mean() == pytest.approx(counts.y.mean(), rel=0.15)
    assert band.y.min() < trend.y.min() < trend.y.max() < band.y.max()
    assert figures.season(town_fit("street")).data[1].y.mean() == pytest.approx(0, abs=1e-6)
    with pytest.raises(InputError, match="calendar"):
        figures.trend(town_fit("nhpp"))


def test_without_a_field_the_evening_lift_is_delta():
    fit = town_fit("nhpp")
    friday = figures.evening_lift(fit).data[0].y[4]
    assert friday == pytest.approx(fit.parameters["delta[Fri]"].mean, rel=0.05)


@pytest.mark.parametrize("model", MODELS[1:])
def test_correlation_falls_from_one(model):
    lines = [t.y for t in figures.correlation(town_fit(model)).data if t.mode == "lines"]
    assert lines[0][0] == lines[3][0] == pytest.approx(1)
    assert (np.diff(lines[0]) <= 0).all() and lines[3][-1] < 1


def test_scores_are_drawn_in_each_models_colour():
    models = comparison().models
    drawn = figures.count_scores(comparison()).data
    assert [t.line.color for t in drawn] == [MODEL_COLOURS[m.model] for m in models] * 6
    wanted = [getattr(m, name)[w] for name in ("rps", "pic") for w in range(3) for m in models]
    assert np.array_equal([trace.y for trace in drawn], wanted)
    wanted = [getattr(m, name) for name in ("hit_rate", "pai", "pei") for m in models]
    assert np.array_equal([trace.y for trace in figures.hit_curves(comparison()).data], wanted)
    for name in OF_A_COMPARISON:
        assert_names_are_text(getattr(figures, name)(comparison()))


def test_a_lead_points_right_and_is_hollow_when_unclear():
    gap = replace(comparison().differences[0], mean=0.2, low=0.1, high=0.4)
    gaps = (
        replace(gap, measure="log_gain", better=gap.first),
        replace(gap, measure="rps", better=None),
    )
    gain, error = figures.differences(replace(comparison(), differences=gaps)).data
    assert (gain.x[0], gain.marker.symbol, gain.customdata[0]) == (0.2, "circle", [0.1, 0.4])
    assert (error.x[0], error.marker.symbol) == (-0.2, "circle-open")
    assert error.customdata[0] == [-0.4, -0.1]


def test_a_caption_comes_off_and_goes_back_on():
    figure = figures.weekday_counts(town())
    bare, restoring = uncaptioned(figure)
    assert "title" not in bare["layout"] and bare["layout"]["height"] < figure.layout.height
    assert bare["layout"] | restoring == figure.to_plotly_json()["layout"]


@pytest.mark.parametrize(
    ("changes", "headline"),
    [
        ({}, "The fit converged."),
        ({"converged": False}, "The fit did not converge."),
        ({"provisional": True}, "The fit is still running."),
        ({"posterior": {}, "provisional": True}, "The fit is still warming up."),
    ],
)
def test_convergence_in_words(changes, headline):
    assert convergence(altered(town_fit(), **changes))[0] == headline


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda: figures.roses(town(), ["Arson"]), "no category 'Arson'"),
        (lambda: figures.data_clock(town(), [MARKUP, FORMULA]), "one crime type"),
        (lambda: figures.traces(town_fit(), ["phi"]), "Choose from: sigma2"),
        (lambda: figures.correlation(town_fit("nhpp")), "no fitted correlation"),
        (lambda: figures.differences(replace(comparison(), differences=())), "two models"),
    ],
)
def test_what_cannot_be_drawn_says_why(draw, words):
    with pytest.raises(InputError, match=words):
        draw()


def test_numbers_are_written_as_in_a_newspaper():
    values = [12345.6, 0.9996, -0.04567, 0, float("nan")]
    assert [number(value) for value in values] == ["12,346", "1.00", "−0.0457", "0", "–"]
    assert number(8e-7) == "8.0 × 10⁻⁷"
    assert [tick_label(x) for x in (1e-5, 3 * 0.1, 2000)] == ["0.00001", "0.3", "2,000"]


def test_a_notebook_needs_no_dashboard():
    check = "import sys, crimeclock_frontend.figures; sys.exit('dash' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
