"""What a sergeant reads, from a file with house numbers and awkward names to every download."""

import csv
import html
import io
import json
import re
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import flask
import pandas as pd
import pytest
import shapely

import crimeclock
from crimeclock.answers.review import review
from crimeclock.city.districts import trace_districts
from crimeclock.days import weekdays_in_words
from crimeclock.results.exports.spreadsheet import FORMULA_START
from crimeclock.study.gazetteer import Gazetteer
from crimeclock_frontend import figures
from crimeclock_frontend.briefing import Shift, briefing
from crimeclock_frontend.briefing.chapter import short_title
from crimeclock_frontend.briefing.orders import Orders, how_often
from crimeclock_frontend.downloads.routes import routes
from crimeclock_frontend.figures.lettering import Lettering
from crimeclock_frontend.lookups.streets import dataset_places
from crimeclock_workers.store.workspace import Workspace
from tests.support.leaks import leaks
from tests.support.scoring import fit_with, refusal, run
from tests.support.street_town import (
    FORMULA,
    HOUSES,
    MARKUP,
    SPOTS,
    STREETS,
    read,
    street_study,
    street_table,
)
from tests.support.town_blocks import town_with_blocks

NIGHTS = {"weekdays": "4,5", "hours": "20:00-04:00"}
FILTER = "@SUM(1) <b>"


