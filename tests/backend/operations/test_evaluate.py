from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import crimeclock
from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.operations import method
from crimeclock.operations.result import early_tail

FIRST, LAST = date(2022, 7, 4), date(2022, 9, 25)
PERIOD = date(2020, 1, 1), date(2022, 12, 31)
STEP = 0.005  # degrees, about 550 m here
AREA = shapely.box(5 * STEP, 5 * STEP, 6 * STEP, 6 * STEP)


def town(seed=0, busy=1500):
    """12 by 12 squares with steady rates, each of which flares now and then."""
    rng = np.random.default_rng(seed)
    rates = rng.gamma(1, 300, (12, 12, 1)) * np.exp(rng.normal(0, 0.12, (12, 12, 13)))
    rates[5, 5] = busy
    x, y, spell = np.repeat(
        np.indices(rates.shape).reshape(3, -1), rng.poisson(rates / 13).ravel(), 1
    )
    days = (spell + rng.random(len(x))) * 1096 / 13
    table = {
        "time": pd.Timestamp(PERIOD[0]) + pd.to_timedelta((days * 1440).astype(int), "m"),
        "lon": (x + rng.random(len(x))) * STEP,
        "lat": (y + rng.random(len(x))) * STEP,
        "category": "THEFT",
    }
    return pd.DataFrame(table).sort_values("time", ignore_index=True)


TOWN = town()
INSIDE = shapely.contains_xy(AREA, TOWN["lon"], TOWN["lat"])
SINCE = (TOWN["time"].dt.date >= FIRST).to_numpy()
DURING = SINCE & (TOWN["time"].dt.date <= LAST).to_numpy()
HALF = np.arange(len(TOWN)) % 2 == 0


def read(table=TOWN, period=PERIOD, gaps=(), **asked):
    incidents = Incidents.from_table(table, period=period, gaps=gaps)
    return crimeclock.evaluate(incidents, **{"area": AREA, "first": FIRST, "last": LAST} | asked)


@pytest.fixture(scope="module")
def placebo():
    return read()


def test_nothing_done_is_no_clear_change_and_says_what_could_have_been_seen(placebo):
    found = placebo.summary()
    assert (found["verdict"], found["provisional"]) == ("no clear change", False)
    assert found["area"]["observed"] == (INSIDE & DURING).sum()
    assert found["area"]["expected"] == pytest.approx(1500 * 84 / 1096, rel=0.1)
    for key in ("observed", "expected"):
        assert found["both"][key] == pytest.approx(
            found["area"][key] + found["ring"][key], abs=0.02
        )
    _, smaller = placebo.with_more_weeks
    assert smaller < placebo.visible_fall < 0.5
    assert f"{placebo.visible_fall:.0%}" in placebo.findings["What could be seen"]
    assert found["check"]["fell"] <= 0.1 * found["check"]["cases"]
    during = placebo.weeks[placebo.weeks["phase"] == "during"]
    assert during["recorded"].sum() == placebo.area.observed
    assert during["expected"].sum() == pytest.approx(placebo.area.expected, abs=0.1)


def test_every_count_is_the_length_of_its_list_of_cases():
    city = City(Incidents.from_table(TOWN, gaps=[(date(2022, 8, 1), date(2022, 8, 9))]))
    found = crimeclock.evaluate(city, area=AREA, first=FIRST, last=LAST, hours=(20, 4))
    for tally in found.tallies.values():
        assert (city.count(tally.query), city.count(tally.earlier)) == (
            tally.observed,
            tally.before,
        )
    assert found.area.observed < (INSIDE & DURING).sum() / 2


def test_a_fall_is_found_and_nothing_from_the_area_or_ring_after_the_start_is_used(placebo):
    near = shapely.contains_xy(AREA.buffer(STEP / 4), TOWN["lon"], TOWN["lat"])
    found = read(TOWN[~(near & SINCE & HALF)])
    assert found.verdict == "fell" and not found.moved
    assert found.area.change[1] < -0.5 < found.area.change[2] < 0
    for now, then in zip(found.tallies.values(), placebo.tallies.values(), strict=True):
        assert (now.expected, now.low, now.high) == (then.expected, then.low, then.high)


def test_a_move_into_the_ring_is_reported_as_a_move():
    table = TOWN.copy()
    table.loc[INSIDE & DURING & HALF, "lon"] = 6.2 * STEP
    found = read(table)
    assert (found.verdict, found.ring.verdict, found.both.verdict) == (
        "fell",
        "rose",
        "no clear change",
    )
    assert found.summary()["moved"] and "moved nearby" in found.headline


def test_the_end_of_a_bad_spell_is_no_success():
    spell = TOWN[INSIDE & DURING & HALF].assign(time=lambda t: t["time"] - pd.Timedelta(days=84))
    found = read(pd.concat([TOWN, spell]))
    assert found.before_and_after < -0.25 and found.verdict == "no clear change"
    assert "worse here than could be expected to last" in found.findings["Before and after"]


def test_a_fall_across_the_city_is_no_success():
    found = read(TOWN[~(SINCE & HALF)])
    assert found.before_and_after < -0.35 and found.verdict == "no clear change"


def test_a_rise_in_what_officers_find_is_called_their_activity(placebo):
    found = read(
        pd.concat([TOWN, TOWN[INSIDE & DURING]]).assign(category="DRUGS"), categories="drugs"
    )
    assert found.verdict == "rose" and "their activity" in found.findings["What the count means"]
    assert "What the count means" not in placebo.findings


