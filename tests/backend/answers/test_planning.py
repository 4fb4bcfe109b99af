import json
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import shape

from crimeclock import InputError
from crimeclock.answers.plan_files import plan_bytes
from crimeclock.answers.planning import plan
from crimeclock.results.notes import SIMULATED
from tests.support.scoring import fit_with, town_study


@pytest.fixture(scope="module")
def fit():
    return fit_with(town_study(), doubt=0.3, draws=200)


def hour_by_hour(fit, weekday, start, length):
    """[D, N] expected incidents in a shift. The day starts at 02:00, and slots are hours."""
    total = 0
    for step in range(length):
        day, slot = divmod((start - 2) % 24 + step, 24)
        weekly = fit.surface.weekly[:, slot, (weekday + day) % 7]
        total = total + fit.surface.rate[:, :, slot] * weekly[:, None]
    return total * fit.study.grid.area


@pytest.mark.parametrize(
    ("weekday", "hours", "length"),
    [(2, (9, 17), 8), (4, (18, 2), 8), (5, (22, 6), 8), (6, (22, 6), 8), (0, (7, 7), 24)],
)
def test_a_plan_matches_adding_up_hour_by_hour(fit, weekday, hours, length):
    result, draws = plan(fit, weekday, hours, cells=5), hour_by_hour(fit, weekday, hours[0], length)
    best = np.argsort(-draws.mean(axis=0))[:5]
    assert [place.cell for place in result.places] == best.tolist()
    in_top = draws >= np.sort(draws, axis=1)[:, [-5]]
    for place in result.places:
        own = draws[:, place.cell]
        assert place.expected == pytest.approx(own.mean())
        assert (place.low, place.high) == pytest.approx(np.quantile(own, [0.05, 0.95]))
        assert place.chance_top == in_top[:, place.cell].mean()
    together = draws[:, best].sum(axis=1)
    assert (result.low, result.high) == pytest.approx(np.quantile(together, [0.05, 0.95]))
    assert result.incident_share == pytest.approx(together.sum() / draws.sum())


def test_a_plan_agrees_with_predict_and_averages_over_weekdays(fit):
    result = plan(fit, ["Fri", "sat"], (22, 6))
    cells = [place.cell for place in result.places]
    assert result.shift == "Friday and Saturday 22:00-06:00"
    assert result.expected == pytest.approx(fit.predict(cells, (22, 6), [4, 5]).mean / 2)


def test_day_and_night_have_their_own_places_and_hours(fit):
    day, night = (plan(fit, "Tue", hours, cells=1).places[0] for hours in ((9, 18), (22, 6)))
    assert night.lon < day.lon - 0.01
    assert day.peak_hours in ("13:00-15:00", "14:00-16:00")
    assert night.peak_hours in ("01:00-03:00", "02:00-04:00")


def test_an_area_is_filled_with_the_densest_cells(fit):
    result, grid = plan(fit, "Wed", (9, 17), area_km2=1.1), fit.study.grid
    density = hour_by_hour(fit, 2, 9, 8).mean(axis=0) / grid.area
    assert [place.cell for place in result.places] == np.argsort(-density)[:4].tolist()
    assert result.area_km2 == pytest.approx(1.0)
    assert result.area_share == pytest.approx(1 / grid.area.sum())


def test_a_plan_keeps_to_the_cells_allowed(fit):
    allowed = fit.study.grid.centres[:, 0] > 1
    result = plan(fit, "Wed", (9, 17), cells=1000, where=allowed)
    assert sorted(place.cell for place in result.places) == np.flatnonzero(allowed).tolist()
    assert (result.incident_share, result.area_share) == pytest.approx((1, 1))


def test_exports_carry_the_cells_and_the_notes(fit):
    result = plan(replace(fit, provisional=True), "Fri", (18, 2), cells=3)
    features = json.loads(plan_bytes(result, fit.study, ".geojson"))["features"]
    assert [one["properties"] for one in features] == result.table().to_dict("records")
    for place, feature in zip(result.places, features, strict=True):
        assert shape(feature["geometry"]).centroid.x == pytest.approx(place.lon, abs=1e-3)
        assert SIMULATED in feature["properties"]["note"]
        assert "still running" in feature["properties"]["note"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"weekday": "Someday"}, "not a weekday"),
        ({"weekday": []}, "needs a weekday"),
        ({"hours": (18, 26)}, "from 0 to 24"),
        ({"hours": (18, 18.2)}, "no 60-minute slot"),
        ({"cells": 0}, "at least one cell"),
        ({"cells": 3, "area_km2": 1}, "not both"),
        ({"area_km2": float("nan")}, "above 0"),
        ({"area_km2": 0.01}, "less than one cell"),
        ({"where": []}, "no cell"),
    ],
)
def test_bad_requests_are_refused(fit, options, reason):
    with pytest.raises(InputError, match=reason):
        plan(fit, **({"weekday": "Fri", "hours": (18, 2)} | options))