def words(page):
    body = re.sub(r"<svg.*?</svg>\s*(?=<figc|</fig)", "", page.partition("<body>")[2], flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """A fit with a calendar, whose last ten days hold a cluster on Cedar St."""
    table = street_table()
    burst = table.head(14).assign(Address="1701 Cedar St", Longitude=10.03, Latitude=50.0075)
    burst["Date"], burst["Category"] = (
        pd.date_range("2023-12-22", periods=14, freq="15h"),
        "Robbery",
    )
    table = pd.concat([table, burst], ignore_index=True)
    incidents = read(table.assign(Premises=[FILTER if row % 9 else "Park" for row in table.index]))
    spec = street_study(
        incidents, model="street", cell_size=400, max_rounds=1, where=f"Premises={FILTER}"
    ).spec
    fit = crimeclock.fit(incidents, spec, workers=1)
    with Workspace(tmp_path_factory.mktemp("page-one")) as workspace:
        dataset = workspace.add_dataset(incidents).id
        workspace.set_streets(dataset, STREETS.to_geojson())
        job = workspace.add_fit(dataset, fit, "Street robbery").id
        (server := flask.Flask(__name__)).register_blueprint(routes(workspace))

        def get(name, status=200, **query):
            path = name if name == "briefing.html" else f"fit/{job}/{name}"
            response = server.test_client().get(
                f"/download/{path}", query_string=query | {"fits": job}
            )
            assert response.status_code == status, response.text
            return response

        districts = trace_districts(incidents)
        yield SimpleNamespace(**locals())


def test_page_one_has_the_shift_this_week_and_the_named_places_in_that_order(shop):
    page = shop.get("briefing.html", cells=10, **NIGHTS).text
    first = words(page).partition("What changed")[0]
    found = crimeclock.plan(shop.fit, [4, 5], (20, 4), streets=STREETS)
    week = review(shop.fit, shop.districts, STREETS)
    week = week.with_rows(shop.fit, shop.workspace.job_city(shop.job), shop.districts, STREETS)
    (cluster,) = week.changes.clusters
    wanted = ["Street robbery", "Friday and Saturday, 20:00–04:00", "A typical week", "This week"]
    wanted += [week.changes.headline, cluster.name, f"{week.coming.low} to {week.coming.high}"]
    wanted += ["Where to go"]
    hours = {place.name: place.peak_hours.replace("-", "–") for place in found.places}
    wanted += [f"{area.number} {area.name} {hours[area.name]}" for area in found.areas]
    assert re.search(".*".join(map(re.escape, wanted)), first)
    assert re.search(r"East [^A-Z]*Check before sending.*86200 block of Maple St", first)
    assert "Cedar St" in cluster.name and not re.search(r"\b[Cc]ell \d", words(page))
    drawn = re.findall(r'<text class="street"[^>]*>(.*?)<', page)
    assert {"Heron Ave", "Maple St"} <= set(drawn)


def test_a_districts_briefing_has_its_own_week_and_a_later_one_does_not_lead_with_it(shop):
    rows = shop.table.loc[shop.table.index % 9 > 0].query("Category == 'Robbery'")
    rows = rows[(pd.to_datetime(rows["Date"]) >= "2023-12-25") & (rows["District"] == "West")]
    text = words(shop.get("briefing.html", district="West").text)
    assert re.search(rf"This week in West .*? {len(rows)} recorded in the week to 31 Dec", text)
    march = words(shop.get("briefing.html", **{"from": "2024-03-01"}).text)
    first, _, rest = march.partition("Where to go")
    assert "week to" not in first and "When the records end" in rest


def test_without_streets_the_maps_name_the_main_places(shop):
    page = briefing([shop.fit], Shift(cells=1))
    assert "73400 block of Heron Ave" in str(figures.intensity_map(shop.fit).layout.annotations)
    assert "Heron Ave'" in str(figures.intensity_map(shop.fit, streets=STREETS).layout.annotations)
    assert len(re.findall(r'<text class="street"[^>]*>\d+ block of', page)) >= 5
    name, *at = dataset_places(shop.workspace, shop.dataset)[0]
    assert name == "86200 block of Maple St" and at == pytest.approx(
        SPOTS["station"][1:3], abs=1e-3
    )


def test_a_pin_is_not_labelled_with_a_mere_bearing(shop):
    def labels(fit):
        return Orders(fit, Shift(cells=10), (), None).map.parts["names"]

    nameless = replace(shop.fit, study=replace(shop.fit.study, gazetteer=Gazetteer()))
    assert labels(shop.fit) and not labels(nameless)


def test_no_house_number_is_kept_or_handed_out_and_names_stay_text(shop, tmp_path):
    names = ["briefing.html", "fit.nc", "surface.tif", "curve.csv", "districts.csv"]
    names += [
        f"{table}.{end}" for table in ("plan", "surface", "blocks") for end in ("csv", "geojson")
    ]
    for name in names:
        (tmp_path / name).write_bytes(shop.get(name, places=40).data)
    assert not leaks(tmp_path, *HOUSES) and not leaks(shop.workspace.root, *HOUSES)
    blocks = {name for name, _ in leaks(tmp_path, "73400")}  # the search does find what is there
    assert blocks >= {"briefing.html", "fit.nc", "plan.csv", "blocks.geojson"}

    for name in ("plan.csv", "blocks.csv"):
        text = (tmp_path / name).read_text(encoding="utf-8-sig")
        rows = csv.reader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC)
        cells = [cell for row in rows for cell in row if isinstance(cell, str)]
        assert any(cell.lower().startswith(f"'{FORMULA.lower()}") for cell in cells)
        assert not any(map(FORMULA_START.match, cells))
    page = (tmp_path / "briefing.html").read_text(encoding="utf-8")
    assert MARKUP[:14] in words(page).lower() and FILTER in words(page)
    assert not re.search(r"<(img|script)\b", page, re.I) and FILTER not in page


def test_dates_reach_the_briefing_the_plan_and_the_tables(shop):
    dates = {"from": "2024-01-03", "days": 3}  # Wednesday to Friday
    text = words(shop.get("briefing.html", **NIGHTS, **dates).text)
    found = crimeclock.plan(shop.fit, [4, 5], (20, 4), start="2024-01-03", days=3)
    walk = shop.fit.blocks.area([stop.block for stop in found.blocks if stop.rank])
    total = crimeclock.forecast(shop.fit, "2024-01-03", 3, weekdays=4, hours=(20, 4), area=walk)
    assert "Friday, 20:00–04:00 Forecast for 3 Jan 2024 to 5 Jan 2024" in text
    assert f"that makes {total.low} to {total.high}," in text
    assert found.on_blocks.expected == pytest.approx(total.expected, rel=0.1)
    assert found.expected != crimeclock.plan(shop.fit, 4, (20, 4)).expected
    for name in ("plan.csv", "hot-spots.csv"):
        table = pd.read_csv(io.BytesIO(shop.get(name, cells=10, **NIGHTS, **dates).data))
        assert table["expected"].sum() == pytest.approx(found.expected)
    table = pd.read_csv(io.BytesIO(shop.get("districts.csv", **dates).data))
    assert table["high"][0] == crimeclock.forecast(shop.fit, "2024-01-03", 3).high
    assert "No date from" in shop.get("briefing.html", 400, weekdays="0", **dates).text


