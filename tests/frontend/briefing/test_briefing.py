import html
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from crimeclock.answers.planning import plan
from crimeclock.errors import InputError
from crimeclock.results.notes import RECORDED, SIMULATED
from crimeclock.study.grid import build_grid
from crimeclock_frontend.briefing import Shift, briefing
from crimeclock_frontend.briefing.drawing import Atlas, Roses
from crimeclock_frontend.figures.tally import one_tally
from crimeclock_frontend.figures.text import number
from tests.support.pages import CENTRE, DISTRICTS, FORMULA, MARKUP, REGION, altered, town, town_fit


def words(page):
    body = page.partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_one_chapter_tells_the_story_from_the_best_fit_and_loads_nothing():
    page = briefing([altered(town_fit(model)) for model in ("nhpp", "street")], districts=DISTRICTS)
    text = words(page)
    headings = [html.unescape(found).split(" for ")[0] for found in re.findall("<h2>(.*?)<", page)]
    assert headings == [
        "This week",
        "Where to go",
        "What changed",
        "A plan",
        "A typical week",
        "By shift",
        "Round the clock, day by day",
        "By district",
        "Top hot spots",
        "How well the model checked out",
    ]
    assert f"<h1>{html.escape(MARKUP)}</h1>" in page and FORMULA in text and RECORDED in text
    assert f"{town().categories[MARKUP]:,} incidents recorded" in text
    assert re.search(r"Friday (18|20|22):00–\S+ is the busiest shift", text)
    a_week = town_fit("street").predict(DISTRICTS[1]).mean
    assert f"{MARKUP} {number(a_week, 2)} " in text.partition("By district")[2]
    assert "Kernel density" in text and "Landmarks only model" not in text
    assert not re.search(r"<(script|img|iframe|a)\b", page)
    links = re.findall(r'(?:href="|url\("?)(.{5})', page)
    assert all(to.startswith(("#", "data:")) for to in links)


def test_the_plan_is_for_the_shift_asked():
    fit = town_fit("nhpp", None)
    shift = Shift([5, 6], (22, 6), cells=2, district=FORMULA)
    text = words(briefing([fit], shift, districts=DISTRICTS))
    wanted = plan(fit, [5, 6], (22, 6), cells=2, district=FORMULA, districts=DISTRICTS)
    assert (
        f"Saturday and Sunday, 22:00–06:00, District {FORMULA}" in text.partition("Where to go")[0]
    )
    listed = text.partition(f"A plan for Saturday and Sunday 22:00–06:00, District {FORMULA}")[2]
    assert re.findall(r"\d+\.\d{4}, \d+\.\d{4}", listed) == [
        f"{place.lat:.4f}, {place.lon:.4f}" for place in wanted.places
    ]


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({"converged": False}, "Not converged"),
        ({"simulated": True}, SIMULATED),
        ({"provisional": True, "posterior": {}}, "Provisional"),
    ],
)
def test_a_doubtful_fit_is_marked_at_the_top(changes, caution):
    assert f'class="caution">{caution}' in briefing([altered(town_fit("nhpp", None), **changes)])


def test_fits_that_cannot_be_compared_get_a_chapter_each():
    text = words(briefing([town_fit("nhpp"), town_fit("nhpp", None)]))
    assert text.count("Where to go") == 2
    assert "cannot be compared" in text and "in-sample" in text


def test_no_fit_is_refused():
    with pytest.raises(InputError, match="at least one fit"):
        briefing([])


def test_every_cell_is_painted_once_and_darker_where_the_rate_is_higher():
    grid = town_fit().study.grid
    rate = np.random.default_rng(0).choice([0.01, 0.1, 1.0], grid.size)
    atlas, painted = Atlas(grid, (), (), [rate]), []
    for colour, path in atlas.shades(rate):
        for x, y, length in np.array(re.findall(r"M(\d+) (\d+)h(\d+)", path), int):
            painted += [
                (cell, atlas.colours.index(colour)) for cell in grid.index[y, x : x + length]
            ]
    cells, shades = np.array(sorted(painted)).T
    assert list(cells) == list(range(grid.size))
    assert np.array_equal(np.unique(shades, return_inverse=True)[1], np.log10(rate).round() + 2)


def test_a_wedge_at_six_in_the_morning_points_right_and_its_area_is_its_count():
    tally = one_tally(town(), MARKUP)
    counts = np.zeros_like(tally.counts)
    counts[4, 0], counts[0, 1] = 25, 100  # the day's first hour is 02:00
    assert "L0.500 -0.000A0.500 0.500 0 0 1 0.483 0.129z" in Roses(
        replace(tally, counts=counts)
    ).wedges(0)


@pytest.mark.parametrize("cell_size", [30, 300])
def test_crowded_places_get_a_close_up_and_numbers_that_do_not_overlap(cell_size):
    grid = build_grid(REGION, cell_size)
    cells = np.argsort(np.hypot(*(grid.lonlat - CENTRE).T))[:10]
    places = [SimpleNamespace(cell=cell) for cell in cells]
    whole = Atlas(grid, (), DISTRICTS, [])
    assert (whole.around(places) is whole) == (cell_size == 300)
    for atlas in (whole, whole.around(places)):
        spots = np.array([spot for _, _, spot in atlas.pins(places)])
        assert pdist(spots).min() >= 10.4 and (spots > 0).all() and (spots < atlas.size).all()
        assert MARKUP in dict(atlas.district_names(places)) or atlas is whole