def test_an_early_reading_is_provisional_and_needs_more():
    end = FIRST + timedelta(27)
    table = TOWN[~(INSIDE & DURING & HALF)]
    early, ended = (read(table, (PERIOD[0], end), last=last) for last in (LAST, end))
    assert early.summary()["provisional"] and early.headline.endswith("so far")
    assert early.area.observed == ended.area.observed < early.area.low
    assert (early.verdict, ended.verdict) == ("no clear change", "fell")


def test_looking_every_week_seldom_finds_a_fall_that_is_not_there():
    weeks = np.arange(1, 12)
    scores = np.random.default_rng(0).normal(size=(20_000, 11)).cumsum(axis=1) / np.sqrt(weeks)
    chances = stats.norm.cdf(scores)
    assert (chances < [early_tail(week / 12) for week in weeks]).any(axis=1).mean() < 0.05
    assert (chances < 0.05).any(axis=1).mean() > 0.15


def test_before_an_operation_it_says_what_could_be_seen(placebo):
    period = PERIOD[0], FIRST - timedelta(1)
    planned, short = (read(period=period, last=FIRST + timedelta(n)) for n in (83, 6))
    assert planned.summary()["verdict"] is planned.summary()["area"]["observed"] is None
    assert planned.visible_fall == pytest.approx(placebo.visible_fall, abs=0.04)
    assert short.visible_fall > 1.5 * planned.visible_fall and not short.could_show


def test_little_history_missing_days_and_late_reports_are_said_and_widen_the_range(placebo):
    def width(found):
        return np.sqrt(found.area.anyway.variance) / found.area.expected

    gap = FIRST + timedelta(7), FIRST + timedelta(34)
    for found, said in (
        (read(period=(FIRST - timedelta(200), PERIOD[1])), "only 28 weeks of history"),
        (read(gaps=[gap]), "missing 28 days of the operation"),
        (read(period=(PERIOD[0], LAST)), "still to come"),
    ):
        assert said in " ".join(found.notes)
        assert width(found) > width(placebo) and found.verdict == "no clear change"


def test_days_that_an_export_skipped_are_no_fall():
    skipped = TOWN["time"].between("2022-08-01", "2022-08-22")
    found = read(TOWN[~skipped])
    assert found.verdict == "no clear change" and found.days == 84 - 21


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"first": date(2020, 3, 1)}, "too little history"),
        ({"first": date(2019, 3, 1)}, "too little history"),
        ({"gaps": [(FIRST, LAST - timedelta(9))]}, "missing 75 of"),
        ({"last": date(2022, 1, 1)}, "Swap them"),
        ({"last": "2022-02-30"}, "not a date"),
        ({"last": date(9999, 12, 31)}, "five years"),
        ({"ring": -5}, "ring must be"),
        ({"ring": float("nan")}, "ring must be"),
        ({"area": shapely.box(50, 50, 50.01, 50.01)}, "lies in this city"),
        ({"area": shapely.box(-1, -1, 1, 1)}, "too little of the city"),
        ({"area": shapely.Polygon()}, "empty"),
        ({"area": shapely.box(5e5, 4e6, 6e5, 5e6)}, "not in degrees"),
        ({"categories": ["ARSON"]}, "no category"),
    ],
)
def test_what_cannot_be_judged_is_refused_with_the_remedy(asked, said):
    with pytest.raises(InputError, match=said):
        read(**asked)


def test_several_areas_and_points_are_judged_as_one():
    other, spot = shapely.box(STEP, STEP, 2 * STEP, 2 * STEP), shapely.Point(9 * STEP, 9 * STEP)
    found = read(area=[AREA, other, spot], ring=0)
    held = INSIDE | shapely.contains_xy(other, TOWN["lon"], TOWN["lat"])
    held |= np.hypot(TOWN["lon"] - spot.x, TOWN["lat"] - spot.y) < 75 / 111_000
    assert found.area.observed == (held & DURING).sum() and found.summary()["ring"] is None


def test_the_like_squares_are_those_of_a_plain_count():
    rng = np.random.default_rng(1)
    points = method.Points(rng.integers(-900, 0, 400), rng.random((400, 2)) * 2)
    dates = np.array([-30, -58])
    like = method._like(points, dates, 30, 1.0, level=-2)
    plain = []
    for spans in method._spans(dates, 30):
        for corner in np.stack(np.meshgrid(*[np.arange(-0.5, 2, 0.5)] * 2), -1).reshape(-1, 2):
            day = points.day[((points.km >= corner) & (points.km < corner + 1)).all(axis=1)]
            plain.append([((day >= a) & (day < b)).sum() for a, b in spans])
    assert sorted(like.own.tolist()) == sorted(plain)


@pytest.mark.parametrize(("mean", "variance"), [(0.2, 0.3), (7, 7), (40, 130), (5000, 90_000)])
def test_a_count_is_scipys_negative_binomial(mean, variance):
    count, extra = method.Count(np.array(mean), np.array(variance)), variance - mean
    known = stats.nbinom(mean**2 / extra, mean / variance) if extra else stats.poisson(mean)
    assert [count.quantile(0.05), count.quantile(0.95)] == known.ppf([0.05, 0.95]).tolist()
    assert count.at_most([-1, int(mean)]) == pytest.approx(known.cdf([-1, int(mean)]), abs=1e-5)