def test_the_command_line_takes_dates_and_streets(shop, capsys, tmp_path):
    fit, out, lines = shop.workspace.fit_path(shop.job), tmp_path / "b.html", tmp_path / "s.geojson"
    lines.write_text(json.dumps(STREETS.to_geojson()))
    found = json.loads(run(capsys, "plan", fit, "--days", "14", "--json").out)
    assert (found["start"], found["end"]) == ("2024-01-01", "2024-01-14")
    assert "86200 block of Maple St" in found["places"][0]["caution"]
    assert found["places"][-1]["caution"] is None
    run(
        capsys,
        "report",
        fit,
        "--from",
        "2024-02-01",
        "--streets",
        lines,
        "--title",
        "Nights",
        "--out",
        out,
    )
    page = out.read_text(encoding="utf-8")
    assert "<h1>Nights</h1>" in page and "1 Feb 2024 to 7 Feb" in page and ">Oak St<" in page
    fit_with(street_study()).save(plain := tmp_path / "plain.nc")
    assert "has no calendar" in refusal(capsys, "plan", plain, "--days", "7")
    lines.write_text(lines.read_text().replace("10.0", "11.0"))
    assert "No street of s.geojson meets" in refusal(capsys, "plan", fit, "--streets", lines)


def test_a_fault_of_the_fit_is_on_page_one_if_it_touches_the_shift():
    text = words(briefing([fit_with(street_study())], Shift([4], (10, 16))))
    assert all("The fit is too " in part for part in text.split("cell by cell"))


def test_many_pooled_categories_give_a_short_title():
    kinds = tuple(f"ROBBERY OF KIND {number}, WITH A LONG DESCRIPTION" for number in range(8))
    fit = SimpleNamespace(spec=crimeclock.FitSpec(categories=kinds))
    assert short_title(fit) == f"{kinds[0]} and 7 more"
    assert short_title(fit, "Robbery") == "Robbery" and len(short_title(fit, "x" * 200)) == 60


def test_plain_words():
    days = [[4], [5, 4], [0, 1, 2, 3, 4], [6, 0, 5], [0, 2, 4], range(7)]
    assert list(map(weekdays_in_words, days)) == [
        "Friday",
        "Friday and Saturday",
        "Monday to Friday",
        "Saturday to Monday",
        "Monday, Wednesday and Friday",
        "Every day",
    ]
    assert list(map(how_often, (2.34, 0.126))) == [
        "2.3 incidents a shift",
        "1 incident in 8 shifts",
    ]


def test_names_keep_clear_of_each_other_and_inside_the_frame():
    letters = Lettering(shapely.box(0, 0, 100, 100), 5)
    labels = [label for x in range(0, 100, 7) if (label := letters.beside("Elm St", (x, 50), 2))]
    assert len(labels) >= 4 and all(8 < label.x < 92 for label in labels)
    assert all(abs(a.x - b.x) > 16 or abs(a.y - b.y) > 5 for a, b in combinations(labels, 2))
    slope = shapely.LineString([(40, 40), (0, 0)])
    assert letters.along("Oak St", slope, slope.centroid).angle == 45


@pytest.mark.parametrize("lines", [True, False])
def test_page_one_lists_blocks_with_their_own_counts_and_sets_the_station_apart(lines):
    fit, shift = town_with_blocks(lines)[1], Shift([4, 5], (20, 4), places=8)
    orders = Orders(fit, shift, (), None)
    text = words(briefing([fit], shift)).partition("A plan for")[0]
    *listed, station = orders.plan.blocks
    for stop in listed:
        counts = f"{stop.observed} of {stop.observed_in_all}"
        assert f"{stop.name} {counts} {stop.peak_hours.replace('-', '–')}" in text
    assert f"Left out: {station.name}" in text and "These 8 places" in text
    assert bool(orders.map.parts["walks"]) == lines == ("of street" in text)
